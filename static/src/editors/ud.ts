import { type Column, chooseCell, labelChoices } from "../desk/columns";
import type { Desk } from "../desk/desk";
import { pick } from "../desk/picker";
import { rowNumber } from "../desk/table";
import type { Edge } from "../types";
import type { LayerEditor } from ".";
import { ARC_CRIB, askForLabel, rootCommand } from "./arcs";
import { columnCommand, detach, gesture, removalOf, single } from "./commands";

const lemma: Column = { key: "lemma", title: "Lemma" };
const upos: Column = { key: "upos", title: "UPOS" };
const feats: Column = { key: "feats", title: "Features", separator: "|" };
const deprel: Column = { key: "deprel", title: "Relation" };

const head: Column = {
  key: "head",
  title: "Head",
  cell(sheet, node) {
    const arc = sheet.graph.edges.find((edge) => edge.dependent === node.id && edge.kind === "arc");
    const parent = arc && sheet.node(arc.head);
    const value = parent ? rowNumber(sheet, parent) : "";
    return { value, shown: parent ? `${value} ${parent.label}` : "" };
  },
  choices(sheet, node) {
    const chances = new Map(sheet.guesses[`${node.id}.head`]?.candidates);
    return sheet.graph.nodes
      .filter((other) => other !== node && other.kind !== "empty")
      .map((other) => {
        const value = rowNumber(sheet, other);
        return { label: `${value} ${other.label}`, value, chance: chances.get(other.id) };
      })
      .sort((one, other) => (other.chance ?? 0) - (one.chance ?? 0));
  },
};

/** An enhanced edge, which takes the place of `replaced` if that is given. */
async function enhance(desk: Desk, dependent: string, parent: string, replaced?: Edge) {
  const value = await askForLabel(desk, {
    noun: "Enhanced relation",
    dependent,
    head: parent,
    current: replaced?.label ?? "",
    choices: labelChoices(desk.sheet, "deprel", replaced?.label_slot ?? `${dependent}.deprel`),
  });
  if (!value || value === replaced?.label) return;
  const added = desk.edit({ action: "attach-enhanced", nodes: [dependent, parent], value });
  await (replaced ? desk.ask(() => added.then(() => ({ edit: removalOf(replaced) }))) : added);
}

function relabel(desk: Desk, edge: Edge) {
  if (edge.kind === "secondary") return enhance(desk, edge.dependent, edge.head, edge);
  return chooseCell(desk, edge.dependent, deprel);
}

async function addEmptyNode(desk: Desk) {
  const nodes = desk.selection.chosen;
  const anchor = desk.boxOf(nodes[0] ?? "");
  const title = "The form of the empty node";
  const value = await pick({
    title,
    anchor,
    current: "",
    choices: [],
    typed: "first",
    opening: "",
  });
  if (value !== null) await desk.edit({ action: "add-empty", nodes, value });
}

export const ud: LayerEditor = {
  textTitle: "CoNLL-U",
  placeholder: "One line for each word, with CoNLL-U's ten columns",
  hint: "Click a word and then its head; with Alt, for an enhanced edge. Click a label to change it.",
  colours: /(?<faint>^\S+|(?<!\S)_(?!\S))/g,
  crib: [...ARC_CRIB, ["below", "enhanced edges"]],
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
      applies: (desk) => desk.selection.edge !== null || single(desk)?.kind === "word",
      run(desk) {
        const { edge, chosen } = desk.selection;
        return edge ? relabel(desk, edge) : chooseCell(desk, chosen[0] ?? "", deprel);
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
      applies: (desk) => desk.selection.chosen.length === 1,
      run: addEmptyNode,
    },
    gesture("X", "Remove empty node", "remove-empty", (desk) => single(desk)?.kind === "empty"),
  ],
  isSyntax: true,
  async link(desk, dependent, parent, secondary) {
    const empty = [dependent, parent].some((id) => desk.sheet.node(id)?.kind === "empty");
    if (secondary || empty) return enhance(desk, dependent, parent);
    const { sheet } = desk;
    await desk.edit({ action: "attach", nodes: [dependent, parent] }, `${dependent}.head`);
    if (parent !== "root" && desk.sheet === sheet) await chooseCell(desk, dependent, deprel);
  },
  openEdge: relabel,
  openCaption: (desk, node) => chooseCell(desk, node, upos),
  glosses: (sheet) =>
    sheet.graph.nodes
      .filter((node) => node.kind === "word")
      .map((node) => /(?:^|\|)Gloss=([^|]*)/.exec(node.features.misc ?? "")?.[1] ?? ""),
};
