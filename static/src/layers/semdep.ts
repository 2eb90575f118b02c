import { chooseCell, labelChoices } from "../editor/columns";
import type { Column, EditorContext, LayerEditor } from "../editor/layer-editor";
import { wordNumber } from "../editor/layer-state";
import type { Edge } from "../types";
import { ARC_CHEAT_SHEET, arcsTo, askForLabel, rootCommand } from "./arcs";
import { columnCommand, detach, on, removeEdge, single } from "./commands";

const sense: Column = { key: "sense", title: "Sense" };

/** Draws an arc, or relabels the one that is there. With `alone`, the word's other heads go. */
async function join(
  editor: EditorContext,
  dependent: string,
  head: string,
  alone = false,
): Promise<void> {
  const edit = { action: "attach", nodes: [dependent, head], key: alone ? "replace" : "" };
  if (head === "root") return toggleTop(editor, dependent, edit.key);
  const { layerState } = editor;
  const arcs = arcsTo(editor, dependent);
  const arc = arcs.find((edge) => edge.head === head);
  // For a new arc, the word's role under another head is the best hint there is.
  const choices = labelChoices(layerState, "label", (arc ?? arcs[0])?.label_slot ?? "");
  const closed = layerState.layer.label_sets.label?.closed;
  const question = { noun: "Label", dependent, head, choices, current: arc?.label, closed };
  const value = await askForLabel(editor, question);
  if (value) await editor.edit({ ...edit, value }, `${dependent}.label:${head}`);
  else if (value === "" && arc) await removeEdge(editor, arc);
}

function toggleTop(editor: EditorContext, word: string, key: string): Promise<void> {
  const top = editor.layerState.graph.edges.find((edge) => edge.head_slot === `${word}.top`);
  if (top && !key) return removeEdge(editor, top);
  return editor.edit({ action: "attach", nodes: [word, "root"], key }, `${word}.top`);
}

function relabel(editor: EditorContext, edge: Edge) {
  return edge.head !== "root" && join(editor, edge.dependent, edge.head);
}

/** The selected arc, or else the chosen word's only one. */
function chosenArc(editor: EditorContext): Edge | undefined {
  const { edge } = editor.selection;
  const arcs = edge ? [edge] : arcsTo(editor, single(editor)?.id);
  return arcs.length === 1 && arcs[0]?.head !== "root" ? arcs[0] : undefined;
}

export const semdep: LayerEditor = {
  textTitle: "Text",
  placeholder: "eat top ARG1: Gulls ARG2: chips",
  hint: "Click a word and then a head; with Alt, its other heads go. Click a label to change it.",
  prompt: ({ selection }) =>
    selection.nodes.length === 1 ? "Now a head (with Alt, its only one), or:" : "",
  colours:
    /(?<faint>(?<!\S)(?:\/\/.*|(?:lemma|pos)=\S*)|~\d+)|(?<operator>(?<=\S\s+)\S+:(?!\S))|(?<variable>(?<=[^\s:]\s+)(?:top|unattached|sense=\S*)(?!\S))/g,
  cheatSheet: [
    ["a ARG1: b", "an arc from a to b"],
    ["a top", "the focus of the sentence"],
    ["a unattached", "a has no arcs"],
    ["a sense=v:e-i", "also lemma= and pos="],
    ...ARC_CHEAT_SHEET,
  ],
  commands: [
    on(chosenArc, "L", "Label", relabel),
    rootCommand("Top"),
    on(single, "X", "Unattached", (editor, { id, features }) => {
      const value = features.unattached ? "" : "yes";
      return editor.edit({ action: "set", nodes: [id], key: "unattached", value });
    }),
    columnCommand("F", sense),
    columnCommand("M", { key: "lemma", title: "Lemma" }),
    columnCommand("U", { key: "pos", title: "Tag" }),
    detach,
  ],
  namesWords: true,
  link: join,
  openEdge: relabel,
  openCaption: (editor, node) => chooseCell(editor, node, sense),
  markWords({ graph, words }) {
    const ends = graph.edges.flatMap(({ head, dependent }) => [head, dependent].map(wordNumber));
    return { absent: ends.length ? [...words.keys()].filter((word) => !ends.includes(word)) : [] };
  },
};
