/** Finding room for a label over the picture, near what it is about. */

import { SVG } from "../../editor/svg";

const GAP = 4;
const STEP = 14;
const STEPS = 9;

/** The box of this size that is nearest to `anchor`, inside the pane, and hides the least. */
export function freePlace(
  size: DOMRect,
  anchor: DOMRect,
  taken: DOMRect[],
  pane: DOMRect,
): DOMRect {
  const { width, height } = size;
  const middle = centre(anchor);
  const reach = STEP * STEPS + width;
  const near = taken.filter((box) => distance(box, anchor) < reach);
  let [best, lowest] = [anchor, Number.POSITIVE_INFINITY];
  for (let across = -STEPS; across <= STEPS; across++) {
    for (let down = -STEPS; down <= STEPS; down++) {
      const x = clamp(middle.x - width / 2 + across * STEP * 1.5, GAP, pane.width - width - GAP);
      const y = clamp(middle.y - height / 2 + down * STEP * 0.75, GAP, pane.height - height - GAP);
      const box = new DOMRect(x, y, width, height);
      const hidden = near.reduce((sum, other) => sum + overlap(box, other), 0);
      const cost = hidden + 2 * distance(box, anchor) + (Math.abs(across) + Math.abs(down)) / 2;
      if (cost < lowest) [best, lowest] = [box, cost];
    }
  }
  return best;
}

/** From the edge of one box to the edge of the other. */
export function lineBetween(one: DOMRect, other: DOMRect): SVGPathElement {
  const to = nearestPoint(other, centre(one));
  const from = nearestPoint(one, to);
  const line = document.createElementNS(SVG, "path");
  line.setAttribute("d", `M${from.x} ${from.y}L${to.x} ${to.y}`);
  return line;
}

function centre({ x, y, width, height }: DOMRect): DOMPoint {
  return new DOMPoint(x + width / 2, y + height / 2);
}

function nearestPoint(box: DOMRect, { x, y }: DOMPoint): DOMPoint {
  return new DOMPoint(clamp(x, box.left, box.right), clamp(y, box.top, box.bottom));
}

/** How far apart two boxes are, across and down. Negative where they overlap. */
function gaps(one: DOMRect, other: DOMRect): [number, number] {
  return [
    Math.max(one.left, other.left) - Math.min(one.right, other.right),
    Math.max(one.top, other.top) - Math.min(one.bottom, other.bottom),
  ];
}

function overlap(one: DOMRect, other: DOMRect): number {
  const [across, down] = gaps(one, other);
  return Math.max(GAP - across, 0) * Math.max(GAP - down, 0);
}

function distance(one: DOMRect, other: DOMRect): number {
  return Math.hypot(...gaps(one, other).map((gap) => Math.max(gap, 0)));
}

function clamp(value: number, least: number, most: number): number {
  return Math.max(least, Math.min(value, most));
}
