import { counted } from "../../dom";
import type { EditorContext, LayerEditor } from "../../editor/layer-editor";
import { wordId, wordNumber } from "../../editor/layer-state";
import type { Edge, GraphNode } from "../../types";
import { chosenWords, on, single, tidy } from "../commands";
import { alignmentMarks, toggleMarks } from "./alignment-marks";
import { drawAlternatives } from "./alternatives";
import { add, link, merge, name, relabel, rename } from "./gestures";
import { help } from "./help";
import { edgeTo, entityOf } from "./nodes";
import { typingPenman } from "./penman-keys";
import { drawReview } from "./review";

const isWord = (id: string) => wordNumber(id) !== null;

/** The one node that is chosen by itself, and not through a word. */
function chosenNode({ selection, layerState }: EditorContext): GraphNode | undefined {
  const [id, ...others] = selection.chosen.filter((id) => !isWord(id) && id !== "root");
  return id && !others.length ? layerState.node(id) : undefined;
}

/** The selected edge, else the one between two chosen nodes, else the one above a single node. */
function chosenEdge(editor: EditorContext): Edge | undefined {
  const { selection, layerState } = editor;
  const ends = selection.chosen.map((id) => layerState.node(id)?.id);
  const between = (edge: Edge) =>
    ends.length === 2 && ends.includes(edge.head) && ends.includes(edge.dependent);
  const edge =
    selection.edge ?? layerState.graph.edges.find(between) ?? edgeTo(editor, single(editor));
  return edge?.label ? edge : undefined;
}

const concept = (editor: EditorContext) => single(editor)?.kind === "concept" && single(editor);
const reification = (editor: EditorContext) =>
  single(editor)?.label.endsWith("-91") && single(editor);
const lowerConcept = (editor: EditorContext) =>
  Boolean(edgeTo(editor, single(editor))) && concept(editor);
const plainEdge = (editor: EditorContext) =>
  !reification(editor) &&
  !/^:(ARG|op|snt)\d/.test(chosenEdge(editor)?.label ?? "") &&
  chosenEdge(editor);
const bareWords = (editor: EditorContext) =>
  !single(editor) && chosenWords(editor).length > 0 && chosenWords(editor);
/** The named entity that is chosen, or else the words that could become one. */
function nameable(editor: EditorContext): string[] | undefined {
  const words = chosenWords(editor);
  const entity = entityOf(editor, single(editor));
  if (entity) return [entity.id];
  const own = single(editor)?.words.map(wordId);
  return words.length ? words : own?.length ? own : undefined;
}

/** Two concepts, each chosen by itself or through a word. */
function pairOf({ layerState }: EditorContext, ids: string[]): GraphNode[] | undefined {
  const nodes = ids.flatMap((id) => layerState.node(id) ?? []);
  const isPair = ids.length === 2 && new Set(nodes).size === 2;
  return isPair && nodes.every(({ kind }) => kind === "concept") ? nodes : undefined;
}

const anything = ({ selection }: EditorContext) => !selection.edge && selection.chosen;

const onNode = (action: string) => (editor: EditorContext, node: GraphNode) =>
  editor.edit({ action, nodes: [node.id] });
const onEdge = (action: string) => (editor: EditorContext, edge: Edge) =>
  editor.edit({ action, nodes: [edge.head, edge.dependent], value: edge.label });

export const amr: LayerEditor = {
  textTitle: "PENMAN",
  placeholder: "(want-01 :ARG0 (boy))",
  hint: "Click a word to add it. Drag a node to its head: Alt shares, Shift merges.",
  colours:
    /(?<faint>(?<!\S)#.*|~e\.[\d,]+|(?<=\s)\/(?=\s))|(?<string>"(?:\\.|[^"\\])*")|(?<operator>:[\w-]+)|(?<variable>(?<=\()[^\s()]+(?=\s*\/))/g,
  cheatSheet: [
    ["(b / boy)", "a variable and its concept"],
    [":ARG0 (b / boy)", "a role, to a new node"],
    [":ARG0 b", "a re-entrancy"],
    [":ARG0-of", "an inverse role"],
    [":polarity -", "negation"],
    ["boy~e.1", "aligned to the second word"],
    ["Ctrl+Space", "what can be written here"],
  ],
  commands: [
    on(single, "C", "Concept", rename),
    on(nameable, "K", "Name", name),
    on((editor) => pairOf(editor, editor.selection.chosen), "J", "Merge", merge),
    on(bareWords, "C", "Add concept", (editor, words) =>
      add(editor, "word", words, chosenNode(editor)?.id),
    ),
    on(chosenEdge, "L", "Role", relabel),
    on(concept, "B", "Add below", (editor, node) => add(editor, "word", [], node.id)),
    on(anything, "M", "Template", (editor) =>
      add(editor, "template", chosenWords(editor), chosenNode(editor)?.id),
    ),
    on(
      (editor) => chosenWords(editor).length > 0 && chosenNode(editor),
      "G",
      "Align",
      (editor, node) => editor.edit({ action: "align", nodes: [node.id, ...chosenWords(editor)] }),
    ),
    on(concept, "X", "Negate", onNode("negate")),
    on(chosenEdge, "V", "Invert", onEdge("invert")),
    on(plainEdge, "Y", "Reify", onEdge("reify")),
    on(reification, "Y", "Dereify", onNode("dereify")),
    on(lowerConcept, "R", "Top", onNode("top")),
    on(single, "Delete", "Delete", onNode("delete")),
    on(
      (editor) => !single(editor) && chosenEdge(editor),
      "Delete",
      "Remove edge",
      onEdge("remove-edge"),
    ),
    tidy,
    {
      key: "~",
      label: "Show or hide alignment marks",
      unlisted: true,
      applies: () => true,
      run: toggleMarks,
    },
  ],
  typing: [alignmentMarks, typingPenman],
  completes: /[^\s()/]*/,
  helpsOnHover: true,
  help,
  link,
  activate(editor, id) {
    if (editor.layerState.node(id) || editor.selection.nodes.length) return false;
    editor.selection.only(id);
    void add(editor, "word", [id]);
    return true;
  },
  follow(editor) {
    drawAlternatives(editor);
    drawReview(editor);
  },
  drag(editor, from, to, shifted) {
    const pair = shifted && pairOf(editor, [from, to]);
    if (pair) {
      void merge(editor, pair);
      return true;
    }
    if (isWord(from) || !isWord(to) || from === "root") return false;
    void editor.edit({ action: "align", nodes: [from, to] });
    return true;
  },
  openEdge: relabel,
  openNode: rename,
  markWords: ({ drawn }) => ({ uncovered: (drawn.measures.uncovered ?? []) as number[] }),
  summary({ concepts, uncovered }) {
    const bare = (uncovered as number[]).length;
    const lack = bare ? ` · ${counted(bare, "word")} without one` : "";
    return `${counted(concepts as number, "concept")}${lack}`;
  },
};
