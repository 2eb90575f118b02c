/** The instance and the role that a person is working on. */

import type { Desk } from "../../desk/desk";
import type { Sheet } from "../../desk/sheet";
import type { Edge, GraphNode } from "../../types";

/** A role of an instance. With `edge`, just that one of its elements. */
export interface Slot {
  instance: string;
  role: string;
  edge?: Edge;
  /** Whether the next words are a further piece, and not a replacement. */
  extending?: boolean;
}

const waiting = new WeakMap<Sheet, Slot>();

/** The slot that the next words will fill. */
export function waitingSlot({ sheet }: Desk): Slot | undefined {
  const slot = waiting.get(sheet);
  return slot && sheet.node(slot.instance) && slot;
}

export function awaitWords(desk: Desk, slot: Slot): void {
  waiting.set(desk.sheet, slot);
  desk.selection.collapse(slot.instance);
}

/** Back to the instance, with no role chosen. */
export function release(desk: Desk, instance = waitingSlot(desk)?.instance): void {
  waiting.delete(desk.sheet);
  desk.selection.collapse(instance);
}

export function chosenSlot(desk: Desk): Slot | undefined {
  const { edge } = desk.selection;
  return edge ? { instance: edge.head, role: edge.label, edge } : waitingSlot(desk);
}

export function elementsOf({ sheet }: Desk, { instance, role, edge }: Slot): Edge[] {
  return edge ? [edge] : sheet.graph.edges.filter((e) => e.head === instance && e.label === role);
}

export function instancesOf({ graph }: Sheet): GraphNode[] {
  return graph.nodes.filter((node) => node.kind === "frame");
}

export function chosenInstance(desk: Desk): GraphNode | undefined {
  const { sheet, selection } = desk;
  const [first, ...others] = selection.nodes;
  const id = chosenSlot(desk)?.instance ?? (others.length ? first : selection.cursor);
  const node = sheet.node(id ?? "");
  return node?.kind === "frame" ? node : undefined;
}
