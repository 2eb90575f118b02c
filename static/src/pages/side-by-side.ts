/** Each model's annotation of one sentence, side by side. */

import "../page";
import { byId, fill, h, setup } from "../dom";
import type { Comparison } from "../types";
import { differenceList, drawing } from "../workbench/comparison";

interface AuthoredAnnotation {
  author: string;
  role: string;
  comparison: Comparison;
}

/** A picture that is wider than this, in pixels, needs a row to itself. */
const HALF_A_ROW = 560;
/** A picture scrolls rather than become too small to read. */
const LEAST_SCALE = 0.75;

function card({ author, role, comparison }: AuthoredAnnotation): HTMLElement {
  return h(
    "section",
    { class: "card", "aria-label": author },
    h("h2", { class: "row" }, h("bdi", {}, author), role && h("span", { class: "badge" }, role)),
    drawing(comparison.after),
    comparison.before && differenceList(comparison),
  );
}

const cards = byId("lineup");
fill(cards, ...setup<{ annotations: AuthoredAnnotation[] }>().annotations.map(card));
const pictures = [...cards.querySelectorAll("svg")];
for (const svg of pictures) svg.style.minWidth = `${LEAST_SCALE * svg.viewBox.baseVal.width}px`;
cards.classList.toggle(
  "stacked",
  pictures.some((svg) => svg.viewBox.baseVal.width > HALF_A_ROW),
);
