/** What the editors of labelled arcs over words share. */

import type { Command, EditorContext } from "../editor/layer-editor";
import { type Choice, pick } from "../editor/picker";
import type { Edge } from "../types";
import { single } from "./commands";

export const ARC_CHEAT_SHEET: [string, string][] = [
  ["dashed", "proposed by the parser"],
  ["solid", "set or accepted by a person"],
  ["?", "the parser has doubts"],
];

interface ArcQuestion {
  /** What a label is called. */
  noun: string;
  dependent: string;
  head: string;
  choices: Choice[];
  /** The label that the arc has now. */
  current?: string;
  /** Whether only the choices will do. */
  closed?: boolean;
}

/** Resolves to null if the person backs out, and to nothing if they clear the label. */
export function askForLabel(editor: EditorContext, question: ArcQuestion): Promise<string | null> {
  const { noun, dependent, head, choices, current, closed } = question;
  return pick({
    title: `${noun} of “${editor.layerState.label(dependent)}” to “${editor.layerState.label(head)}”`,
    anchor: editor.boxOf(dependent),
    current,
    choices,
    typed: closed ? "never" : "last",
  });
}

/** The edges that lead to a node from other words. */
export function arcsTo({ layerState }: EditorContext, dependent: string | undefined): Edge[] {
  return layerState.graph.edges.filter(
    (edge) => edge.dependent === dependent && edge.head !== "root",
  );
}

/** Joins the chosen word to the root. */
export function rootCommand(label: string): Command {
  return {
    key: "R",
    label,
    applies: (editor) => Boolean(single(editor)),
    run: (editor) => editor.link(editor.selection.chosen[0] ?? "", "root", false),
  };
}
