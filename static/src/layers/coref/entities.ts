/** The entities that the sentence on show and its neighbours mention. */

import type { EditorContext } from "../../editor/layer-editor";
import { type NamedSpan, spansOf, surroundings } from "../../surroundings";
import type { GraphNode } from "../../types";

export interface Entity {
  name: string;
  type: string;
  /** The words of its first mention. */
  text: string;
  mentions: number;
  /** The words of its mention nearest to the place in question. */
  nearest?: string;
}

/** Those mentioned last before `word` come first, and then those that are mentioned later. */
export function entitiesNear({ layerState }: EditorContext, word: number): Entity[] {
  const own = spansOf(layerState);
  const { before, after } = surroundings.neighbours();
  const isEarlier = (span: NamedSpan) => (span.words[0] ?? 0) < word;
  const earlier = [...before, ...own.filter(isEarlier)];
  const later = [...own.filter((span) => !isEarlier(span)), ...after];
  const found = new Map<string, Entity>();
  for (const { name, kind, text } of [...earlier, ...later]) {
    const entity = found.get(name) ?? { name, type: kind, text, mentions: 0 };
    found.set(name, { ...entity, mentions: entity.mentions + 1 });
  }
  const listed = new Map<string, Entity>();
  for (const { name, text } of [...earlier.reverse(), ...later]) {
    const entity = found.get(name);
    if (entity && !listed.has(name)) listed.set(name, { ...entity, nearest: text });
  }
  return [...listed.values()];
}

export function entityOf(editor: EditorContext, mention: GraphNode): Entity | undefined {
  return entitiesNear(editor, 0).find(({ name }) => name === mention.label);
}

/** After its head and its sentence, so that people who work apart give one entity one name. */
export function newName(editor: EditorContext, head: number): string {
  const letters = (editor.layerState.words[head] ?? "").toLowerCase().match(/\p{L}\p{M}*/gu) ?? [];
  const stem = `${letters.slice(0, 12).join("") || "entity"}${surroundings.sentenceId() ?? ""}`;
  const taken = new Set(entitiesNear(editor, 0).map(({ name }) => name));
  let name = stem;
  for (let again = 2; taken.has(name); again++) name = `${stem}.${again}`;
  return name;
}
