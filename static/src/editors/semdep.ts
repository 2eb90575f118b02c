import { type Column, chooseCell, labelChoices } from "../desk/columns";
import type { Desk } from "../desk/desk";
import { wordNumber } from "../desk/sheet";
import type { Edge } from "../types";
import type { LayerEditor } from ".";
import { ARC_CRIB, arcsTo, askForLabel, rootCommand } from "./arcs";
import { columnCommand, detach, on, removeEdge, single } from "./commands";

const sense: Column = { key: "sense", title: "Sense" };

/** Draws an arc, or relabels the one that is there. With `alone`, the word's other heads go. */
async function join(desk: Desk, dependent: string, head: string, alone = false): Promise<void> {
  const edit = { action: "attach", nodes: [dependent, head], key: alone ? "replace" : "" };
  if (head === "root") return toggleTop(desk, dependent, edit.key);
  const { sheet } = desk;
  const arcs = arcsTo(desk, dependent);
  const arc = arcs.find((edge) => edge.head === head);
  // For a new arc, the word's role under another head is the best hint there is.
  const choices = labelChoices(sheet, "label", (arc ?? arcs[0])?.label_slot ?? "");
  const closed = sheet.layer.label_sets.label?.closed;
  const question = { noun: "Label", dependent, head, choices, current: arc?.label, closed };
  const value = await askForLabel(desk, question);
  if (value) await desk.edit({ ...edit, value }, `${dependent}.label:${head}`);
  else if (value === "" && arc) await removeEdge(desk, arc);
}

function toggleTop(desk: Desk, word: string, key: string): Promise<void> {
  const top = desk.sheet.graph.edges.find((edge) => edge.head_slot === `${word}.top`);
  if (top && !key) return removeEdge(desk, top);
  return desk.edit({ action: "attach", nodes: [word, "root"], key }, `${word}.top`);
}

function relabel(desk: Desk, edge: Edge) {
  return edge.head !== "root" && join(desk, edge.dependent, edge.head);
}

/** The selected arc, or else the chosen word's only one. */
function chosenArc(desk: Desk): Edge | undefined {
  const { edge } = desk.selection;
  const arcs = edge ? [edge] : arcsTo(desk, single(desk)?.id);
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
  crib: [
    ["a ARG1: b", "an arc from a to b"],
    ["a top", "the focus of the sentence"],
    ["a unattached", "a has no arcs"],
    ["a sense=v:e-i", "also lemma= and pos="],
    ...ARC_CRIB,
  ],
  commands: [
    on(chosenArc, "L", "Label", relabel),
    rootCommand("Top"),
    on(single, "X", "Unattached", (desk, { id, features }) => {
      const value = features.unattached ? "" : "yes";
      return desk.edit({ action: "set", nodes: [id], key: "unattached", value });
    }),
    columnCommand("F", sense),
    columnCommand("M", { key: "lemma", title: "Lemma" }),
    columnCommand("U", { key: "pos", title: "Tag" }),
    detach,
  ],
  namesWords: true,
  link: join,
  openEdge: relabel,
  openCaption: (desk, node) => chooseCell(desk, node, sense),
  markWords({ graph, words }) {
    const ends = graph.edges.flatMap(({ head, dependent }) => [head, dependent].map(wordNumber));
    return { absent: ends.length ? [...words.keys()].filter((word) => !ends.includes(word)) : [] };
  },
};
