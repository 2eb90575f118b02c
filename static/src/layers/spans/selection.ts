/** The span or the words that a person is working on. */

import type { EditorContext } from "../../editor/layer-editor";
import { type LayerState, wordId, wordNumber } from "../../editor/layer-state";
import type { GraphNode } from "../../types";
import { chosenWords } from "../commands";

/** What a label would go on: a span that is there, or else new words. Neither is the sentence. */
export interface Subject {
  span?: GraphNode;
  words: string[];
}

export function labelSlot(span: GraphNode): string {
  return `${span.id}.label`;
}

/** The shortest first. */
export function spansOn(layerState: LayerState, word: string): GraphNode[] {
  return layerState.nodesOn(word).sort((one, other) => one.words.length - other.words.length);
}

/** One that is selected. With nothing selected, the one at the cursor. */
export function chosenSpan({ layerState, selection }: EditorContext): GraphNode | undefined {
  if (layerState.layer.scheme?.on === "sentences") return layerState.graph.nodes[0];
  const span = layerState.graph.nodes.find(({ id }) => selection.chosen.includes(id));
  return (
    span ?? (selection.nodes.length ? undefined : spansOn(layerState, selection.cursor ?? "")[0])
  );
}

/** Selected as well as a span, they are to change its shape. */
export function selectedWords({ selection }: EditorContext): string[] {
  return selection.nodes.filter((id) => wordNumber(id) !== null);
}

export function subjectOf(editor: EditorContext): Subject | undefined {
  const span = chosenSpan(editor);
  if (editor.layerState.layer.scheme?.on === "sentences") return { span, words: [] };
  const own = span?.words.map(wordId) ?? [];
  if (span && !selectedWords(editor).length) return { span, words: own };
  const words = [...new Set([...own, ...chosenWords(editor)])];
  return words.length ? { words } : undefined;
}
