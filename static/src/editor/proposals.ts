/** Accepting what the parser proposed, and finding its doubts. */

import type { Edge } from "../types";
import type { Command } from "./layer-editor";
import { type LayerState, splitSlot, wordNumber } from "./layer-state";

/** Whether a slot is the parser's, and no person has accepted it yet. */
export function isOpen({ drawn }: LayerState, slot: string): boolean {
  return drawn.provisional.includes(slot) || drawn.doubts.includes(slot);
}

export function isDoubted({ drawn }: LayerState, edge: Edge): boolean {
  return drawn.doubts.some((slot) => slot === edge.head_slot || slot === edge.label_slot);
}

/** The slots on these nodes that no person has accepted yet. */
function openSlots(layerState: LayerState, ids: string[]): string[] {
  const nodes = new Set(ids.flatMap((id) => [id, layerState.node(id)?.id]));
  const { provisional, doubts } = layerState.drawn;
  return [...provisional, ...doubts].filter((slot) => nodes.has(splitSlot(slot)[0]));
}

export const accept: Command = {
  key: "A",
  label: "Accept",
  applies: ({ layerState, selection: { chosen, edge } }) =>
    openSlots(layerState, edge ? [edge.dependent] : chosen).length > 0,
  run(editor) {
    const { chosen, edge } = editor.selection;
    const ofEdge = [edge?.head_slot, edge?.label_slot].flatMap((slot) => slot ?? []);
    editor.accept(edge ? ofEdge : openSlots(editor.layerState, chosen));
    editor.selection.collapse();
  },
};

/** The next node in the sentence that the parser doubts, going round at the end. */
export function doubtAfter(layerState: LayerState, cursor: string | null): string | undefined {
  const place = (id: string | null) =>
    wordNumber(id ?? "") ?? layerState.node(id ?? "")?.words[0] ?? -1;
  const doubted = [...new Set(layerState.drawn.doubts.map((slot) => splitSlot(slot)[0]))];
  doubted.sort((one, other) => place(one) - place(other));
  const here = doubted.indexOf(cursor ?? "");
  const next = here >= 0 ? doubted[here + 1] : doubted.find((id) => place(id) > place(cursor));
  return next ?? doubted[0];
}
