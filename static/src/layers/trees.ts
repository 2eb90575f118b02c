import { chooseCell, labelChoices } from "../editor/columns";
import type { Column, EditorContext, LayerEditor } from "../editor/layer-editor";
import { type LayerState, wordNumber } from "../editor/layer-state";
import { type Choice, pick } from "../editor/picker";
import type { GraphNode } from "../types";
import { on, single } from "./commands";

const tag: Column = { key: "tag", title: "Tag" };

const COMMONEST = ["NP", "VP", "PP", "S", "SBAR", "ADVP", "ADJP"];

const EMPTY_ELEMENTS: Choice[] = [
  { label: "*", hint: "trace of a passive or a raised subject" },
  { label: "*PRO*", hint: "understood subject" },
  { label: "*T*", hint: "trace of a wh-phrase or a topic" },
  { label: "0", hint: "missing complementiser or relative word" },
  { label: "*U*", hint: "understood unit" },
  { label: "*?*", hint: "ellipsis" },
  { label: "*ICH*", hint: "place of a phrase that stands elsewhere" },
  { label: "*EXP*", hint: "place of the clause that a dummy “it” stands for" },
  { label: "*RNR*", hint: "place of a phrase that conjuncts share" },
];

/** The parser's categories, the commonest, the rest, and then each with each function tag. */
function phraseLabels(layerState: LayerState, slot: string): Choice[] {
  const rank = ({ label, chance }: Choice) =>
    chance === undefined ? [...COMMONEST, label].indexOf(label) : -1;
  const categories = labelChoices(layerState, "category", slot).sort((a, b) => rank(a) - rank(b));
  const functions = labelChoices(layerState, "function", "");
  const tagged = categories.flatMap((category) =>
    functions.map(({ label, hint }) => ({ label: `${category.label}-${label}`, hint })),
  );
  return [...categories, ...tagged];
}

/** The words from the first of these nodes to the last, in quotes. */
function quoted(layerState: LayerState, ids: string[]): string {
  const numbers = ids.flatMap((id) => layerState.node(id)?.words ?? []);
  const words = layerState.words.slice(Math.min(...numbers), Math.max(...numbers) + 1);
  const shown = words.length > 4 ? [words[0], "…", words.at(-1)] : words;
  return `“${shown.join(" ") || layerState.label(ids[0] ?? "")}”`;
}

/** The outermost phrase that has just the words from the first of these to the last. */
function phraseOver(layerState: LayerState, ids: string[]): GraphNode | undefined {
  const words = ids.flatMap((id) => wordNumber(id) ?? []);
  if (words.length < ids.length) return undefined;
  return layerState.graph.nodes.find(
    (node) =>
      node.kind === "phrase" &&
      node.words[0] === Math.min(...words) &&
      node.words.at(-1) === Math.max(...words),
  );
}

/** A phrase on the same words gets the label instead. Those that it would cross make way. */
async function wrap(editor: EditorContext, nodes: string[]): Promise<void> {
  const same = phraseOver(editor.layerState, nodes);
  if (same) return relabel(editor, same);
  const value = await pick({
    title: `A new phrase around ${quoted(editor.layerState, nodes)}`,
    anchor: editor.boxOf(nodes.at(-1) ?? ""),
    choices: phraseLabels(editor.layerState, ""),
    typed: "last",
  });
  if (value) await editor.edit({ action: "wrap", nodes, key: "replace", value });
}

async function relabel(editor: EditorContext, node: GraphNode): Promise<void> {
  if (node.kind === "word") return chooseCell(editor, node.id, tag);
  const slot = `${node.id}.label`;
  const value = await pick({
    title: `Label of ${quoted(editor.layerState, [node.id])}`,
    anchor: editor.boxOf(node.id),
    current: node.label,
    choices: node.kind === "empty" ? EMPTY_ELEMENTS : phraseLabels(editor.layerState, slot),
    typed: "last",
  });
  if (value) await editor.edit({ action: "set", nodes: [node.id], key: "label", value }, slot);
  else if (value === "") await remove(editor, node);
}

function remove(editor: EditorContext, { id, kind }: GraphNode): Promise<void> {
  return editor.edit({ action: kind === "empty" ? "remove-empty" : "unwrap", nodes: [id] });
}

const addEmpty = (side: string) => async (editor: EditorContext, sister: GraphNode) => {
  const value = await pick({
    title: `An empty element ${side} ${quoted(editor.layerState, [sister.id])}`,
    anchor: editor.boxOf(sister.id),
    choices: EMPTY_ELEMENTS,
    typed: "last",
  });
  if (value) await editor.edit({ action: "add-empty", nodes: [sister.id], key: side, value });
};

function chosenParts({ selection }: EditorContext): string[] | false {
  return selection.chosen.length > 0 && !selection.chosen.includes("root") && selection.chosen;
}

export const trees: LayerEditor = {
  textTitle: "Brackets",
  overWords: true,
  placeholder: "(S (NP (NNS Gulls)) (VP (VBP scream)))",
  hint: "Drag over words and type a label. Drag a phrase or a word onto another phrase to move it.",
  prompt: ({ selection }) =>
    selection.nodes.length === 1 ? "Now a last word or a new parent, or:" : "",
  colours: /(?<faint>[()]|(?<=\()[^\s()]+(?=\s+[^\s()]+\)))|(?<operator>(?<=\()[^\s()]+)/g,
  cheatSheet: [
    ["(NP a b)", "a phrase"],
    ["(NN a)", "a word and its tag"],
    ["NP-SBJ-1", "a category, a function and an index"],
    ["(-NONE- *T*-1)", "an empty element"],
    ["-LRB-", "the word “(”"],
  ],
  commands: [
    on(chosenParts, "G", "New phrase", wrap),
    on(single, "L", "Label", relabel),
    on(single, "O", "Empty after", addEmpty("after")),
    on(single, "B", "Empty before", addEmpty("before")),
    on((editor) => single(editor)?.kind !== "word" && single(editor), "Delete", "Remove", remove),
  ],
  dragSelectsWords: true,
  link(editor, first, second) {
    const nodes = [first, second];
    const isParent = ["phrase", "root"].includes(editor.layerState.node(second)?.kind ?? "");
    if (isParent && first !== second) return editor.edit({ action: "attach", nodes });
    return wrap(editor, nodes);
  },
  openNode: relabel,
  openCaption: (editor, word) => chooseCell(editor, word, tag),
};
