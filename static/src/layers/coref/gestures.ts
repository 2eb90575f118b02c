/** The edits of mentions and of their entities. */

import { counted } from "../../dom";
import type { EditorContext } from "../../editor/layer-editor";
import { wordId, wordNumber } from "../../editor/layer-state";
import { type Choice, pick } from "../../editor/picker";
import { surroundings } from "../../surroundings";
import type { GraphNode } from "../../types";
import { draggedWords, pathToRoot, phraseOf, textOf } from "../phrases";
import { reshape } from "../spans/gestures";
import { chosenSpan, labelSlot, type Subject, subjectOf } from "../spans/selection";
import { type Entity, entitiesNear, entityOf, newName } from "./entities";

/** No entity can have this name, which has a space. */
const NEW_ENTITY = " new";

const numbersOf = (words: string[]) => words.flatMap((id) => wordNumber(id) ?? []);

/** The chosen mention or words. A word that is merely clicked stands for its phrase. */
export function mentionOf(editor: EditorContext): Subject | undefined {
  const subject = subjectOf(editor);
  const [word, ...others] = numbersOf(subject?.words ?? []);
  if (subject?.span || word === undefined || others.length) return subject;
  return { words: phraseOf(editor, word, []).map(wordId) };
}

export function titleOf({ layerState }: EditorContext, { span, words }: Subject): string {
  return textOf(layerState, words) || span?.caption || "";
}

export function candidates(editor: EditorContext, { span, words }: Subject): Entity[] {
  const entities = entitiesNear(editor, Math.min(...numbersOf(words)));
  return entities.filter(({ name }) => name !== span?.label);
}

export function describe({ type, mentions, nearest, text }: Entity): string {
  const said = [type, counted(mentions, "mention"), nearest && nearest !== text && `“${nearest}”`];
  return said.filter(Boolean).join(" · ");
}

export function refer(editor: EditorContext, subject: Subject, name: string, type: string) {
  const { span, words } = subject;
  editor.selection.collapse(span?.id ?? words.at(-1));
  if (!span) return editor.edit({ action: "add", nodes: words, key: type, value: name });
  const value = `${name} ${type}`;
  return editor.edit({ action: "set", nodes: [span.id], key: "label", value }, labelSlot(span));
}

function headOf(editor: EditorContext, words: string[]): number {
  const depth = (word: number) => pathToRoot(editor, word).length;
  const [highest = 0] = numbersOf(words)
    .reverse()
    .sort((one, other) => depth(one) - depth(other));
  return highest;
}

const anchorOf = (editor: EditorContext, { span, words }: Subject) =>
  editor.boxOf(span?.id ?? words[0] ?? "");
const subjectFor = (span: GraphNode): Subject => ({ span, words: span.words.map(wordId) });

function askForType(editor: EditorContext, subject: Subject): Promise<string | null> {
  const { labels = {}, closed = false } = editor.layerState.layer.label_sets.type ?? {};
  return pick({
    title: `Type of “${titleOf(editor, subject)}”`,
    anchor: anchorOf(editor, subject),
    current: subject.span?.features.type,
    choices: Object.entries(labels).map(([label, hint]) => ({ label, hint })),
    typed: closed ? "never" : "last",
  });
}

/** Those near by are offered at once. What is typed is looked for in the whole document. */
async function askForEntity(
  editor: EditorContext,
  subject: Subject,
  title: string,
  first: Choice[] = [],
): Promise<Pick<Entity, "name" | "type"> | null> {
  const known = new Map(candidates(editor, subject).map((entity) => [entity.name, entity]));
  let whole: Promise<void> | undefined;
  const search = async (typed: string) => {
    if (typed) {
      whole ??= surroundings.names().then((names) => {
        for (const { first, spans } of names.filter(({ first }) => !known.has(first.name))) {
          const entity = { name: first.name, type: first.kind, text: first.text, mentions: spans };
          if (first.name !== subject.span?.label) known.set(first.name, entity);
        }
      });
      await whole;
    }
    const offered = [...known.values()].map((each) => ({
      label: each.text,
      value: each.name,
      hint: describe(each),
    }));
    const fits = ({ label, value, hint }: Choice) =>
      `${label} ${value} ${hint}`.toLowerCase().includes(typed.toLowerCase());
    return [...first, ...offered].filter(fits);
  };
  const anchor = anchorOf(editor, subject);
  const name = await pick({ title, anchor, search, typed: "never" });
  return name ? { name, type: known.get(name)?.type ?? "" } : null;
}

export async function startEntity(editor: EditorContext, subject: Subject): Promise<void> {
  const type = await askForType(editor, subject);
  if (type !== null)
    await refer(editor, subject, newName(editor, headOf(editor, subject.words)), type);
}

export async function chooseEntity(editor: EditorContext, subject: Subject): Promise<void> {
  const title = `“${titleOf(editor, subject)}” refers to`;
  const first = [{ label: "A new entity", value: NEW_ENTITY }];
  const chosen = await askForEntity(editor, subject, title, first);
  if (chosen?.name === NEW_ENTITY) await startEntity(editor, subject);
  else if (chosen) await refer(editor, subject, chosen.name, chosen.type);
}

/** An entity has one type, so all of its mentions change. */
export async function retype(editor: EditorContext, span: GraphNode): Promise<void> {
  const kind = await askForType(editor, subjectFor(span));
  if (kind !== null) await surroundings.rename({ old: span.label, new: span.label, kind });
}

export async function merge(editor: EditorContext, span: GraphNode): Promise<void> {
  const title = `Every mention of “${entityOf(editor, span)?.text}” refers to`;
  const chosen = await askForEntity(editor, subjectFor(span), title);
  if (chosen) await surroundings.rename({ old: span.label, new: chosen.name, kind: chosen.type });
}

export function split(editor: EditorContext, span: GraphNode): Promise<void> {
  const name = newName(editor, headOf(editor, span.words.map(wordId)));
  return surroundings.rename({ old: span.label, new: name, from_word: span.words[0] ?? 0 });
}

/** Adds an entity to a list of the mention's, or takes it out if it is there. */
export const toggleLink =
  (key: string, says: string) => async (editor: EditorContext, span: GraphNode) => {
    const subject = subjectFor(span);
    const chosen = await askForEntity(editor, subject, `“${titleOf(editor, subject)}” ${says}`);
    if (!chosen) return;
    const links = span.features[key]?.split(",") ?? [];
    const others = links.filter((link) => link.split(":")[0] !== chosen.name);
    const value = (others.length < links.length ? others : [...links, chosen.name]).join(",");
    await editor.edit({ action: "set", nodes: [span.id], key, value });
  };

/** Over some of a selected mention's words, it redraws that one. Elsewhere it starts another. */
export function dragOverWords(editor: EditorContext, from: string, to: string): void {
  const words = draggedWords(from, to);
  const span = editor.selection.nodes.length ? chosenSpan(editor) : undefined;
  if (span?.words.some((word) => words.includes(wordId(word))))
    void reshape(editor, "move", span, words);
  else if (words.length) {
    editor.selection.collapse();
    editor.selection.extend(words);
  }
}
