/** The edits of labelled spans. */

import type { EditorContext } from "../../editor/layer-editor";
import { type LayerState, wordId } from "../../editor/layer-state";
import { type Choice, pick } from "../../editor/picker";
import type { GraphNode } from "../../types";
import { likeliestFirst } from "../commands";
import { draggedWords, nextWithOpenSlot, textOf } from "../phrases";
import { chosenSpan, labelSlot, type Subject, spansOn } from "./selection";

/** A longer one is searched by the layer, which knows how its labels combine. */
const LONGEST_PLAIN_LIST = 12;

export function titleOf(layerState: LayerState, { words }: Subject): string {
  return textOf(layerState, words) || "This sentence";
}

/** The parser may have weighed a label that is made of several, and so is in no list. */
export async function offers(
  layerState: LayerState,
  subject: Subject,
  typed = "",
): Promise<Choice[]> {
  const guess = subject.span && layerState.start.guesses[labelSlot(subject.span)];
  const ask = () => layerState.suggest({ kind: "label", nodes: subject.words, typed });
  const listed = await (typed ? ask() : layerState.cached(`labels of ${subject.words}`, ask));
  const weighed = (typed ? [] : (guess?.candidates ?? [])).map(([label]) => ({ label }));
  const unlisted = weighed.filter(({ label }) => !listed.some(({ value }) => value === label));
  return likeliestFirst(guess, [...listed, ...(layerState.layer.scheme ? [] : unlisted)]);
}

export async function label(
  editor: EditorContext,
  { span, words }: Subject,
  value: string,
): Promise<void> {
  if (span)
    return editor.edit({ action: "set", nodes: [span.id], key: "label", value }, labelSlot(span));
  return editor.edit({ action: "add", nodes: words, value });
}

export async function chooseLabel(editor: EditorContext, subject: Subject): Promise<void> {
  const { layerState } = editor;
  const { labels = {}, closed = false } = layerState.layer.label_sets[layerState.layer.name] ?? {};
  const isLong = Object.keys(labels).length > LONGEST_PLAIN_LIST;
  const search = (typed: string) => offers(layerState, subject, typed);
  const value = await pick({
    title: subject.words.length
      ? `Label of “${titleOf(layerState, subject)}”`
      : "Label of the sentence",
    anchor: editor.boxOf(subject.span?.id ?? subject.words[0] ?? ""),
    current: subject.span?.label,
    typed: closed ? "never" : "last",
    ...(isLong ? { search } : { choices: search("") }),
  });
  if (value) await label(editor, subject, value);
  else if (value === "" && subject.span) await reject(editor, subject.span);
}

function nextOpen({ layerState }: EditorContext, span: GraphNode): string | undefined {
  return nextWithOpenSlot(layerState, layerState.graph.nodes, span, (other) => [labelSlot(other)]);
}

export function accept(editor: EditorContext, span: GraphNode): void {
  const next = nextOpen(editor, span);
  editor.accept([labelSlot(span)]);
  editor.selection.collapse(next ?? span.id);
}

export function reject(editor: EditorContext, span: GraphNode): Promise<void> {
  editor.selection.collapse(nextOpen(editor, span) ?? wordId(span.words[0] ?? 0));
  return editor.edit({ action: "delete", nodes: [span.id] });
}

export function reshape(editor: EditorContext, action: string, span: GraphNode, words: string[]) {
  editor.selection.collapse(words[0]);
  return editor.edit({ action, nodes: [span.id, ...words] });
}

/** A word goes through the spans that it is in, and then stands for itself. */
export function click({ layerState, selection }: EditorContext, id: string): void {
  const turns = [...spansOn(layerState, id).map((span) => span.id), id];
  selection.only(turns[turns.indexOf(selection.nodes[0] ?? "") + 1] ?? turns[0] ?? id);
}

/** Over some of a selected span's words, it redraws that span. Elsewhere it starts a new one. */
export function dragOverWords(editor: EditorContext, from: string, to: string): void {
  const words = draggedWords(from, to);
  const span = editor.selection.nodes.length ? chosenSpan(editor) : undefined;
  if (!words.length || editor.layerState.layer.scheme?.on === "sentences") return;
  if (span?.words.some((word) => words.includes(wordId(word)))) {
    void reshape(editor, "move", span, words);
    return;
  }
  editor.selection.collapse();
  editor.selection.extend(words);
  void chooseLabel(editor, { words });
}
