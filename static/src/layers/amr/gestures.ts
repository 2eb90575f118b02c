/** AMR's edits, each with the questions that it has to ask first. */

import type { Editor } from "../../editor/editor";
import type { Edge, GraphNode } from "../../types";
import {
  chooseConcept,
  chooseFragment,
  chooseHead,
  chooseRole,
  likelyHeads,
  wordsIn,
} from "./pickers";

function topOf({ layerState }: Editor): string | undefined {
  return layerState.graph.edges.find((edge) => edge.head === "root")?.dependent;
}

/** The edge by which a node hangs, unless it is the top. */
export function edgeTo({ layerState }: Editor, node?: GraphNode): Edge | undefined {
  return layerState.graph.edges.find(
    (e) => e.dependent === node?.id && e.kind === "arc" && e.label,
  );
}

/** It finds a head and a role for a concept, but not for a constant. */
function parserAttaches(editor: Editor, fragment: string): boolean {
  return editor.layerState.mends && Boolean(topOf(editor)) && /^[(\p{L}]/u.test(fragment);
}

export async function add(editor: Editor, kind: string, words: string[], under?: string) {
  const value = await chooseFragment(editor, kind, words, words[0] ?? under ?? "root");
  if (!value) return;
  const top = topOf(editor);
  if (!under && parserAttaches(editor, value))
    return editor.edit({ action: "loose", nodes: words, value });
  const head = top ? (under ?? (await chooseHead(editor, value, words))) : "root";
  if (!head) return;
  const ends: [string, string] = head === "root" ? [value, top ?? ""] : [head, value];
  const key = top ? await chooseRole(editor, ...ends) : "";
  if (key !== null) await editor.edit({ action: "add", nodes: [head, ...words], key, value });
}

/** With no questions: under the likeliest head, by the likeliest role. */
export async function insert(editor: Editor, value: string, word: string) {
  if (parserAttaches(editor, value)) return editor.edit({ action: "loose", nodes: [word], value });
  const head = likelyHeads(editor, wordsIn([word])[0])[0]?.id ?? "root";
  const { layerState } = editor;
  await editor.ask(async () => {
    const [role] = await layerState.suggest({ kind: "role", nodes: [head, value] });
    return { edit: { action: "add", nodes: [head, word], key: role?.value, value } };
  });
}

export async function rename(editor: Editor, node: GraphNode) {
  const value = await chooseConcept(editor, node);
  if (value)
    await editor.edit(
      { action: "set", nodes: [node.id], key: "concept", value },
      `${node.id}.concept`,
    );
}

export async function relabel(editor: Editor, { head, dependent, label, label_slot }: Edge) {
  if (!label_slot) return;
  const value = await chooseRole(editor, head, dependent, label, label_slot);
  if (value)
    await editor.edit(
      { action: "relabel", nodes: [head, dependent], key: label, value },
      label_slot,
    );
}

/** A word with no concept gets one. A node moves, or with `sharing` gains a further head. */
export async function link(editor: Editor, from: string, to: string, sharing: boolean) {
  const [node, head] = [editor.layerState.node(from), editor.layerState.node(to)];
  if (!head) return add(editor, "word", [to], node?.kind === "concept" ? node.id : undefined);
  if (!node) return add(editor, "word", [from], head.id);
  if (head.id === "root")
    return editor.edit({ action: "top", nodes: [node.id] }, `${node.id}.head`);
  const value = await chooseRole(
    editor,
    head.id,
    node.id,
    sharing ? "" : edgeTo(editor, node)?.label,
  );
  if (!value) return;
  const nodes = [node.id, head.id];
  if (sharing) return editor.edit({ action: "share", nodes, value });
  return editor.edit({ action: "attach", nodes, value }, `${node.id}.head`);
}
