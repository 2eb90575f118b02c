/** Annotations side by side, with their differences marked and listed. They pan and zoom as one. */

import { type Child, counted, h, pairs, percent } from "../dom";
import { splitSlot } from "../editor/layer-state";
import { Picture, zoomButtons } from "../editor/picture";
import type { Comparison, Difference, Side } from "../types";

const KEY_STEP = 60;

export function comparison(compared: Comparison, titles: [before: Child, after: Child]) {
  const { panes, zoom } = linkedPictures([compared.before, compared.after]);
  const figures = panes.map((pane, side) =>
    h("figure", {}, h("figcaption", { class: "row" }, titles[side], side === 1 && zoom), pane),
  );
  return h(
    "div",
    { class: "comparison" },
    h("div", { class: "sides" }, ...figures),
    h("pre", { tabindex: 0 }, compared.after.text),
    differenceList(compared),
  );
}

/** A pane for each side, and the buttons that zoom them all. */
export function linkedPictures(sides: (Side | null)[]) {
  const pictures: Picture[] = [];
  const panes = sides.map((side) => {
    const absence = side ? "This text is unreadable, or too large to draw." : "Nothing earlier";
    if (!side?.svg) return h("div", { class: "drawing absent" }, absence);
    const attributes = {
      role: "group",
      tabindex: 0,
      "aria-label": "Picture: arrows pan, + and - zoom",
    };
    const pane = h("div", { class: "drawing picture", ...attributes });
    const picture = new Picture(pane, "Nothing is annotated.");
    picture.reset(side.right_to_left);
    picture.show(side, false);
    pane.onkeydown = (event) => press(picture, event);
    // Once the pane has its size, it moves to the first difference.
    picture.onResize = () => {
      picture.onResize = () => {};
      const changed = pane.querySelector(".changed polygon, .node.changed");
      if (changed) picture.reveal(changed);
    };
    pictures.push(picture);
    return pane;
  });
  Picture.link(pictures);
  const zoom = h("span", { class: "row zoom" }, ...(pictures[0] ? zoomButtons(pictures[0]) : []));
  return { panes, zoom };
}

function press(picture: Picture, event: KeyboardEvent): void {
  const act = {
    ArrowLeft: () => picture.pan(KEY_STEP, 0),
    ArrowRight: () => picture.pan(-KEY_STEP, 0),
    ArrowUp: () => picture.pan(0, KEY_STEP),
    ArrowDown: () => picture.pan(0, -KEY_STEP),
    "+": () => picture.zoomBy(1.25),
    "-": () => picture.zoomBy(0.8),
    "0": () => picture.fit(),
  }[event.key];
  if (!act || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  act();
}

export function differenceList({ differences, scores, titles }: Comparison): HTMLElement {
  const scored = Object.entries(scores ?? {}).filter(
    ([name, share]) => name !== "proven" || share < 1,
  );
  return h(
    "div",
    { class: "differences", tabindex: 0 },
    scores && h("h3", {}, counted(differences.length, "difference")),
    h(
      "p",
      { class: "muted" },
      scored.map(([name, f1]) => `${titles[name]} ${percent(f1)}`).join(" · "),
    ),
    pairs(
      [...Map.groupBy(differences, ({ slot }) => splitSlot(slot)[0]).values()].map((found) =>
        row(found, titles),
      ),
    ),
  );
}

/** The differences that concern one node. */
function row(found: Difference[], titles: Comparison["titles"]): [Child, Child[]] {
  const changes = found.map(({ attribute, before, after }) =>
    h(
      "span",
      { class: "change" },
      h("span", { class: "muted" }, titles[attribute]),
      before && h("del", { dir: "auto" }, before),
      after && h("ins", { dir: "auto" }, after),
    ),
  );
  return [h("bdi", {}, found[0]?.subject), changes];
}
