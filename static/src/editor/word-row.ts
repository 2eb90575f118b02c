/** The sentence as a row of words to point at. */

import { byId, classes, fill, h } from "../dom";
import { type LayerState, splitSlot, wordId } from "./layer-state";

const LONG_SENTENCE = 30;

/** `glosses` has one entry for each word, or none at all. */
export function drawStrip(layerState: LayerState, glosses: string[]): void {
  const doubted = new Set(layerState.drawn.doubts.map((slot) => splitSlot(slot)[0]));
  const marked =
    layerState.layerEditor.markWords &&
    Object.entries(layerState.layerEditor.markWords(layerState));
  const errors = layerState.view.problems.filter((problem) => problem.severity === "error");
  const faulty = new Set(errors.flatMap((problem) => problem.nodes));

  const word = (number: number) => {
    const id = wordId(number);
    const looks = {
      word: true,
      absent: !marked && layerState.graph.nodes.length && !layerState.node(id),
      doubtful: doubted.has(id) || doubted.has(layerState.node(id)?.id ?? id),
      faulty: faulty.has(id),
      ...Object.fromEntries(marked?.map(([mark, words]) => [mark, words.includes(number)]) ?? []),
    };
    return h(
      "span",
      { id: `word-${id}`, class: classes(looks), role: "option", "data-node": id },
      name(layerState.words[number] ?? "", layerState.data.names[number] ?? ""),
      glosses.length > 0 && h("span", { class: "gloss", dir: "auto" }, glosses[number]),
    );
  };

  let next = 0;
  const tokens = layerState.sentence.tokens.map(({ form, parts }) => {
    const words = (parts.length ? parts : [form]).map(() => word(next++));
    const range = parts.length > 0;
    return h("span", { class: classes({ token: true, range }), title: range && form }, ...words);
  });
  byId("strip").classList.toggle("long", layerState.words.length > LONG_SENTENCE);
  fill(byId("strip"), ...tokens);
}

/** What the notation adds to a word, such as an index, is set small. */
function name(form: string, written: string): HTMLElement {
  const start = written.indexOf(form);
  if (written === form || start < 0) return h("bdi", {}, written);
  const [before, after] = [written.slice(0, start), written.slice(start + form.length)];
  return h("bdi", {}, before && h("small", {}, before), form, after && h("small", {}, after));
}
