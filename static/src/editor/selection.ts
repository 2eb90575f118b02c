/** What a command would apply to: the selected nodes or edge, else the node at the cursor. */

import type { Edge } from "../types";

export class Selection {
  nodes: string[] = [];
  edge: Edge | null = null;
  cursor: string | null = null;

  constructor(readonly changed: () => void) {}

  get chosen(): string[] {
    if (this.edge) return [];
    return this.nodes.length || !this.cursor ? this.nodes : [this.cursor];
  }

  moveTo(cursor: string | null): void {
    this.#set(this.nodes, null, cursor);
  }

  /** Only the cursor is left. */
  collapse(cursor = this.cursor): void {
    this.#set([], null, cursor);
  }

  only(node: string): void {
    this.#set([node], null, node);
  }

  toggle(node: string): void {
    const others = this.nodes.filter((other) => other !== node);
    this.#set(others.length < this.nodes.length ? others : [...others, node], null, node);
  }

  extend(nodes: string[]): void {
    this.#set([...new Set([...this.nodes, ...nodes])], null, nodes.at(-1) ?? this.cursor);
  }

  pickEdge(edge: Edge): void {
    this.#set([], edge, edge.dependent);
  }

  #set(nodes: string[], edge: Edge | null, cursor: string | null): void {
    this.nodes = nodes;
    this.edge = edge;
    this.cursor = cursor;
    this.changed();
  }
}
