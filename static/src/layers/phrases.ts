/** Runs of words: those that a drag covers, and those that the dependency tree makes a phrase. */

import type { EditorContext } from "../editor/layer-editor";
import { type LayerState, wordId, wordNumber, wordsBetween } from "../editor/layer-state";
import { isOpen } from "../editor/proposals";
import type { GraphNode } from "../types";

/** The words that a drag passed over, in the sentence's order. None unless both ends are words. */
export function draggedWords(from: string, to: string): string[] {
  const [first, last] = [wordNumber(from), wordNumber(to)];
  if (first === null || last === null) return [];
  return wordsBetween(Math.min(first, last), Math.max(first, last)).map(wordId);
}

/** The words as text, with an ellipsis for each gap. */
export function textOf(layerState: LayerState, words: string[]): string {
  const numbers = words.flatMap((id) => wordNumber(id) ?? []).sort((one, other) => one - other);
  const follows = (word: number) => word === numbers[0] || numbers.includes(word - 1);
  return numbers.map((word) => (follows(word) ? "" : "… ") + layerState.words[word]).join(" ");
}

/** The next of `nodes`, going round, that has a slot which no person has accepted yet. */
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

/** Each word's head, from the layer that has a tree. Without one, no word has any. */
function headsOf(editor: EditorContext): Map<number, number> {
  const heads = new Map<number, number>();
  const tree = editor.states.find(
    (each) => editor.layerEditorOf(each).isSyntax && each.graph.edges.length,
  );
  for (const edge of tree?.graph.edges ?? []) {
    const [dependent, head] = [wordNumber(edge.dependent), wordNumber(edge.head)];
    if (edge.kind === "arc" && dependent !== null && head !== null) heads.set(dependent, head);
  }
  return heads;
}

/** The word itself, then its head, and so on up. */
export function pathToRoot(editor: EditorContext, word: number, heads = headsOf(editor)): number[] {
  const path = new Set([word]);
  // A set's iterator visits what is added on the way, and a cycle adds nothing.
  for (const lower of path) path.add(heads.get(lower) ?? lower);
  return [...path];
}

/** The unbroken run of words under `head`, short of `barred` words and of marks at its edges. */
export function phraseOf(editor: EditorContext, head: number, barred: number[]): number[] {
  const { words } = editor.layerState;
  const heads = headsOf(editor);
  const belongs = (word: number) => {
    const path = pathToRoot(editor, word, heads);
    const reached = path.indexOf(head);
    return reached >= 0 && !path.slice(0, reached).some((step) => barred.includes(step));
  };
  const isMark = (word: number) => word !== head && /^[,.;:!?–—-]+$/.test(words[word] ?? "");
  let [first, last] = [head, head];
  while (belongs(first - 1)) first--;
  while (belongs(last + 1)) last++;
  while (isMark(first)) first++;
  while (isMark(last)) last--;
  return wordsBetween(first, last);
}
