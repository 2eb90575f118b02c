/** Commands that several editors share. */

import { chooseCell } from "../editor/columns";
import type { Column, Command, EditorContext } from "../editor/layer-editor";
import { wordNumber } from "../editor/layer-state";
import type { Choice } from "../editor/picker";
import { surroundings } from "../surroundings";
import type { Edge, Edit, Guess } from "../types";

/** The one node that is chosen, if it is in the graph and is not the root. */
export function single({ selection, layerState }: EditorContext) {
  const [id, ...others] = selection.chosen;
  return id && id !== "root" && !others.length ? layerState.node(id) : undefined;
}

/** Whether commands on the whole document apply: nothing is chosen, and there is a document. */
export function atRest({ selection }: EditorContext): boolean {
  return !selection.chosen.length && !selection.edge && surroundings.sentenceId() !== null;
}

/** A command that sends the chosen nodes to the layer's edit of this name. */
export function gesture(key: string, label: string, action: string, applies: Command["applies"]) {
  const run = (editor: EditorContext) => editor.edit({ action, nodes: editor.selection.chosen });
  return { key, label, applies, run };
}

export function columnCommand(key: string, column: Column): Command {
  return {
    key,
    label: column.title,
    applies: (editor) => Boolean(single(editor)),
    run: (editor) => chooseCell(editor, editor.selection.chosen[0] ?? "", column),
  };
}

export function removalOf({ head, dependent, kind, label }: Edge): Edit {
  return { action: "remove-edge", nodes: [head, dependent], key: kind, value: label };
}

export function removeEdge(editor: EditorContext, edge: Edge): Promise<void> {
  return editor.edit(removalOf(edge));
}

export const detach: Command = {
  key: "Delete",
  label: "Detach",
  applies(editor) {
    const attached = editor.layerState.graph.edges.some(
      (edge) => edge.dependent === single(editor)?.id,
    );
    return attached || editor.selection.edge !== null;
  },
  run(editor) {
    const { edge, chosen } = editor.selection;
    return edge ? removeEdge(editor, edge) : editor.edit({ action: "detach", nodes: chosen });
  },
};

export const tidy = gesture("W", "Tidy the text", "tidy", ({ selection, layerState }) =>
  Boolean(!selection.chosen.length && !selection.edge && layerState.text.trim()),
);

/** The choices that the parser weighed come first, with their chances. */
export function likeliestFirst(guess: Guess | undefined, choices: Choice[]): Choice[] {
  const chances = new Map(guess?.candidates);
  return choices
    .map((choice) => ({ ...choice, chance: chances.get(choice.value ?? choice.label) }))
    .sort((one, other) => (other.chance ?? 0) - (one.chance ?? 0));
}

/** A command on the thing that `find` finds, if it finds any. */
export function on<T>(
  find: (editor: EditorContext) => T | undefined | false,
  key: string,
  label: string,
  run: (editor: EditorContext, found: T) => unknown,
): Command {
  return {
    key,
    label,
    applies: (editor) => Boolean(find(editor)),
    run: (editor) => run(editor, find(editor) as T),
  };
}

export function chosenWords({ selection }: EditorContext): string[] {
  return selection.chosen.filter((id) => wordNumber(id) !== null);
}
