/** The edits of frames, each with the questions that it has to ask first. */

import type { EditorContext } from "../../editor/layer-editor";
import { type Choice, pick } from "../../editor/picker";
import type { Edit, GraphNode } from "../../types";
import { likeliestFirst } from "../commands";
import { nextWithOpenSlot, textOf } from "../phrases";
import { elementsOf, instancesOf, type RoleSlot, release, targetsOf } from "./selection";

function choose(
  editor: EditorContext,
  kind: string,
  node: GraphNode,
  title: string,
  current = "",
  slot = "",
) {
  const { layerState } = editor;
  return pick({
    title,
    anchor: editor.boxOf(node.id),
    current,
    typed: kind === "null" ? "never" : "last",
    search: async (typed) =>
      likeliestFirst(
        layerState.guesses[slot],
        await layerState.suggest({ kind, nodes: [node.id], typed }),
      ),
  });
}

/** A single word also offers the frames of the longer targets that it is part of. */
export async function addInstance(editor: EditorContext, words: string[]): Promise<void> {
  const { layerState } = editor;
  const own = { text: textOf(layerState, words), words };
  const holds = (target: string[]) => words.length === 1 && target.includes(words[0] ?? "");
  const chosen = await pick({
    title: `Frame of “${own.text}”`,
    anchor: editor.boxOf(words[0] ?? "", "strip"),
    typed: "last",
    async search(typed) {
      const longer = (await targetsOf(layerState)).filter(
        (t) => t.words.length > 1 && holds(t.words),
      );
      const lists = [...(typed ? [] : longer), own].map(async (target) => {
        const offers = await layerState.suggest({
          kind: "frame",
          nodes: target.words,
          typed,
        });
        return offers.map(
          ({ label, hint, value }): Choice =>
            target === own
              ? { label, hint, value }
              : {
                  label,
                  hint: `“${target.text}”: ${hint}`,
                  value: [value, ...target.words].join("\t"),
                },
        );
      });
      return (await Promise.all(lists)).flat();
    },
  });
  if (!chosen) return;
  const [value = "", ...target] = chosen.split("\t");
  await addFrame(editor, target.length ? target : words, value);
}

/** The new instance is chosen, so that its roles can be filled at once. */
export async function addFrame(editor: EditorContext, words: string[], value: string) {
  const { layerState } = editor;
  const before = instancesOf(layerState).map(({ id }) => id);
  await editor.edit({ action: "add", nodes: words, value });
  if (editor.layerState === layerState)
    release(editor, instancesOf(layerState).find(({ id }) => !before.includes(id))?.id);
}

export async function changeFrame(editor: EditorContext, node: GraphNode): Promise<void> {
  const slot = `${node.id}.frame`;
  const value = await choose(editor, "frame", node, `Instead of ${node.label}`, node.label, slot);
  if (value) await setFrame(editor, node, value);
}

export function setFrame(editor: EditorContext, { id }: GraphNode, value: string): Promise<void> {
  return editor.edit({ action: "set", nodes: [id], key: "frame", value }, `${id}.frame`);
}

export async function changeUnit(editor: EditorContext, node: GraphNode): Promise<void> {
  const value = await choose(editor, "unit", node, `Lexical unit of ${node.label}`, node.caption);
  if (value !== null) await editor.edit({ action: "set", nodes: [node.id], key: "unit", value });
}

/** Makes an edit to the elements that fill a role. */
async function editSlot(
  editor: EditorContext,
  slot: RoleSlot,
  { action, nodes, value }: Edit,
): Promise<void> {
  const { instance, role, edge } = slot;
  const filler = edge ? [edge.dependent] : [];
  release(editor, instance);
  await editor.edit({ action, nodes: [instance, ...filler, ...nodes], key: role, value });
}

export function fill(editor: EditorContext, slot: RoleSlot, words: string[]): Promise<void> {
  return editSlot(editor, slot, { action: slot.extending ? "extend" : "fill", nodes: words });
}

export function remove(editor: EditorContext, slot: RoleSlot): Promise<void> {
  return editSlot(editor, slot, { action: "remove", nodes: [] });
}

export async function markNull(
  editor: EditorContext,
  node: GraphNode,
  slot: RoleSlot,
): Promise<void> {
  const value = await choose(editor, "null", node, `Why ${slot.role} has no words`);
  if (value) await editSlot(editor, slot, { action: "null", nodes: [], value });
}

export async function relabel(
  editor: EditorContext,
  node: GraphNode,
  slot: RoleSlot,
): Promise<void> {
  const guessed = elementsOf(editor, slot)[0]?.label_slot ?? "";
  const value = await choose(editor, "role", node, `Instead of ${slot.role}`, slot.role, guessed);
  if (value) await editSlot(editor, slot, { action: "relabel", nodes: [], value });
}

/** The words first, and then their role. A role that is not core may have several elements. */
export async function giveRole(
  editor: EditorContext,
  node: GraphNode,
  words: string[],
): Promise<void> {
  const text = textOf(editor.layerState, words);
  const role = await choose(editor, "role", node, `Role of “${text}” in ${node.label}`);
  if (!role) return;
  const { layerState } = editor;
  release(editor, node.id);
  await editor.ask(async () => {
    const [offer] = await layerState.suggest({ kind: "role", nodes: [node.id], typed: role });
    const action = offer?.hint.startsWith("core") ? "fill" : "repeat";
    return { edit: { action, nodes: [node.id, ...words], key: role } };
  });
}

export function slotsOf({ layerState }: EditorContext, node: GraphNode): string[] {
  const elements = layerState.graph.edges.filter((edge) => edge.head === node.id);
  return [`${node.id}.frame`, ...elements.flatMap((e) => [e.head_slot, e.label_slot ?? ""])];
}

/** The next instance that has a slot which no person has accepted yet. */
export function nextOpen(editor: EditorContext, node: GraphNode): string | undefined {
  return nextWithOpenSlot(editor.layerState, instancesOf(editor.layerState), node, (n) =>
    slotsOf(editor, n),
  );
}
