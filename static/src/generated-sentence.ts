/** “Reads as”: a sentence that was generated from an annotation. Each word names its node. */

import { h } from "./dom";

export interface GeneratedWord {
  form: string;
  node: string;
  space_after: boolean;
}

export function generatedSentence(words: GeneratedWord[], heading = "Reads as"): HTMLElement {
  const spans = words.flatMap(({ form, node, space_after }) => [
    h("span", { "data-node": node }, form),
    space_after && " ",
  ]);
  const title = "Generated from the graph alone. Tense, number and articles are guesses";
  const label = h("span", { class: "muted", title }, `${heading}: `);
  return h("p", { class: "reads-as", lang: "en", dir: "ltr" }, label, h("q", {}, ...spans));
}
