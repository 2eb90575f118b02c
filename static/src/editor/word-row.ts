/** The sentence as a row of words to point at, with its glosses and translation. */

import { byId, classes, fill, h } from "../dom";
import { drawGlosses, type Glossing, glossLines, valuesOf } from "../glosses";
import type { Sentence } from "../types";
import type { EditorContext } from "./layer-editor";
import { type LayerState, splitSlot, wordId } from "./layer-state";

/** In words. A long sentence is set smaller, to leave the room to its picture. */
const SIZES = { long: 18, longer: 55 };

let drawn: { layerState?: LayerState; content?: string } = {};

/** `glosses` has one entry for each word, or none at all. */
export function drawWordRow({ layerState, layerEditor }: EditorContext, glosses: Glossing[]): void {
  const doubted = new Set(layerState.drawn.doubts.map((slot) => splitSlot(slot)[0]));
  const marked = layerEditor.markWords && Object.entries(layerEditor.markWords(layerState));
  const errors = layerState.view.problems.filter((problem) => problem.severity === "error");
  const faulty = new Set(errors.flatMap((problem) => problem.nodes));

  const looks = layerState.words.map((_, number) => {
    const id = wordId(number);
    const node = layerState.node(id);
    return classes({
      word: true,
      absent: !marked && layerState.graph.nodes.length && !node,
      doubtful: doubted.has(id) || doubted.has(node?.id ?? id),
      faulty: faulty.has(id),
      ...Object.fromEntries(marked?.map(([mark, words]) => [mark, words.includes(number)]) ?? []),
    });
  });
  // Most keystrokes change no word, and setting the row again would delay the picture.
  const content = JSON.stringify([looks, glosses]);
  if (drawn.layerState === layerState && drawn.content === content) return;
  drawn = { layerState, content };

  const word = (number: number) => {
    const id = wordId(number);
    return h(
      "span",
      { id: `word-${id}`, class: looks[number], role: "option", "data-node": id },
      name(layerState.words[number] ?? "", layerState.data.names[number] ?? ""),
      ...(glosses.length ? drawGlosses(glosses, number) : []),
    );
  };

  let next = 0;
  const tokens = layerState.sentence.tokens.map(({ form, parts }) => {
    const words = (parts.length ? parts : [form]).map(() => word(next++));
    const range = parts.length > 0;
    return h("span", { class: classes({ token: true, range }), title: range && form }, ...words);
  });
  for (const [size, least] of Object.entries(SIZES))
    byId("strip").classList.toggle(size, layerState.words.length > least);
  fill(byId("strip"), ...tokens);
}

/** What the notation adds to a word, such as an index, is set small. */
function name(form: string, written: string): HTMLElement {
  const start = written.indexOf(form);
  const title = explainName(form, written);
  if (written === form || start < 0) return h("bdi", { title: written !== form && title }, written);
  const [before, after] = [written.slice(0, start), written.slice(start + form.length)];
  return h(
    "bdi",
    { title },
    before && h("small", {}, before),
    form,
    after && h("small", {}, after),
  );
}

/** Why the notation does not write a word as it stands. */
export function explainName(form: string, written: string): string {
  const reasons = [
    /~\d+$/.test(written) && "the number tells it from the same word elsewhere, or from notation",
    written.startsWith("~") && !form.startsWith("~") && "the first ~ says that it is a word",
    written.includes("␣") && "␣ stands for a space",
    /~u[0-9a-f]{4}/.test(written) && "~u and four digits stand for the character with that code",
  ];
  const why = reasons.filter(Boolean).join("; ") || "as it stands, it would be read as notation";
  return `“${form}” is typed as ${written}: ${why}.`;
}

const TRANSLATION = /^((free.)?translation|text_[a-z]{2,3}|text\[[a-z-]+\]|english)$/i;

/** Glosses that cannot be set under their words are shown as a line. */
export function translationOf(sentence: Sentence, glossed: boolean): string {
  const translations = valuesOf(sentence, TRANSLATION).map((text) => `‘${text}’`);
  return [...(glossed ? [] : glossLines(sentence)), ...translations].join("  ");
}
