/** The morphemes and glosses that stand under the words. They are entries of CoNLL-U's MISC. */

import { h } from "./dom";
import type { EditorContext } from "./editor/layer-editor";
import type { Sentence } from "./types";

export const GLOSS_KEYS = ["MSeg", "MGloss", "Gloss"] as const;
export type GlossKey = (typeof GLOSS_KEYS)[number];
export type Glossing = Partial<Record<GlossKey, string>>;

const LINE_OF_GLOSSES = /^gloss(es)?$/i;
const PUNCTUATION = /^\p{P}+$/u;
/** Before each sign of a boundary inside a word. */
const BOUNDARY = /(?<=[^-=~])(?=[-=~][^-=~])/;

export function glossingIn(misc = ""): Glossing {
  const entries = misc.split("|").map((entry) => /^(MSeg|MGloss|Gloss)=(.+)/.exec(entry));
  return Object.fromEntries(
    entries.flatMap((found) => (found ? [[found[1], found[2]?.replaceAll("\\p", "|")]] : [])),
  );
}

/** A MISC cell with these entries set, or removed if they are empty. */
export function withGlossing(misc: string, glossing: Glossing): string {
  const all = { ...glossingIn(misc), ...glossing };
  const own = GLOSS_KEYS.flatMap((key) =>
    all[key] ? `${key}=${all[key].replaceAll("|", "\\p")}` : [],
  );
  const others = misc.split("|").filter((entry) => entry && !/^(MSeg|MGloss|Gloss)=/.test(entry));
  return [...own, ...others].join("|");
}

/** For each word, what the sentence itself has, for all layers. */
export function sharedGlosses({ metadata }: Sentence, words: string[]): Glossing[] {
  const cells = metadata.find(({ key }) => key === "MISC")?.value as Record<string, unknown> | null;
  return words.map((word, number) => glossingIn(String(cells?.[`${number + 1} ${word}`] ?? "")));
}

/** The layer that has a MISC cell for each word, and those cells. */
export function annotatedCells(editor: EditorContext) {
  for (const layerState of editor.states) {
    const cells = editor.layerEditorOf(layerState).misc?.(layerState);
    if (cells?.length === layerState.words.length) return { layerState, cells };
  }
  return null;
}

/** The values of the metadata whose keys match. */
export function valuesOf(sentence: Sentence, key: RegExp): string[] {
  const fields = sentence.metadata.filter((field) => key.test(field.key) && field.value);
  return fields.map((field) => String(field.value));
}

export function glossLines(sentence: Sentence): string[] {
  return valuesOf(sentence, LINE_OF_GLOSSES);
}

/** Aligns glosses with words. A line of glosses usually leaves out the punctuation. */
function alignGlosses(words: string[], glosses: string[]): string[] {
  const isWord = (text = "") => !PUNCTUATION.test(text);
  if (glosses.length !== words.filter(isWord).length)
    return words.every((word, n) => isWord(word) || !isWord(glosses[n])) ? glosses : [];
  const left = [...glosses];
  return words.map((word) => (isWord(word) ? (left.shift() ?? "") : ""));
}

/** An entry for each word, or none at all. As in an export, the annotation's own come first. */
export function glossesOf(editor: EditorContext): Glossing[] {
  const { sentence, words } = editor.layerState;
  const cells = annotatedCells(editor)?.cells ?? [];
  const listed = glossLines(sentence)
    .map((line) => alignGlosses(words, line.trim().split(/\s+/)))
    .find((glosses) => glosses.length === words.length);
  const found = sharedGlosses(sentence, words).map((shared, number) => ({
    ...(listed?.[number] && { Gloss: listed[number] }),
    ...shared,
    ...glossingIn(cells[number]),
  }));
  return found.some((each) => Object.keys(each).length) ? found : [];
}

/** What stands under a word: each morpheme over its gloss, and then the whole word's gloss. */
export function drawGlosses(glosses: Glossing[], word: number): HTMLElement[] {
  const { MSeg = "", MGloss = "", Gloss = "" } = glosses[word] ?? {};
  const has = (key: GlossKey) => glosses.some((each) => each[key]);
  const line = (look: string, text = "") => h("span", { class: look, dir: "auto" }, text);
  let [morphemes, meanings] = [MSeg.split(BOUNDARY), MGloss.split(BOUNDARY)];
  if (morphemes.length !== meanings.length) [morphemes, meanings] = [[MSeg], [MGloss]];
  const columns = morphemes.map((morpheme, number) =>
    h(
      "span",
      {},
      has("MSeg") && line("gloss morpheme", morpheme),
      has("MGloss") && line("gloss", meanings[number]),
    ),
  );
  return [
    h("span", { class: "morphemes" }, ...columns),
    ...(has("Gloss") ? [line("gloss", Gloss)] : []),
  ];
}
