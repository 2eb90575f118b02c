/** The instance and the role that a person is working on. */

import type { Editor } from "../../editor/editor";
import type { LayerState } from "../../editor/layer-state";
import type { Edge, GraphNode } from "../../types";

/** A role of an instance. With `edge`, just that one of its elements. */
export interface Slot {
  instance: string;
  role: string;
  edge?: Edge;
  /** Whether the next words are a further piece, and not a replacement. */
  extending?: boolean;
}

const waiting = new WeakMap<LayerState, Slot>();

/** The slot that the next words will fill. */
export function waitingSlot({ layerState }: Editor): Slot | undefined {
  const slot = waiting.get(layerState);
  return slot && layerState.node(slot.instance) && slot;
}

export function awaitWords(editor: Editor, slot: Slot): void {
  waiting.set(editor.layerState, slot);
  editor.selection.collapse(slot.instance);
}

/** Back to the instance, with no role chosen. */
export function release(editor: Editor, instance = waitingSlot(editor)?.instance): void {
  waiting.delete(editor.layerState);
  editor.selection.collapse(instance);
}

export function chosenSlot(editor: Editor): Slot | undefined {
  const { edge } = editor.selection;
  return edge ? { instance: edge.head, role: edge.label, edge } : waitingSlot(editor);
}

export function elementsOf({ layerState }: Editor, { instance, role, edge }: Slot): Edge[] {
  return edge
    ? [edge]
    : layerState.graph.edges.filter((e) => e.head === instance && e.label === role);
}

export function instancesOf({ graph }: LayerState): GraphNode[] {
  return graph.nodes.filter((node) => node.kind === "frame");
}

export function chosenInstance(editor: Editor): GraphNode | undefined {
  const { layerState, selection } = editor;
  const [first, ...others] = selection.nodes;
  const id = chosenSlot(editor)?.instance ?? (others.length ? first : selection.cursor);
  const node = layerState.node(id ?? "");
  return node?.kind === "frame" ? node : undefined;
}
