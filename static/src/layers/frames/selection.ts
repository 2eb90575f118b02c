/** The instance and the role that a person is working on, and the words that can evoke a frame. */

import type { EditorContext } from "../../editor/layer-editor";
import { type LayerState, wordNumber } from "../../editor/layer-state";
import { ignoreUnreachable } from "../../server";
import type { Edge, GraphNode } from "../../types";

/** A role of an instance. With `edge`, just that one of its elements. */
export interface RoleSlot {
  instance: string;
  role: string;
  edge?: Edge;
  /** Whether the next words are a further piece, and not a replacement. */
  extending?: boolean;
}

const waiting = new WeakMap<LayerState, RoleSlot>();

/** The slot that the next words will fill. */
export function waitingSlot({ layerState }: EditorContext): RoleSlot | undefined {
  const slot = waiting.get(layerState);
  return slot && layerState.node(slot.instance) && slot;
}

export function awaitWords(editor: EditorContext, slot: RoleSlot): void {
  waiting.set(editor.layerState, slot);
  editor.selection.collapse(slot.instance);
}

/** Back to the instance, with no role chosen. */
export function release(editor: EditorContext, instance = waitingSlot(editor)?.instance): void {
  waiting.delete(editor.layerState);
  editor.selection.collapse(instance);
}

export function chosenSlot(editor: EditorContext): RoleSlot | undefined {
  const { edge } = editor.selection;
  return edge ? { instance: edge.head, role: edge.label, edge } : waitingSlot(editor);
}

export function elementsOf(
  { layerState }: EditorContext,
  { instance, role, edge }: RoleSlot,
): Edge[] {
  return edge
    ? [edge]
    : layerState.graph.edges.filter((e) => e.head === instance && e.label === role);
}

export function instancesOf({ graph }: LayerState): GraphNode[] {
  return graph.nodes.filter((node) => node.kind === "frame");
}

export function chosenInstance(editor: EditorContext): GraphNode | undefined {
  const { layerState, selection } = editor;
  const [first, ...others] = selection.nodes;
  const id = chosenSlot(editor)?.instance ?? (others.length ? first : selection.cursor);
  const node = layerState.node(id ?? "");
  return node?.kind === "frame" ? node : undefined;
}

export interface Target {
  text: string;
  words: string[];
}

const known = new WeakMap<LayerState, Target[]>();

export function targetsOf(layerState: LayerState): Promise<Target[]> {
  return layerState.cached("targets", async () => {
    const found = await layerState.suggest({ kind: "targets" });
    const targets = found.map(({ label, value }) => ({ text: label, words: value.split(" ") }));
    known.set(layerState, targets);
    layerState.onView();
    return targets;
  });
}

/** There are none until the server has answered, and then the layer is drawn again. */
export function evokingWords(layerState: LayerState): number[] {
  targetsOf(layerState).catch(ignoreUnreachable);
  const ids = known.get(layerState)?.flatMap(({ words }) => words) ?? [];
  return ids.flatMap((id) => wordNumber(id) ?? []);
}
