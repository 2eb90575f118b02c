/** AMR's edits, each with the questions that it has to ask first. */

import type { Desk } from "../../desk/desk";
import type { Edge, GraphNode } from "../../types";
import {
  chooseConcept,
  chooseFragment,
  chooseHead,
  chooseRole,
  likelyHeads,
  wordsIn,
} from "./choosing";

function topOf({ sheet }: Desk): string | undefined {
  return sheet.graph.edges.find((edge) => edge.head === "root")?.dependent;
}

/** The edge by which a node hangs, unless it is the top. */
export function edgeTo({ sheet }: Desk, node?: GraphNode): Edge | undefined {
  return sheet.graph.edges.find((e) => e.dependent === node?.id && e.kind === "arc" && e.label);
}

/** It finds a head and a role for a concept, but not for a constant. */
function parserAttaches(desk: Desk, fragment: string): boolean {
  return desk.sheet.mends && Boolean(topOf(desk)) && /^[(\p{L}]/u.test(fragment);
}

export async function add(desk: Desk, kind: string, words: string[], under?: string) {
  const value = await chooseFragment(desk, kind, words, words[0] ?? under ?? "root");
  if (!value) return;
  const top = topOf(desk);
  if (!under && parserAttaches(desk, value))
    return desk.edit({ action: "loose", nodes: words, value });
  const head = top ? (under ?? (await chooseHead(desk, value, words))) : "root";
  if (!head) return;
  const ends: [string, string] = head === "root" ? [value, top ?? ""] : [head, value];
  const key = top ? await chooseRole(desk, ...ends) : "";
  if (key !== null) await desk.edit({ action: "add", nodes: [head, ...words], key, value });
}

/** With no questions: under the likeliest head, by the likeliest role. */
export async function insert(desk: Desk, value: string, word: string) {
  if (parserAttaches(desk, value)) return desk.edit({ action: "loose", nodes: [word], value });
  const head = likelyHeads(desk, wordsIn([word])[0])[0]?.id ?? "root";
  const { sheet } = desk;
  await desk.ask(async () => {
    const [role] = await sheet.suggest({ kind: "role", nodes: [head, value] });
    return { edit: { action: "add", nodes: [head, word], key: role?.value, value } };
  });
}

export async function rename(desk: Desk, node: GraphNode) {
  const value = await chooseConcept(desk, node);
  if (value)
    await desk.edit(
      { action: "set", nodes: [node.id], key: "concept", value },
      `${node.id}.concept`,
    );
}

export async function relabel(desk: Desk, { head, dependent, label, label_slot }: Edge) {
  if (!label_slot) return;
  const value = await chooseRole(desk, head, dependent, label, label_slot);
  if (value)
    await desk.edit({ action: "relabel", nodes: [head, dependent], key: label, value }, label_slot);
}

/** A word with no concept gets one. A node moves, or with `sharing` gains a further head. */
export async function link(desk: Desk, from: string, to: string, sharing: boolean) {
  const [node, head] = [desk.sheet.node(from), desk.sheet.node(to)];
  if (!head) return add(desk, "word", [to], node?.kind === "concept" ? node.id : undefined);
  if (!node) return add(desk, "word", [from], head.id);
  if (head.id === "root") return desk.edit({ action: "top", nodes: [node.id] }, `${node.id}.head`);
  const value = await chooseRole(desk, head.id, node.id, sharing ? "" : edgeTo(desk, node)?.label);
  if (!value) return;
  const nodes = [node.id, head.id];
  if (sharing) return desk.edit({ action: "share", nodes, value });
  return desk.edit({ action: "attach", nodes, value }, `${node.id}.head`);
}
