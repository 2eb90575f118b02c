import { chooseCell, labelChoices } from "../editor/columns";
import type { Column, EditorContext, LayerEditor } from "../editor/layer-editor";
import { pick } from "../editor/picker";
import { rowNumber } from "../editor/table";
import type { Edge } from "../types";
import { ARC_CHEAT_SHEET, askForLabel, rootCommand } from "./arcs";
import { columnCommand, detach, gesture, removalOf, single } from "./commands";

const lemma: Column = { key: "lemma", title: "Lemma" };
const upos: Column = { key: "upos", title: "UPOS" };
const feats: Column = { key: "feats", title: "Features", separator: "|" };
const deprel: Column = { key: "deprel", title: "Relation" };

const head: Column = {
  key: "head",
  title: "Head",
  cell(layerState, node) {
    const arc = layerState.graph.edges.find(
      (edge) => edge.dependent === node.id && edge.kind === "arc",
    );
    const parent = arc && layerState.node(arc.head);
    const value = parent ? rowNumber(layerState, parent) : "";
    return { value, shown: parent ? `${value} ${parent.label}` : "" };
  },
  choices(layerState, node) {
    const chances = new Map(layerState.guesses[`${node.id}.head`]?.candidates);
    return layerState.graph.nodes
      .filter((other) => other !== node && other.kind !== "empty")
      .map((other) => {
        const value = rowNumber(layerState, other);
        return { label: `${value} ${other.label}`, value, chance: chances.get(other.id) };
      })
      .sort((one, other) => (other.chance ?? 0) - (one.chance ?? 0));
  },
};

/** An enhanced edge, which takes the place of `replaced` if that is given. */
async function enhance(editor: EditorContext, dependent: string, parent: string, replaced?: Edge) {
  const value = await askForLabel(editor, {
    noun: "Enhanced relation",
    dependent,
    head: parent,
    current: replaced?.label ?? "",
    choices: labelChoices(
      editor.layerState,
      "deprel",
      replaced?.label_slot ?? `${dependent}.deprel`,
    ),
  });
  if (!value || value === replaced?.label) return;
  const added = editor.edit({ action: "attach-enhanced", nodes: [dependent, parent], value });
  await (replaced ? editor.ask(() => added.then(() => ({ edit: removalOf(replaced) }))) : added);
}

function relabel(editor: EditorContext, edge: Edge) {
  if (edge.kind === "secondary") return enhance(editor, edge.dependent, edge.head, edge);
  return chooseCell(editor, edge.dependent, deprel);
}

async function addEmptyNode(editor: EditorContext) {
  const nodes = editor.selection.chosen;
  const anchor = editor.boxOf(nodes[0] ?? "");
  const title = "The form of the empty node";
  const value = await pick({
    title,
    anchor,
    current: "",
    choices: [],
    typed: "first",
    opening: "",
  });
  if (value !== null) await editor.edit({ action: "add-empty", nodes, value });
}

export const ud: LayerEditor = {
  textTitle: "CoNLL-U",
  placeholder: "One line for each word, with CoNLL-U's ten columns",
  hint: "Click a word and then its head; with Alt, for an enhanced edge. Click a label to change it.",
  colours: /(?<faint>^\S+|(?<!\S)_(?!\S))/g,
  cheatSheet: [...ARC_CHEAT_SHEET, ["below", "enhanced edges"]],
  table: [
    lemma,
    upos,
    { key: "xpos", title: "XPOS" },
    feats,
    head,
    deprel,
    { key: "deps", title: "Enhanced", separator: "|" },
    { key: "misc", title: "Misc", separator: "|" },
  ],
  commands: [
    {
      key: "L",
      label: "Relation",
      applies: (editor) => editor.selection.edge !== null || single(editor)?.kind === "word",
      run(editor) {
        const { edge, chosen } = editor.selection;
        return edge ? relabel(editor, edge) : chooseCell(editor, chosen[0] ?? "", deprel);
      },
    },
    columnCommand("U", upos),
    columnCommand("M", lemma),
    columnCommand("F", feats),
    rootCommand("Root"),
    detach,
    {
      key: "O",
      label: "Add empty node",
      applies: (editor) => editor.selection.chosen.length === 1,
      run: addEmptyNode,
    },
    gesture("X", "Remove empty node", "remove-empty", (editor) => single(editor)?.kind === "empty"),
  ],
  isSyntax: true,
  async link(editor, dependent, parent, secondary) {
    const empty = [dependent, parent].some((id) => editor.layerState.node(id)?.kind === "empty");
    if (secondary || empty) return enhance(editor, dependent, parent);
    const { layerState } = editor;
    await editor.edit({ action: "attach", nodes: [dependent, parent] }, `${dependent}.head`);
    if (parent !== "root" && editor.layerState === layerState)
      await chooseCell(editor, dependent, deprel);
  },
  openEdge: relabel,
  openCaption: (editor, node) => chooseCell(editor, node, upos),
  misc: (layerState) =>
    layerState.graph.nodes
      .filter((node) => node.kind === "word")
      .map((node) => node.features.misc ?? ""),
};
