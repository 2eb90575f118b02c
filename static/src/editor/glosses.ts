/** A sentence's translation and word glosses, from wherever its file kept them. */

import type { Sentence } from "../types";
import type { LayerState } from "./layer-state";

const TRANSLATION = /^((free.)?translation|text_[a-z]{2,3}|text\[[a-z-]+\]|english)$/i;
const GLOSSES = /^gloss(es)?$/i;
const PUNCTUATION = /^\p{P}+$/u;

function valuesOf(sentence: Sentence, key: RegExp): string[] {
  const fields = sentence.metadata.filter((field) => key.test(field.key) && field.value);
  return fields.map((field) => String(field.value));
}

/** A line of glosses usually has nothing for the punctuation, and never a word for it. */
function under(words: string[], glosses: string[]): string[] {
  const isWord = (text = "") => !PUNCTUATION.test(text);
  if (glosses.length !== words.filter(isWord).length)
    return words.every((word, n) => isWord(word) || !isWord(glosses[n])) ? glosses : [];
  const left = [...glosses];
  return words.map((word) => (isWord(word) ? (left.shift() ?? "") : ""));
}

/** One for each word, or none at all. */
export function glossesOf(sentence: Sentence, states: LayerState[]): string[] {
  const annotated = states.map((layerState) => layerState.layerEditor.glosses?.(layerState) ?? []);
  const words = states[0]?.words ?? [];
  const listed = valuesOf(sentence, GLOSSES).map((line) => under(words, line.trim().split(/\s+/)));
  const fits = (glosses: string[]) => glosses.length === words.length;
  return [...annotated, ...listed].find((glosses) => fits(glosses) && glosses.some(Boolean)) ?? [];
}

/** Glosses that cannot be set under their words are shown as a line. */
export function translationOf(sentence: Sentence, glossed: boolean): string {
  const translations = valuesOf(sentence, TRANSLATION).map((text) => `‘${text}’`);
  return [...(glossed ? [] : valuesOf(sentence, GLOSSES)), ...translations].join("  ");
}
