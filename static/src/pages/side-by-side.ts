/** Each model's annotation of one sentence, side by side. */

import "../page";
import { byId, fill, h, setup } from "../dom";
import type { Comparison } from "../types";
import { differenceList, linkedPictures } from "../workbench/comparison";

interface AuthoredAnnotation {
  author: string;
  role: string;
  comparison: Comparison;
}

const { annotations } = setup<{ annotations: AuthoredAnnotation[] }>();
const { panes, zoom } = linkedPictures(annotations.map(({ comparison }) => comparison.after));
const cards = annotations.map(({ author, role, comparison }, number) =>
  h(
    "section",
    { class: "card", "aria-label": author },
    h("h2", { class: "row" }, h("bdi", {}, author), role && h("span", { class: "badge" }, role)),
    panes[number],
    comparison.before && differenceList(comparison),
  ),
);
fill(byId("lineup"), ...cards);
byId("lineup").dataset.columns = String(Math.min(cards.length, 3));
fill(byId("zoom"), zoom);
