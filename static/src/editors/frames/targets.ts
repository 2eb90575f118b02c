/** The words that can evoke a frame. */

import { type Sheet, wordNumber } from "../../desk/sheet";
import { ignoreAbsence } from "../../server";

export interface Target {
  text: string;
  words: string[];
}

const known = new WeakMap<Sheet, Target[]>();

export function targetsOf(sheet: Sheet): Promise<Target[]> {
  return sheet.remembered("targets", async () => {
    const found = await sheet.suggest({ kind: "targets" });
    const targets = found.map(({ label, value }) => ({ text: label, words: value.split(" ") }));
    known.set(sheet, targets);
    sheet.onView();
    return targets;
  });
}

/** There are none until the server has answered, and then the sheet is drawn again. */
export function evokingWords(sheet: Sheet): number[] {
  targetsOf(sheet).catch(ignoreAbsence);
  const ids = known.get(sheet)?.flatMap(({ words }) => words) ?? [];
  return ids.flatMap((id) => wordNumber(id) ?? []);
}
