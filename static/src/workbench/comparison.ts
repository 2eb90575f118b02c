/** Two annotations side by side, with their differences marked and listed. */

import { type Child, classes, counted, h, pairs, percent } from "../dom";
import { splitSlot } from "../editor/layer-state";
import { staticPicture } from "../editor/svg";
import type { Comparison, Difference, Side } from "../types";

/** Pictures that are this much wider than high stand one above the other. */
const WIDE = 3;

export function comparison(compared: Comparison, titles: [before: Child, after: Child]) {
  const sides = [figure(compared.before, titles[0]), figure(compared.after, titles[1])];
  const box = sides[1]?.querySelector("svg")?.viewBox.baseVal;
  const stacked = box && box.width > WIDE * box.height;
  return h(
    "div",
    { class: "comparison" },
    h("div", { class: classes({ sides: true, stacked }) }, ...sides),
    h("pre", { tabindex: 0 }, compared.after.text),
    differenceList(compared),
  );
}

export function differenceList({ differences, scores }: Comparison): HTMLElement {
  const scored = Object.entries(scores ?? {}).filter(
    ([name, share]) => name !== "proven" || share < 1,
  );
  return h(
    "div",
    { class: "differences", tabindex: 0 },
    scores && h("h3", {}, counted(differences.length, "difference")),
    h("p", { class: "muted" }, scored.map(([name, f1]) => `${name} ${percent(f1)}`).join(" · ")),
    pairs([...Map.groupBy(differences, ({ slot }) => splitSlot(slot)[0]).values()].map(row)),
  );
}

export function drawing(side: Side | null): HTMLElement {
  const absence = side ? "This text is unreadable, or too large to draw." : "Nothing earlier";
  return h("div", { class: "drawing" }, side?.svg ? staticPicture(side.svg) : absence);
}

function figure(side: Side | null, title: Child): HTMLElement {
  return h("figure", {}, h("figcaption", { class: "row" }, title), drawing(side));
}

/** The differences that concern one node. */
function row(found: Difference[]): [Child, Child[]] {
  const changes = found.map(({ attribute, before, after }) =>
    h(
      "span",
      { class: "change" },
      h("span", { class: "muted" }, attribute),
      before && h("del", { dir: "auto" }, before),
      after && h("ins", { dir: "auto" }, after),
    ),
  );
  return [h("bdi", {}, found[0]?.subject), changes];
}
