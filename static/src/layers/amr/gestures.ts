/** AMR's edits, each with the questions that it has to ask first. */

import type { EditorContext } from "../../editor/layer-editor";
import { type LayerState, wordNumber } from "../../editor/layer-state";
import { type Choice, pick } from "../../editor/picker";
import { get } from "../../server";
import type { Edge, GraphNode } from "../../types";
import { likeliestFirst } from "../commands";
import { pathToRoot } from "../phrases";
import { alternativesTo } from "./alternatives";
import { edgeTo, entityOf, partsOf } from "./nodes";

/** A concept or a fragment, and not a constant. */
const CONCEPT = /^[(\p{L}]/u;

function topOf({ layerState }: EditorContext): string | undefined {
  return layerState.graph.edges.find((edge) => edge.head === "root")?.dependent;
}

/** It finds a head and a role for a concept, but not for a constant. */
function parserAttaches(editor: EditorContext, fragment: string): boolean {
  return editor.layerState.repredicts && Boolean(topOf(editor)) && CONCEPT.test(fragment);
}

export async function add(editor: EditorContext, kind: string, words: string[], under?: string) {
  const value = await chooseFragment(editor, kind, words, words[0] ?? under ?? "root");
  if (value) await put(editor, value, words, under);
}

/** In place of the words' own nodes, if they have any and no head was chosen for it. */
async function put(editor: EditorContext, value: string, words: string[], under?: string) {
  const top = topOf(editor);
  if (!under && CONCEPT.test(value) && words.some((word) => editor.layerState.node(word)))
    return editor.edit({ action: "replace", nodes: words, value });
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

/** One question for a type and a `:wiki`. `nodes` is an entity, or the words that become one. */
export async function name(editor: EditorContext, nodes: string[]) {
  const { layerState } = editor;
  const words = wordsIn(nodes);
  const entity = words.length ? undefined : layerState.node(nodes[0] ?? "");
  const parts = entity ? partsOf(layerState, entity) : words.map((n) => layerState.words[n] ?? "");
  // The text may say “Dutch” where the name is “Netherlands”.
  const forms = new Set([parts.at(-1), layerState.words[entity?.words.at(-1) ?? -1]]);
  const earlier = Promise.all(
    [...forms].map((form) => (form ? precedentsOf(layerState, form) : [])),
  );
  const fragments = new Map<string, string>();
  const chosen = await pick({
    title: `Type of “${parts.join(" ")}”, then its Wikipedia title or -`,
    anchor: editor.boxOf(nodes[0] ?? "root"),
    typed: "never",
    async search(typed) {
      const used = (await earlier)
        .flat()
        .flatMap(({ fragment, uses }) => Array(uses).fill(fragment));
      const offers = await layerState.suggest({
        kind: "name",
        nodes: [...nodes, ...used],
        typed,
      });
      for (const { label, value } of offers) fragments.set(label, value);
      return offers.map(({ label, hint }) => ({ label, hint }));
    },
  });
  const value = fragments.get(chosen ?? "");
  if (!value) return;
  if (entity) await editor.edit({ action: "name", nodes, value }, `${entity.id}.concept`);
  else await put(editor, value, nodes);
}

const PRONOUN = /^(i|you|he|she|it|we|they|this|that)$/;

/** The second node stays, unless it is a pronoun and the first is not. */
export async function merge(editor: EditorContext, pair: GraphNode[]) {
  const [first, second] = pair.map(({ label }) => PRONOUN.test(label));
  const nodes = (second && !first ? pair.toReversed() : pair).map(({ id }) => id);
  await editor.edit({ action: "merge", nodes });
  editor.selection.collapse(nodes[1]);
}

export async function rename(editor: EditorContext, node: GraphNode) {
  const entity = entityOf(editor, node);
  const isSpelling = node.kind === "constant" && edgeTo(editor, node)?.label !== ":wiki";
  if (entity && !isSpelling) return name(editor, [entity.id]);
  const value = await chooseConcept(editor, node);
  if (value)
    await editor.edit(
      { action: "set", nodes: [node.id], key: "concept", value },
      `${node.id}.concept`,
    );
}

export async function relabel(editor: EditorContext, { head, dependent, label, label_slot }: Edge) {
  if (!label_slot) return;
  const value = await chooseRole(editor, head, dependent, label);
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
  const nodes = [node.id, head.id];
  // The parser chooses the role, and its next-best ones are then a key away.
  if (!sharing && editor.layerState.repredicts && node.kind === "concept" && isOpen(editor, node))
    return editor.edit({ action: "attach", nodes }, `${node.id}.head`);
  const value = await chooseRole(editor, head.id, node.id);
  if (!value) return;
  if (sharing) return editor.edit({ action: "share", nodes, value });
  return editor.edit({ action: "attach", nodes, value }, `${node.id}.head`);
}

function isOpen({ layerState }: EditorContext, node: GraphNode): boolean {
  return layerState.drawn.provisional.includes(`${node.id}.role`);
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
    typed: kind === "word" ? "last" : "never",
    async search(typed) {
      const offers = layerState.suggest({ kind, nodes: words, typed });
      const used = (await earlier)
        .filter(({ fragment }) => fragment.includes(typed))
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
    typed: "last",
    async search(typed) {
      const guess = layerState.guesses[`${node.id}.concept`];
      const offers = await layerState.suggest({ kind: "concept", nodes: [node.id], typed });
      const unlisted = (guess?.candidates ?? [])
        .filter(([label]) => label.startsWith(typed) && !offers.some((o) => o.value === label))
        .map(([label]) => ({ label }));
      return likeliestFirst(guess, [...offers, ...unlisted]);
    },
  });
}

/** `dependent` is a node, or a fragment that is about to be added. */
function chooseRole(editor: EditorContext, head: string, dependent: string, current?: string) {
  const { layerState } = editor;
  const isKnown = layerState.node(dependent) && layerState.node(head);
  const likely = isKnown ? alternativesTo(layerState, [dependent, head]) : [];
  return pick({
    title: `Role from “${layerState.label(head)}” to “${layerState.label(dependent)}”`,
    anchor: editor.boxOf(layerState.node(dependent) ? dependent : head),
    current,
    typed: "last",
    async search(typed) {
      const offers = await layerState.suggest({
        kind: "role",
        nodes: [head, dependent],
        typed,
      });
      const own = (await likely).filter(({ edit }) => edit.nodes.includes(head));
      // The parser does not number operands.
      const chanceOf = (role: string) =>
        own.find(({ label }) => label === role.replace(/(?<=:op|:snt)\d+/, ""))?.probability;
      return offers
        .map((offer) => ({ ...offer, chance: chanceOf(offer.value) ?? undefined }))
        .sort((one, other) => (other.chance ?? 0) - (one.chance ?? 0));
    },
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
    typed: "never",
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
