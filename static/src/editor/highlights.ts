/** Showing the hover and the selection in every place where a node appears. */

import { byId } from "../dom";
import { type LayerState, wordId, wordNumber } from "./layer-state";
import type { Selection } from "./selection";

function shown(): Iterable<HTMLElement> {
  return byId("editor").querySelectorAll("[data-node]");
}

export function elementOf(within: "strip" | "picture" | "word-table", node: string | null) {
  return byId(within).querySelector(`[data-node="${CSS.escape(node ?? "")}"]`);
}

/** Highlights a node with its words, or a word with its nodes. */
export function paintHover(layerState: LayerState, id: string | null): void {
  const node = id === null ? undefined : layerState.node(id);
  const evoked = layerState.nodesOn(id ?? "").map((other) => other.id);
  const lit = new Set([id, ...evoked, ...(node?.words.map(wordId) ?? [])]);
  for (const element of shown())
    element.classList.toggle("lit", lit.has(element.dataset.node ?? ""));
}

/** The words that a drag has passed over. */
export function paintDraggedWords(words: number[]): void {
  for (const element of shown()) {
    element.classList.toggle("swept", words.includes(wordNumber(element.dataset.node ?? "") ?? -1));
  }
}

export function paintSelection(layerState: LayerState, { nodes, edge, cursor }: Selection): void {
  const picture = byId("picture");
  const anchors =
    cursor && wordNumber(cursor) === null ? layerState.node(cursor)?.words : undefined;
  for (const element of shown()) {
    // In the picture, a multiword stands for each of its words.
    const drawn = picture.contains(element);
    const is = (id: string | null) =>
      id !== null && [id, drawn && layerState.node(id)?.id].includes(element.dataset.node ?? "");
    element.classList.toggle("selected", nodes.some(is));
    element.classList.toggle("cursor", is(cursor));
    element.classList.toggle(
      "anchor",
      anchors?.includes(wordNumber(element.dataset.node ?? "") ?? -1) ?? false,
    );
    if (element.role === "option") element.ariaSelected = String(nodes.some(is));
  }
  for (const element of picture.querySelectorAll<SVGElement>("[data-edge]")) {
    const slot = layerState.graph.edges[Number(element.dataset.edge)]?.head_slot;
    element.classList.toggle("selected", slot === edge?.head_slot);
  }
  byId("strip").setAttribute("aria-activedescendant", elementOf("strip", cursor)?.id ?? "");
}
