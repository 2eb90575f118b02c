/** Showing the hover and the selection in every place where a node appears. */

import { byId } from "../dom";
import type { Edge } from "../types";
import { type LayerState, wordId, wordNumber } from "./layer-state";
import type { Selection } from "./selection";

function shown(): Iterable<HTMLElement> {
  return byId("editor").querySelectorAll("[data-node]");
}

export function elementOf(within: "strip" | "picture" | "word-table", node: string | null) {
  const id = CSS.escape(node ?? "");
  return byId(within).querySelector(`[data-node="${id}"], [data-holds~="${id}"]`);
}

/** With each node that is folded away, the one that is drawn in its stead. */
function withFolds({ drawn }: LayerState, ids: (string | null | undefined)[]) {
  return new Set(ids.flatMap((id) => (id ? [id, drawn.folding.hidden[id] ?? id] : [])));
}

function edgesOf({ graph }: LayerState): [SVGElement, Edge | undefined][] {
  const drawn = [...byId("picture").querySelectorAll<SVGElement>("[data-edge]")];
  return drawn.map((element) => [element, graph.edges[Number(element.dataset.edge)]]);
}

/** Highlights a node with its words and the edge to it, or a word with its nodes. */
export function paintHover(layerState: LayerState, id: string | null): void {
  const node = id === null ? undefined : layerState.node(id);
  const evoked = layerState.nodesOn(id ?? "").map((other) => other.id);
  const lit = withFolds(layerState, [id, ...evoked, ...(node?.words.map(wordId) ?? [])]);
  for (const element of shown())
    element.classList.toggle("lit", lit.has(element.dataset.node ?? ""));
  for (const [element, edge] of edgesOf(layerState))
    element.classList.toggle("lit", node !== undefined && edge?.dependent === node.id);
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
  // In the picture, a multiword stands for each of its words.
  const asDrawn = (ids: (string | null)[]) =>
    withFolds(layerState, [...ids, ...ids.map((id) => layerState.node(id ?? "")?.id)]);
  const inPicture = { selected: asDrawn(nodes), cursor: asDrawn([cursor]) };
  const elsewhere = { selected: new Set(nodes), cursor: new Set([cursor]) };
  for (const element of shown()) {
    const [id, ids] = [
      element.dataset.node ?? "",
      picture.contains(element) ? inPicture : elsewhere,
    ];
    element.classList.toggle("selected", ids.selected.has(id));
    element.classList.toggle("cursor", ids.cursor.has(id));
    element.classList.toggle(
      "anchor",
      anchors?.includes(wordNumber(element.dataset.node ?? "") ?? -1) ?? false,
    );
    if (element.role === "option") element.ariaSelected = String(ids.selected.has(id));
  }
  for (const [element, drawn] of edgesOf(layerState))
    element.classList.toggle("selected", drawn?.head_slot === edge?.head_slot);
  byId("strip").setAttribute("aria-activedescendant", elementOf("strip", cursor)?.id ?? "");
}
