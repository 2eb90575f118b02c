/** What the editors share in which a person marks runs of words. */

import { type LayerState, wordId, wordNumber } from "../editor/layer-state";
import { isOpen } from "../editor/proposals";
import { wordsBetween } from "../editor/syntax";
import type { GraphNode } from "../types";

/** Those that a drag passed over, in the sentence's order. None unless both ends are words. */
export function sweptWords(from: string, to: string): string[] {
  const [first, last] = [wordNumber(from), wordNumber(to)];
  if (first === null || last === null) return [];
  return wordsBetween(Math.min(first, last), Math.max(first, last)).map(wordId);
}

/** With an ellipsis for each gap. */
export function textOf(layerState: LayerState, words: string[]): string {
  const numbers = words.flatMap((id) => wordNumber(id) ?? []).sort((one, other) => one - other);
  const follows = (word: number) => word === numbers[0] || numbers.includes(word - 1);
  return numbers.map((word) => (follows(word) ? "" : "… ") + layerState.words[word]).join(" ");
}

/** The next of `nodes`, going round, of which something is still only the parser's word. */
export function nextWithOpenSlot(
  layerState: LayerState,
  nodes: GraphNode[],
  after: GraphNode,
  slotsOf: (node: GraphNode) => string[],
): string | undefined {
  const here = nodes.indexOf(after);
  const others = [...nodes.slice(here + 1), ...nodes.slice(0, here)];
  return others.find((other) => slotsOf(other).some((slot) => isOpen(layerState, slot)))?.id;
}
