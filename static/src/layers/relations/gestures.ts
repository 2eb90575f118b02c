/** The edits of spans, relations and their attributes. */

import type { EditorContext } from "../../editor/layer-editor";
import { wordId, wordNumber } from "../../editor/layer-state";
import { type Choice, pick } from "../../editor/picker";
import { toast } from "../../overlays";
import { type NamedSpan, surroundings } from "../../surroundings";
import type { Edge, Edit, GraphNode } from "../../types";
import { draggedWords, textOf } from "../phrases";
import { label as labelSpan } from "../spans/gestures";
import { chosenSpan, type Subject, spansOn } from "../spans/selection";
import * as ends from "./ends";
import { attributesFor, joinsWords, relationsBetween, spanLabels } from "./scheme";

const MOST_LISTED = 200;
const ATTRIBUTE_GAP = " · ";

const quote = ({ text }: ends.End) => `“${text.length > 40 ? `${text.slice(0, 39)}…` : text}”`;
const openness = ({ layerState }: EditorContext) => (layerState.layer.scheme ? "never" : "last");

export async function chooseLabel(editor: EditorContext, subject: Subject): Promise<void> {
  const { layerState } = editor;
  if (joinsWords(layerState.layer)) return editor.edit({ action: "add", nodes: subject.words });
  const value = await pick({
    title: `Label of “${textOf(layerState, subject.words)}”`,
    anchor: editor.boxOf(subject.span?.id ?? subject.words[0] ?? ""),
    current: subject.span?.label || undefined,
    choices: spanLabels(layerState.layer),
    typed: openness(editor),
  });
  if (value) await setLabel(editor, subject, value);
}

export function setLabel(editor: EditorContext, subject: Subject, value: string): Promise<void> {
  editor.selection.collapse(subject.span?.id ?? subject.words[0]);
  return labelSpan(editor, subject, value);
}

/** A span takes the name that its new words would have, unless another sentence uses its own. */
export async function reshape(editor: EditorContext, span: GraphNode, words: string[]) {
  const key = (await ends.isNeededElsewhere(editor, [span.id])) ? "" : "rename";
  editor.selection.collapse(words[0]);
  return editor.edit({ action: "move", nodes: [span.id, ...words], key });
}

export async function removeSpan(editor: EditorContext, span: GraphNode): Promise<void> {
  const isNeeded = ends.linksTo(ends.nameOf(span), ends.spansAround()).length > 0;
  editor.selection.collapse(wordId(span.words[0] ?? 0));
  await editor.edit({ action: "delete", nodes: [span.id] });
  if (isNeeded) toast("A relation in another sentence led to this span. Undo brings it back.");
}

function askForRelation(
  editor: EditorContext,
  source: ends.End,
  target: ends.End,
  current?: string,
): Promise<string | null> | string | null {
  const { layer } = editor.layerState;
  const choices = relationsBetween(layer, source.label ?? "", target.label);
  if (layer.scheme && !choices.length) {
    const isTurned = relationsBetween(layer, target.label ?? "", source.label).length > 0;
    const advice = isTurned ? " One leads the other way." : "";
    toast(`No relation of this scheme leads from ${source.label} to ${target.label}.${advice}`);
    return null;
  }
  if (layer.scheme && choices.length === 1 && current === undefined)
    return choices[0]?.label ?? null;
  const title = `From ${quote(source)} to ${quote(target)}`;
  const anchor = editor.boxOf(source.id);
  return pick({ title, anchor, current, choices, typed: openness(editor) });
}

/** Resolves to whether a relation was drawn. */
export async function relate(editor: EditorContext, from: string, target: ends.End) {
  const source = ends.endOf(editor.layerState, from);
  if (source.id === target.id || ends.isDistant(source.id)) return false;
  const value = await askForRelation(editor, source, target);
  if (!value) return false;
  editor.selection.collapse(source.id);
  await editor.edit({ action: "attach", nodes: [target.id, source.id], value });
  return true;
}

/** Sentences that are spelled alike give their spans the same names, which no relation can use. */
export function relateAcross(editor: EditorContext, from: string, span: NamedSpan) {
  const all = [...ends.spansAround(), ...ends.ownSpans(editor.layerState)];
  const starts = all.filter(({ name, continued }) => name === span.name && !continued);
  if (starts.length < 2) return relate(editor, from, ends.endFor(editor.layerState, span));
  return toast("Two sentences have this very span. In its own, add a name to its line: #name");
}

/** The sentence's spans and those near by are offered at once. What is typed is sought in all. */
export async function chooseTarget(editor: EditorContext, from: string): Promise<unknown> {
  const { layerState } = editor;
  const source = ends.endOf(layerState, from);
  const known = new Map<string, { span: NamedSpan; where: string }>();
  const add = (spans: NamedSpan[], where: string) => {
    for (const span of spans.filter(({ name }) => !known.has(name))) {
      const fits = relationsBetween(layerState.layer, source.label ?? "", span.kind).length > 0;
      const isOther = ends.endFor(layerState, span).id !== source.id;
      if (isOther && (fits || !layerState.layer.scheme)) known.set(span.name, { span, where });
    }
  };
  const { before, after } = surroundings.neighbours();
  add(ends.ownSpans(layerState), "");
  add(before.reverse(), "earlier");
  add(after, "later");
  let whole: Promise<void> | undefined;
  const search = async (typed: string) => {
    if (typed) {
      whole ??= surroundings.names().then((names) => {
        const firsts = names.map(({ first }) => first);
        add(firsts, "further away");
      });
      await whole;
    }
    const offered = [...known].map(([value, { span, where }]) => ({
      label: span.text,
      value,
      hint: [span.kind, where].filter(Boolean).join(" · "),
    }));
    const fits = ({ label, hint }: Choice) =>
      `${label} ${hint}`.toLowerCase().includes(typed.toLowerCase());
    return offered.filter(fits).slice(0, MOST_LISTED);
  };
  const title = `From ${quote(source)} to`;
  const name = await pick({ title, anchor: editor.boxOf(source.id), search, typed: "never" });
  const chosen = known.get(name ?? "");
  return chosen && relateAcross(editor, from, chosen.span);
}

const editOf = (action: string, { head, dependent, label }: Edge): Edit => ({
  action,
  nodes: [head, dependent],
  value: label,
});

export function relabel(editor: EditorContext, edge: Edge, value: string): Promise<void> {
  return editor.edit({ ...editOf("relabel", edge), key: edge.label, value }, edge.label_slot ?? "");
}

export async function chooseRelation(editor: EditorContext, edge: Edge): Promise<void> {
  const [source, target] = [edge.head, edge.dependent].map((id) =>
    ends.endOf(editor.layerState, id),
  );
  const value = source && target && (await askForRelation(editor, source, target, edge.label));
  if (value) await relabel(editor, edge, value);
  else if (value === "") await removeRelation(editor, edge);
}

export function reverse(editor: EditorContext, edge: Edge): Promise<void> {
  editor.selection.collapse(edge.dependent);
  return editor.edit(editOf("reverse", edge));
}

/** Plain words stop being spans with their last relation. */
export async function removeRelation(editor: EditorContext, edge: Edge): Promise<void> {
  const isPlain = joinsWords(editor.layerState.layer);
  const tidies = isPlain && !(await ends.isNeededElsewhere(editor, [edge.head, edge.dependent]));
  editor.selection.collapse(wordId(ends.nodeOf(editor.layerState, edge.head)?.words[0] ?? 0));
  return editor.edit(editOf(tidies ? "unlink" : "remove-edge", edge));
}

/** A span's or a relation's attributes, by their names. One that is only set has `yes`. */
export function attributesOf(editor: EditorContext, owner: GraphNode | Edge): Map<string, string> {
  if ("features" in owner) {
    const isAttribute = (key: string) => !/^(label|name)$| → /.test(key);
    return new Map(Object.entries(owner.features).filter(([key]) => isAttribute(key)));
  }
  const [source, target] = [owner.head, owner.dependent].map((id) =>
    ends.nodeOf(editor.layerState, id),
  );
  const said = source?.features[`${owner.label} → ${target?.caption}`]?.split(ATTRIBUTE_GAP) ?? [];
  const pairs = said.map((each) => /^([^=]*)=?(.*)$/s.exec(each) ?? []);
  return new Map(pairs.map(([, key = "", value]) => [key, value || "yes"]));
}

/** A flag is switched at once. `wanted` names the attribute, which is otherwise asked for. */
export async function setAttribute(editor: EditorContext, owner: GraphNode | Edge, wanted = "") {
  const offered = attributesFor(editor.layerState.layer, owner.label);
  const said = attributesOf(editor, owner);
  const anchor = editor.boxOf("features" in owner ? owner.id : owner.head);
  const choices = offered.map(({ name, description }) => ({
    label: name,
    hint: said.has(name) ? `now ${said.get(name)}` : description,
  }));
  const title = `Attribute of ${owner.label || "the span"}`;
  const key = wanted || (await pick({ title, anchor, choices, typed: openness(editor) }));
  if (!key) return;
  const { values = ["yes", "*"] } = offered.find(({ name }) => name === key) ?? {};
  const listed = values.filter((value) => value !== "*").map((label) => ({ label }));
  const typed = values.includes("*") ? "first" : "never";
  const flag = said.has(key) ? "" : "yes";
  const value = values.length
    ? await pick({ title: key, anchor, current: said.get(key), choices: listed, typed })
    : flag;
  if (value === null) return;
  if ("features" in owner) return editor.edit({ action: "set", nodes: [owner.id], key, value });
  return editor.edit({ ...editOf("set-edge", owner), key: `${owner.label} ${key}`, value });
}

/** The span, or the plain word, that has been picked as a relation's source. */
export function pickedSource({ selection, layerState }: EditorContext): string | undefined {
  const [id, ...others] = selection.nodes;
  const canBe =
    id && (wordNumber(id) === null ? !ends.isDistant(id) : joinsWords(layerState.layer));
  return canBe && !others.length ? id : undefined;
}

/**
 * With a span picked, a click on another draws a relation. Otherwise a word goes through the
 * spans that it is in, and then stands for itself.
 */
export async function click(editor: EditorContext, id: string): Promise<void> {
  const { layerState, selection } = editor;
  const [source, isWord] = [pickedSource(editor), wordNumber(id) !== null];
  const onIt = isWord ? spansOn(layerState, id).map((span) => span.id) : [];
  const turns = [...onIt, id];
  const target = isWord && !joinsWords(layerState.layer) ? onIt[0] : id;
  if (source && target && !turns.includes(source)) {
    const isDrawn = await relate(editor, source, ends.endOf(layerState, target));
    if (isDrawn) return;
  }
  const arriving = layerState.graph.edges.find(({ dependent }) => dependent === id);
  if (ends.isDistant(id) && arriving) selection.pickEdge(arriving);
  else if (source === id) selection.collapse(id);
  else selection.only(turns[turns.indexOf(selection.nodes[0] ?? "") + 1] ?? turns[0] ?? id);
}

/** From a span's label, it draws a relation. Over words, it marks a span or redraws the chosen. */
export function drag(editor: EditorContext, from: string, to: string): unknown {
  const { layerState, selection } = editor;
  const words = draggedWords(from, to);
  if (!words.length) {
    const [source, target] = [from, to].map((id) =>
      joinsWords(layerState.layer) ? id : (spansOn(layerState, id)[0]?.id ?? id),
    );
    return source && target && relate(editor, source, ends.endOf(layerState, target));
  }
  const span = selection.nodes.length ? chosenSpan(editor) : undefined;
  if (span?.words.some((word) => words.includes(wordId(word)))) return reshape(editor, span, words);
  selection.collapse();
  selection.extend(words);
  return chooseLabel(editor, { words });
}
