/** The edits of frames, each with the questions that it has to ask first. */

import type { Desk } from "../../desk/desk";
import { type Choice, pick } from "../../desk/picker";
import type { Edit, GraphNode } from "../../types";
import { likeliestFirst } from "../commands";
import { nextWithOpenSlot, textOf } from "../phrases";
import { elementsOf, instancesOf, release, type Slot } from "./slots";
import { targetsOf } from "./targets";

function choose(desk: Desk, kind: string, node: GraphNode, title: string, current = "", slot = "") {
  const { sheet } = desk;
  return pick({
    title,
    anchor: desk.boxOf(node.id),
    current,
    typed: kind === "null" ? "never" : "last",
    search: async (typed) =>
      likeliestFirst(sheet.guesses[slot], await sheet.suggest({ kind, nodes: [node.id], typed })),
  });
}

/** A single word also offers the frames of the longer targets that it is part of. */
export async function addInstance(desk: Desk, words: string[]): Promise<void> {
  const { sheet } = desk;
  const own = { text: textOf(sheet, words), words };
  const holds = (target: string[]) => words.length === 1 && target.includes(words[0] ?? "");
  const chosen = await pick({
    title: `Frame of “${own.text}”`,
    anchor: desk.boxOf(words[0] ?? "", "strip"),
    typed: "last",
    async search(typed) {
      const longer = (await targetsOf(sheet)).filter((t) => t.words.length > 1 && holds(t.words));
      const lists = [...(typed ? [] : longer), own].map(async (target) => {
        const offers = await sheet.suggest({ kind: "frame", nodes: target.words, typed });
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
  const [value, ...target] = chosen.split("\t");
  const before = instancesOf(sheet).map(({ id }) => id);
  await desk.edit({ action: "add", nodes: target.length ? target : words, value });
  if (desk.sheet === sheet)
    release(desk, instancesOf(sheet).find(({ id }) => !before.includes(id))?.id);
}

export async function changeFrame(desk: Desk, node: GraphNode): Promise<void> {
  const slot = `${node.id}.frame`;
  const value = await choose(desk, "frame", node, `Instead of ${node.label}`, node.label, slot);
  if (value) await desk.edit({ action: "set", nodes: [node.id], key: "frame", value }, slot);
}

export async function changeUnit(desk: Desk, node: GraphNode): Promise<void> {
  const value = await choose(desk, "unit", node, `Lexical unit of ${node.label}`, node.caption);
  if (value !== null) await desk.edit({ action: "set", nodes: [node.id], key: "unit", value });
}

/** Of the elements in the slot. */
async function editSlot(desk: Desk, slot: Slot, { action, nodes, value }: Edit): Promise<void> {
  const { instance, role, edge } = slot;
  const filler = edge ? [edge.dependent] : [];
  release(desk, instance);
  await desk.edit({ action, nodes: [instance, ...filler, ...nodes], key: role, value });
}

export function fill(desk: Desk, slot: Slot, words: string[]): Promise<void> {
  return editSlot(desk, slot, { action: slot.extending ? "extend" : "fill", nodes: words });
}

export function remove(desk: Desk, slot: Slot): Promise<void> {
  return editSlot(desk, slot, { action: "remove", nodes: [] });
}

export async function markNull(desk: Desk, node: GraphNode, slot: Slot): Promise<void> {
  const value = await choose(desk, "null", node, `Why ${slot.role} has no words`);
  if (value) await editSlot(desk, slot, { action: "null", nodes: [], value });
}

export async function relabel(desk: Desk, node: GraphNode, slot: Slot): Promise<void> {
  const guessed = elementsOf(desk, slot)[0]?.label_slot ?? "";
  const value = await choose(desk, "role", node, `Instead of ${slot.role}`, slot.role, guessed);
  if (value) await editSlot(desk, slot, { action: "relabel", nodes: [], value });
}

/** The words first, and then their role. A role that is not core may have several elements. */
export async function giveRole(desk: Desk, node: GraphNode, words: string[]): Promise<void> {
  const text = textOf(desk.sheet, words);
  const role = await choose(desk, "role", node, `Role of “${text}” in ${node.label}`);
  if (!role) return;
  const { sheet } = desk;
  release(desk, node.id);
  await desk.ask(async () => {
    const [offer] = await sheet.suggest({ kind: "role", nodes: [node.id], typed: role });
    const action = offer?.hint.startsWith("core") ? "fill" : "repeat";
    return { edit: { action, nodes: [node.id, ...words], key: role } };
  });
}

export function slotsOf({ sheet }: Desk, node: GraphNode): string[] {
  const elements = sheet.graph.edges.filter((edge) => edge.head === node.id);
  return [`${node.id}.frame`, ...elements.flatMap((e) => [e.head_slot, e.label_slot ?? ""])];
}

/** The next instance of which something is still only the parser's word. */
export function nextOpen(desk: Desk, node: GraphNode): string | undefined {
  return nextWithOpenSlot(desk.sheet, instancesOf(desk.sheet), node, (n) => slotsOf(desk, n));
}
