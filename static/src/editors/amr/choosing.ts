/** The questions that AMR's gestures ask: which concept, under which node, by which role. */

import type { Desk } from "../../desk/desk";
import { type Choice, pick } from "../../desk/picker";
import { wordNumber } from "../../desk/sheet";
import { lineageOf } from "../../desk/syntax";
import type { GraphNode } from "../../types";
import { likeliestFirst } from "../commands";
import { precedentsOf } from "./precedents";

export function wordsIn(ids: string[]): number[] {
  return ids.flatMap((id) => wordNumber(id) ?? []).sort((one, other) => one - other);
}

/** `kind` is `word` for a concept, or `template` for a name, a date or a quantity. */
export function chooseFragment(desk: Desk, kind: string, words: string[], near: string) {
  const { sheet } = desk;
  const said = wordsIn(words).map((word) => sheet.words[word]);
  const earlier = kind === "word" && said.length === 1 ? precedentsOf(sheet, said[0] ?? "") : [];
  const what = kind === "word" ? "Concept" : "Name, date or quantity";
  return pick({
    title: said.length ? `${what} for “${said.join(" ")}”` : what,
    anchor: desk.boxOf(near),
    typed: kind === "word" ? "last" : "never",
    async search(typed) {
      const offers = sheet.suggest({ kind, nodes: words, typed });
      const used = (await earlier)
        .filter(({ fragment }) => fragment.includes(typed))
        .map(({ fragment, uses }) => ({ label: fragment, hint: `${uses}× in this corpus` }));
      return [...used, ...(await offers)];
    },
  });
}

export function chooseConcept(desk: Desk, node: GraphNode) {
  const { sheet } = desk;
  return pick({
    title: `Instead of “${node.label}”`,
    anchor: desk.boxOf(node.id),
    current: node.label,
    typed: "last",
    search: async (typed) =>
      likeliestFirst(
        sheet.guesses[`${node.id}.concept`],
        await sheet.suggest({ kind: "concept", nodes: [node.id], typed }),
      ),
  });
}

/** `dependent` is a node, or a fragment that is about to be added. */
export function chooseRole(desk: Desk, head: string, dependent: string, current = "", slot = "") {
  const { sheet } = desk;
  return pick({
    title: `Role from “${sheet.label(head)}” to “${sheet.label(dependent)}”`,
    anchor: desk.boxOf(sheet.node(dependent) ? dependent : head),
    current,
    typed: "last",
    search: async (typed) =>
      likeliestFirst(
        sheet.guesses[slot],
        await sheet.suggest({ kind: "role", nodes: [head, dependent], typed }),
      ),
  });
}

/** The concepts, those of the word's heads in the syntax first, and then those of nearby words. */
export function likelyHeads(desk: Desk, word = 0): GraphNode[] {
  const lineage = lineageOf(desk, word).slice(1);
  const remoteness = ({ words }: GraphNode) =>
    Math.min(
      2 * desk.sheet.words.length,
      ...words.map((other) =>
        lineage.includes(other) ? lineage.indexOf(other) - lineage.length : Math.abs(other - word),
      ),
    );
  const concepts = desk.sheet.graph.nodes.filter((node) => node.kind === "concept");
  return concepts.sort((one, other) => remoteness(one) - remoteness(other));
}

export function chooseHead(desk: Desk, fragment: string, words: string[]) {
  const { sheet } = desk;
  const choices = likelyHeads(desk, wordsIn(words)[0]).map(
    (node): Choice => ({
      label: node.label,
      value: node.id,
      hint: node.words.map((word) => sheet.words[word]).join(" "),
    }),
  );
  return pick({
    title: `Put “${fragment}” under`,
    anchor: desk.boxOf(words[0] ?? "root"),
    choices: [...choices, { label: "top", value: "root", hint: "above all the others" }],
    typed: "never",
  });
}
