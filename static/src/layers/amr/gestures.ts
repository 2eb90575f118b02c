/** AMR's edits, each with the questions that it has to ask first. */

import type { EditorContext } from "../../editor/layer-editor";
import { type LayerState, wordNumber } from "../../editor/layer-state";
import { type Choice, pick } from "../../editor/picker";
import { get } from "../../server";
import type { Edge, GraphNode } from "../../types";
import { likeliestFirst } from "../commands";
import { pathToRoot } from "../phrases";

function topOf({ layerState }: EditorContext): string | undefined {
  return layerState.graph.edges.find((edge) => edge.head === "root")?.dependent;
}

/** The edge by which a node hangs, unless it is the top. */
export function edgeTo({ layerState }: EditorContext, node?: GraphNode): Edge | undefined {
  return layerState.graph.edges.find(
    (e) => e.dependent === node?.id && e.kind === "arc" && e.label,
  );
}

/** It finds a head and a role for a concept, but not for a constant. */
function parserAttaches(editor: EditorContext, fragment: string): boolean {
  return editor.layerState.repredicts && Boolean(topOf(editor)) && /^[(\p{L}]/u.test(fragment);
}

export async function add(editor: EditorContext, kind: string, words: string[], under?: string) {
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
export async function insert(editor: EditorContext, value: string, word: string) {
  if (parserAttaches(editor, value)) return editor.edit({ action: "loose", nodes: [word], value });
  const head = likelyHeads(editor, wordsIn([word])[0])[0]?.id ?? "root";
  const { layerState } = editor;
  await editor.ask(async () => {
    const [role] = await layerState.suggest({ kind: "role", nodes: [head, value] });
    return { edit: { action: "add", nodes: [head, word], key: role?.value, value } };
  });
}

export async function rename(editor: EditorContext, node: GraphNode) {
  const value = await chooseConcept(editor, node);
  if (value)
    await editor.edit(
      { action: "set", nodes: [node.id], key: "concept", value },
      `${node.id}.concept`,
    );
}

export async function relabel(editor: EditorContext, { head, dependent, label, label_slot }: Edge) {
  if (!label_slot) return;
  const value = await chooseRole(editor, head, dependent, label, label_slot);
  if (value)
    await editor.edit(
      { action: "relabel", nodes: [head, dependent], key: label, value },
      label_slot,
    );
}

/** A word with no concept gets one. A node moves, or with `sharing` gains a further head. */
export async function link(editor: EditorContext, from: string, to: string, sharing: boolean) {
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

function wordsIn(ids: string[]): number[] {
  return ids.flatMap((id) => wordNumber(id) ?? []).sort((one, other) => one - other);
}

/** `kind` is `word` for a concept, or `template` for a name, a date or a quantity. */
function chooseFragment(editor: EditorContext, kind: string, words: string[], near: string) {
  const { layerState } = editor;
  const said = wordsIn(words).map((word) => layerState.words[word]);
  const earlier =
    kind === "word" && said.length === 1 ? precedentsOf(layerState, said[0] ?? "") : [];
  const what = kind === "word" ? "Concept" : "Name, date or quantity";
  return pick({
    title: said.length ? `${what} for “${said.join(" ")}”` : what,
    anchor: editor.boxOf(near),
    requestBody: kind === "word" ? "last" : "never",
    async search(requestBody) {
      const offers = layerState.suggest({ kind, nodes: words, requestBody });
      const used = (await earlier)
        .filter(({ fragment }) => fragment.includes(requestBody))
        .map(({ fragment, uses }) => ({ label: fragment, hint: `${uses}× in this corpus` }));
      return [...used, ...(await offers)];
    },
  });
}

function chooseConcept(editor: EditorContext, node: GraphNode) {
  const { layerState } = editor;
  return pick({
    title: `Instead of “${node.label}”`,
    anchor: editor.boxOf(node.id),
    current: node.label,
    requestBody: "last",
    search: async (requestBody) =>
      likeliestFirst(
        layerState.guesses[`${node.id}.concept`],
        await layerState.suggest({ kind: "concept", nodes: [node.id], requestBody }),
      ),
  });
}

/** `dependent` is a node, or a fragment that is about to be added. */
function chooseRole(
  editor: EditorContext,
  head: string,
  dependent: string,
  current = "",
  slot = "",
) {
  const { layerState } = editor;
  return pick({
    title: `Role from “${layerState.label(head)}” to “${layerState.label(dependent)}”`,
    anchor: editor.boxOf(layerState.node(dependent) ? dependent : head),
    current,
    requestBody: "last",
    search: async (requestBody) =>
      likeliestFirst(
        layerState.guesses[slot],
        await layerState.suggest({ kind: "role", nodes: [head, dependent], requestBody }),
      ),
  });
}

/** The concepts, those of the word's heads in the syntax first, and then those of nearby words. */
function likelyHeads(editor: EditorContext, word = 0): GraphNode[] {
  const path = pathToRoot(editor, word).slice(1);
  const remoteness = ({ words }: GraphNode) =>
    Math.min(
      2 * editor.layerState.words.length,
      ...words.map((other) =>
        path.includes(other) ? path.indexOf(other) - path.length : Math.abs(other - word),
      ),
    );
  const concepts = editor.layerState.graph.nodes.filter((node) => node.kind === "concept");
  return concepts.sort((one, other) => remoteness(one) - remoteness(other));
}

function chooseHead(editor: EditorContext, fragment: string, words: string[]) {
  const { layerState } = editor;
  const choices = likelyHeads(editor, wordsIn(words)[0]).map(
    (node): Choice => ({
      label: node.label,
      value: node.id,
      hint: node.words.map((word) => layerState.words[word]).join(" "),
    }),
  );
  return pick({
    title: `Put “${fragment}” under`,
    anchor: editor.boxOf(words[0] ?? "root"),
    choices: [...choices, { label: "top", value: "root", hint: "above all the others" }],
    requestBody: "never",
  });
}

interface Precedent {
  fragment: string;
  uses: number;
  sentence_id: number;
  text: string;
}

/** How the corpus has annotated a word before. */
export async function precedentsOf(layerState: LayerState, word: string): Promise<Precedent[]> {
  if (layerState.sentenceId === null) return [];
  const query = new URLSearchParams({ word });
  return layerState.cached(`precedents of ${word}`, () =>
    get(`/live/precedents/${layerState.corpusId}/${layerState.layer.name}?${query}`),
  );
}
