/** An annotation's picture and text, with a list of its differences from another. */

import { stillPicture } from "../desk/svg";
import { h, pairs } from "../dom";
import type { Difference } from "../types";

export function comparison(svg: string | null, text: string, title: string, found: Difference[]) {
  const rows = found.map(({ subject, attribute, before, after }): [HTMLElement, HTMLElement] => [
    h("span", {}, h("bdi", {}, subject), ` ${attribute.split(":")[0]}`),
    h(
      "span",
      {},
      before && h("del", { dir: "auto" }, before),
      " ",
      after && h("ins", { dir: "auto" }, after),
    ),
  ]);
  return h(
    "div",
    { class: "comparison" },
    h(
      "div",
      { class: "drawing" },
      svg ? stillPicture(svg) : "This text cannot be read, so it has no picture.",
    ),
    h("pre", { tabindex: 0 }, text),
    h("div", { class: "differences", tabindex: 0 }, h("h3", {}, title), pairs(rows)),
  );
}
