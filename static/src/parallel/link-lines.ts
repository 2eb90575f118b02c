/** Laying out a sentence over its source, and drawing the lines between their words. */

import { classes } from "../dom";
import { SVG } from "../editor/svg";
import type { WordLink } from "../types";

export type Side = "target" | "source";
export type BySide<T> = Record<Side, T>;

/** In words: what a link that runs from one block of rows into another is worth avoiding. */
const CROSSING_COST = 3;
const DOUBTED_BELOW = 0.8;

/** Where each block of two rows ends, so that both fit and few links leave the block. */
export function blockEnds(
  widths: BySide<number[]>,
  room: number,
  links: WordLink[],
): BySide<number>[] {
  const fitting = (side: Side, start: number) => {
    let [end, used] = [start, 0];
    for (const width of widths[side].slice(start)) {
      used += width;
      if (used > room && end > start) break;
      end++;
    }
    return end;
  };
  const ends: BySide<number>[] = [];
  let start = { target: 0, source: 0 };
  while (start.target < widths.target.length || start.source < widths.source.length) {
    const most = {
      target: fitting("target", start.target),
      source: fitting("source", start.source),
    };
    const near = links.filter(
      ({ target, source }) =>
        target >= start.target &&
        source >= start.source &&
        (target < most.target || source < most.source),
    );
    let [best, bestWorth] = [most, -Infinity];
    const least = (side: Side) => Math.ceil((start[side] + most[side]) / 2);
    for (let target = most.target; target >= least("target"); target--) {
      for (let source = most.source; source >= least("source"); source--) {
        const crossing = near.filter((link) => link.target < target !== link.source < source);
        const worth = target + source - CROSSING_COST * crossing.length;
        if (worth > bestWorth) [best, bestWorth] = [{ target, source }, worth];
      }
    }
    ends.push(best);
    start = best;
  }
  return ends;
}

export interface Line extends WordLink {
  corrected: boolean;
  lit: boolean;
}

/** `words` are the elements that the lines join. The picture covers their common container. */
export function drawLines(picture: SVGElement, words: BySide<Element[]>, lines: Line[]): void {
  const origin = picture.getBoundingClientRect();
  const paths = lines.flatMap(({ target, source, probability, corrected, lit }) => {
    const boxes = [words.target[target], words.source[source]].flatMap(
      (word) => word?.getBoundingClientRect() ?? [],
    );
    const [upper, lower] = boxes.sort((one, other) => one.top - other.top);
    if (!upper || !lower) return [];
    const [from, to] = [upper, lower].map((box) => box.left + box.width / 2 - origin.left);
    const path = document.createElementNS(SVG, "path");
    path.setAttribute("d", `M${from} ${upper.bottom - origin.top}L${to} ${lower.top - origin.top}`);
    path.setAttribute("class", classes({ corrected, lit, doubtful: probability < DOUBTED_BELOW }));
    path.dataset.link = `${source}-${target}`;
    return path;
  });
  picture.replaceChildren(...paths);
}

export function isOneRow(words: Element[]): boolean {
  const [first, last] = [words[0], words.at(-1)].map((word) => word?.getBoundingClientRect());
  return !first || !last || last.top < first.bottom - first.height / 2;
}
