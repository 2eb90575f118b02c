/** Going through what the parser proposed. */

import type { Command } from "../editors";
import type { Edge } from "../types";
import { type Sheet, splitSlot, wordNumber } from "./sheet";

/** Whether it is still only the parser's word. */
export function isOpen({ drawn }: Sheet, slot: string): boolean {
  return drawn.provisional.includes(slot) || drawn.doubts.includes(slot);
}

export function isDoubted({ drawn }: Sheet, edge: Edge): boolean {
  return drawn.doubts.some((slot) => slot === edge.head_slot || slot === edge.label_slot);
}

/** The slots on these nodes that are still only the parser's word. */
function openSlots(sheet: Sheet, ids: string[]): string[] {
  const nodes = new Set(ids.flatMap((id) => [id, sheet.node(id)?.id]));
  const { provisional, doubts } = sheet.drawn;
  return [...provisional, ...doubts].filter((slot) => nodes.has(splitSlot(slot)[0]));
}

export const accept: Command = {
  key: "A",
  label: "Accept",
  applies: ({ sheet, selection: { chosen, edge } }) =>
    openSlots(sheet, edge ? [edge.dependent] : chosen).length > 0,
  run(desk) {
    const { chosen, edge } = desk.selection;
    const ofEdge = [edge?.head_slot, edge?.label_slot].flatMap((slot) => slot ?? []);
    desk.accept(edge ? ofEdge : openSlots(desk.sheet, chosen));
    desk.selection.collapse();
  },
};

/** The next node in the sentence that the parser doubts, going round at the end. */
export function doubtAfter(sheet: Sheet, cursor: string | null): string | undefined {
  const place = (id: string | null) => wordNumber(id ?? "") ?? sheet.node(id ?? "")?.words[0] ?? -1;
  const doubted = [...new Set(sheet.drawn.doubts.map((slot) => splitSlot(slot)[0]))];
  doubted.sort((one, other) => place(one) - place(other));
  const here = doubted.indexOf(cursor ?? "");
  const next = here >= 0 ? doubted[here + 1] : doubted.find((id) => place(id) > place(cursor));
  return next ?? doubted[0];
}
