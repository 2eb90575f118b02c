/** How the corpus has annotated a word before. */

import type { Sheet } from "../../desk/sheet";
import { get } from "../../server";

export interface Precedent {
  fragment: string;
  uses: number;
  sentence_id: number;
  text: string;
}

export async function precedentsOf(sheet: Sheet, word: string): Promise<Precedent[]> {
  if (sheet.setting.sentenceId === null) return [];
  const query = new URLSearchParams({ word });
  return sheet.remembered(`precedents of ${word}`, () =>
    get(`/live/precedents/${sheet.corpusId}/${sheet.layer.name}?${query}`),
  );
}
