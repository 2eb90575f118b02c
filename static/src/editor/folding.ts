/** Folding what is under a node into it, and unfolding it again. The server draws the result. */

import { ignoreUnreachable } from "../server";
import type { Command, EditorContext } from "./layer-editor";
import type { LayerState } from "./layer-state";

function isFolded({ drawn }: LayerState, id: string): boolean {
  return id in drawn.folding.summaries;
}

export function toggleFold(layerState: LayerState, id: string): Promise<void> {
  const { [id]: byHand, ...others } = layerState.folds;
  if (isFolded(layerState, id)) layerState.folds = byHand ? others : { ...others, [id]: false };
  // A name that was opened folds back to a name, and not to a count.
  else layerState.folds = byHand === false ? others : { ...others, [id]: true };
  return layerState.refresh().catch(ignoreUnreachable);
}

/** The drawn node at the cursor, if there is anything under it. */
function foldableAtCursor({ layerState, selection }: EditorContext): string | undefined {
  const { hidden, foldable } = layerState.drawn.folding;
  const [chosen = "", ...others] = selection.chosen;
  const id = layerState.node(chosen)?.id ?? "";
  return [hidden[id] ?? id].find((shown) => !others.length && foldable.includes(shown));
}

export const foldCommands: Command[] = [false, true].map((folded) => ({
  key: "Z",
  label: folded ? "Unfold" : "Fold",
  applies(editor) {
    const id = foldableAtCursor(editor);
    return id !== undefined && isFolded(editor.layerState, id) === folded;
  },
  run(editor) {
    const id = foldableAtCursor(editor) ?? "";
    editor.selection.collapse(id);
    return toggleFold(editor.layerState, id);
  },
}));
