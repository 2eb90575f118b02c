/** The questions that AMR's gestures ask: which concept, under which node, by which role. */

import type { Editor } from "../../editor/editor";
import { wordNumber } from "../../editor/layer-state";
import { type Choice, pick } from "../../editor/picker";
import { lineageOf } from "../../editor/syntax";
import type { GraphNode } from "../../types";
import { likeliestFirst } from "../commands";
import { precedentsOf } from "./precedents";

export function wordsIn(ids: string[]): number[] {
  return ids.flatMap((id) => wordNumber(id) ?? []).sort((one, other) => one - other);
}

/** `kind` is `word` for a concept, or `template` for a name, a date or a quantity. */
export function chooseFragment(editor: Editor, kind: string, words: string[], near: string) {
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

export function chooseConcept(editor: Editor, node: GraphNode) {
  const { layerState } = editor;
  return pick({
    title: `Instead of “${node.label}”`,
    anchor: editor.boxOf(node.id),
    current: node.label,
    typed: "last",
    search: async (typed) =>
      likeliestFirst(
        layerState.guesses[`${node.id}.concept`],
        await layerState.suggest({ kind: "concept", nodes: [node.id], typed }),
      ),
  });
}

/** `dependent` is a node, or a fragment that is about to be added. */
export function chooseRole(
  editor: Editor,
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
    typed: "last",
    search: async (typed) =>
      likeliestFirst(
        layerState.guesses[slot],
        await layerState.suggest({ kind: "role", nodes: [head, dependent], typed }),
      ),
  });
}

/** The concepts, those of the word's heads in the syntax first, and then those of nearby words. */
export function likelyHeads(editor: Editor, word = 0): GraphNode[] {
  const lineage = lineageOf(editor, word).slice(1);
  const remoteness = ({ words }: GraphNode) =>
    Math.min(
      2 * editor.layerState.words.length,
      ...words.map((other) =>
        lineage.includes(other) ? lineage.indexOf(other) - lineage.length : Math.abs(other - word),
      ),
    );
  const concepts = editor.layerState.graph.nodes.filter((node) => node.kind === "concept");
  return concepts.sort((one, other) => remoteness(one) - remoteness(other));
}

export function chooseHead(editor: Editor, fragment: string, words: string[]) {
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
