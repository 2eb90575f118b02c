/** The span or the words that a person is working on. */

import type { Desk } from "../../desk/desk";
import { type Sheet, wordId, wordNumber } from "../../desk/sheet";
import type { GraphNode } from "../../types";
import { chosenWords } from "../commands";

/** What a label would go on: a span that is there, or else new words. Neither is the sentence. */
export interface Subject {
  span?: GraphNode;
  words: string[];
}

export function labelSlot(span: GraphNode): string {
  return `${span.id}.label`;
}

/** The shortest first. */
export function spansOn(sheet: Sheet, word: string): GraphNode[] {
  return sheet.nodesOn(word).sort((one, other) => one.words.length - other.words.length);
}

/** One that is selected. With nothing selected, the one at the cursor. */
export function chosenSpan({ sheet, selection }: Desk): GraphNode | undefined {
  if (sheet.layer.scheme?.on === "sentences") return sheet.graph.nodes[0];
  const span = sheet.graph.nodes.find(({ id }) => selection.chosen.includes(id));
  return span ?? (selection.nodes.length ? undefined : spansOn(sheet, selection.cursor ?? "")[0]);
}

/** Selected as well as a span, they are to change its shape. */
export function selectedWords({ selection }: Desk): string[] {
  return selection.nodes.filter((id) => wordNumber(id) !== null);
}

export function subjectOf(desk: Desk): Subject | undefined {
  const span = chosenSpan(desk);
  if (desk.sheet.layer.scheme?.on === "sentences") return { span, words: [] };
  const own = span?.words.map(wordId) ?? [];
  if (span && !selectedWords(desk).length) return { span, words: own };
  const words = [...new Set([...own, ...chosenWords(desk)])];
  return words.length ? { words } : undefined;
}
