/** A sentence's translation and word glosses, from wherever its file kept them. */

import type { Sentence } from "../types";
import type { Sheet } from "./sheet";

const TRANSLATION = /^(translation|text_[a-z]{2,3}|text\[[a-z-]+\]|english)$/i;
const GLOSSES = /^gloss(es)?$/i;

function valuesOf(sentence: Sentence, key: RegExp): string[] {
  const fields = sentence.metadata.filter((field) => key.test(field.key) && field.value);
  return fields.map((field) => String(field.value));
}

/** One for each word, or none at all. */
export function glossesOf(sentence: Sentence, sheets: Sheet[]): string[] {
  const annotated = sheets.map((sheet) => sheet.editor.glosses?.(sheet) ?? []);
  const listed = valuesOf(sentence, GLOSSES).map((line) => line.trim().split(/\s+/));
  const fits = (glosses: string[]) => glosses.length === sheets[0]?.words.length;
  return [...annotated, ...listed].find((glosses) => fits(glosses) && glosses.some(Boolean)) ?? [];
}

/** Glosses that cannot be set under their words are shown as a line. */
export function translationOf(sentence: Sentence, glossed: boolean): string {
  const translations = valuesOf(sentence, TRANSLATION).map((text) => `‘${text}’`);
  return [...(glossed ? [] : valuesOf(sentence, GLOSSES)), ...translations].join("  ");
}
