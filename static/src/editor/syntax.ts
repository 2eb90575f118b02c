/** The sentence's dependency tree, which helps the editors of other layers. */

import type { Editor } from "./editor";
import { wordNumber } from "./layer-state";

/** Each word's head, from the layer that has a tree. Without one, no word has any. */
function headsOf({ states }: Editor): Map<number, number> {
  const heads = new Map<number, number>();
  const tree = states.find(({ layerEditor, graph }) => layerEditor.isSyntax && graph.edges.length);
  for (const edge of tree?.graph.edges ?? []) {
    const [dependent, head] = [wordNumber(edge.dependent), wordNumber(edge.head)];
    if (edge.kind === "arc" && dependent !== null && head !== null) heads.set(dependent, head);
  }
  return heads;
}

/** The word itself, then its head, and so on up. */
export function lineageOf(editor: Editor, word: number, heads = headsOf(editor)): number[] {
  const lineage = new Set([word]);
  // A set's iterator visits what is added on the way, and a cycle adds nothing.
  for (const lower of lineage) lineage.add(heads.get(lower) ?? lower);
  return [...lineage];
}

/** The unbroken run of words under `head`, short of `barred` words and of marks at its edges. */
export function phraseOf(editor: Editor, head: number, barred: number[]): number[] {
  const { words } = editor.layerState;
  const heads = headsOf(editor);
  const belongs = (word: number) => {
    const lineage = lineageOf(editor, word, heads);
    const reached = lineage.indexOf(head);
    return reached >= 0 && !lineage.slice(0, reached).some((step) => barred.includes(step));
  };
  const isMark = (word: number) => word !== head && /^[,.;:!?–—-]+$/.test(words[word] ?? "");
  let [first, last] = [head, head];
  while (belongs(first - 1)) first--;
  while (belongs(last + 1)) last++;
  while (isMark(first)) first++;
  while (isMark(last)) last--;
  return wordsBetween(first, last);
}

/** Both ends included, in the direction given. */
export function wordsBetween(from: number, to: number): number[] {
  const count = Math.abs(to - from) + 1;
  return Array.from({ length: count }, (_, n) => from + n * Math.sign(to - from));
}
