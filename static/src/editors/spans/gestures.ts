/** The edits of labelled spans. */

import type { Desk } from "../../desk/desk";
import { type Choice, pick } from "../../desk/picker";
import { type Sheet, wordId } from "../../desk/sheet";
import type { GraphNode } from "../../types";
import { likeliestFirst } from "../commands";
import { nextWithOpenSlot, sweptWords, textOf } from "../phrases";
import { chosenSpan, labelSlot, type Subject, spansOn } from "./chosen";

/** A longer one is searched by the layer, which knows how its labels combine. */
const LONGEST_PLAIN_LIST = 12;

export function titleOf(sheet: Sheet, { words }: Subject): string {
  return textOf(sheet, words) || "This sentence";
}

/** The parser may have weighed a label that is made of several, and so is in no list. */
export async function offers(sheet: Sheet, subject: Subject, typed = ""): Promise<Choice[]> {
  const guess = subject.span && sheet.start.guesses[labelSlot(subject.span)];
  const ask = () => sheet.suggest({ kind: "label", nodes: subject.words, typed });
  const listed = await (typed ? ask() : sheet.remembered(`labels of ${subject.words}`, ask));
  const weighed = (typed ? [] : (guess?.candidates ?? [])).map(([label]) => ({ label }));
  const unlisted = weighed.filter(({ label }) => !listed.some(({ value }) => value === label));
  return likeliestFirst(guess, [...listed, ...(sheet.layer.scheme ? [] : unlisted)]);
}

export async function label(desk: Desk, { span, words }: Subject, value: string): Promise<void> {
  if (span)
    return desk.edit({ action: "set", nodes: [span.id], key: "label", value }, labelSlot(span));
  return desk.edit({ action: "add", nodes: words, value });
}

export async function chooseLabel(desk: Desk, subject: Subject): Promise<void> {
  const { sheet } = desk;
  const { labels = {}, closed = false } = sheet.layer.label_sets[sheet.layer.name] ?? {};
  const isLong = Object.keys(labels).length > LONGEST_PLAIN_LIST;
  const search = (typed: string) => offers(sheet, subject, typed);
  const value = await pick({
    title: subject.words.length ? `Label of “${titleOf(sheet, subject)}”` : "Label of the sentence",
    anchor: desk.boxOf(subject.span?.id ?? subject.words[0] ?? ""),
    current: subject.span?.label,
    typed: closed ? "never" : "last",
    ...(isLong ? { search } : { choices: search("") }),
  });
  if (value) await label(desk, subject, value);
  else if (value === "" && subject.span) await reject(desk, subject.span);
}

function nextOpen({ sheet }: Desk, span: GraphNode): string | undefined {
  return nextWithOpenSlot(sheet, sheet.graph.nodes, span, (other) => [labelSlot(other)]);
}

export function accept(desk: Desk, span: GraphNode): void {
  const next = nextOpen(desk, span);
  desk.accept([labelSlot(span)]);
  desk.selection.collapse(next ?? span.id);
}

export function reject(desk: Desk, span: GraphNode): Promise<void> {
  desk.selection.collapse(nextOpen(desk, span) ?? wordId(span.words[0] ?? 0));
  return desk.edit({ action: "delete", nodes: [span.id] });
}

export function reshape(desk: Desk, action: string, span: GraphNode, words: string[]) {
  desk.selection.collapse(words[0]);
  return desk.edit({ action, nodes: [span.id, ...words] });
}

/** A word goes through the spans that it is in, and then stands for itself. */
export function click({ sheet, selection }: Desk, id: string): void {
  const turns = [...spansOn(sheet, id).map((span) => span.id), id];
  selection.only(turns[turns.indexOf(selection.nodes[0] ?? "") + 1] ?? turns[0] ?? id);
}

/** Over some of a selected span's words, it redraws that span. Elsewhere it starts a new one. */
export function sweep(desk: Desk, from: string, to: string): void {
  const words = sweptWords(from, to);
  const span = desk.selection.nodes.length ? chosenSpan(desk) : undefined;
  if (!words.length || desk.sheet.layer.scheme?.on === "sentences") return;
  if (span?.words.some((word) => words.includes(wordId(word)))) {
    void reshape(desk, "move", span, words);
    return;
  }
  desk.selection.collapse();
  desk.selection.extend(words);
  void chooseLabel(desk, { words });
}
