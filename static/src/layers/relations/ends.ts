/** The spans that a relation can join: those of the sentence, and those of its document. */

import type { EditorContext } from "../../editor/layer-editor";
import { type LayerState, wordNumber } from "../../editor/layer-state";
import { type NamedSpan, surroundings } from "../../surroundings";
import type { Edge, GraphNode } from "../../types";

const ELSEWHERE = "elsewhere:";

/** `id` is what an edit calls it. A span that is out of sight has no known `label`. */
export interface End {
  id: string;
  text: string;
  label?: string;
}

export const isDistant = (id: string) => id.startsWith(ELSEWHERE);
export const nameOf = ({ id, features }: GraphNode) => features.name ?? id.slice(ELSEWHERE.length);

/** By its id alone: `LayerState.node` would take a word for a span on it. */
export const nodeOf = ({ graph }: LayerState, id: string) =>
  graph.nodes.find((node) => node.id === id);

export function spansAround(): NamedSpan[] {
  const { before, after } = surroundings.neighbours();
  return [...before.reverse(), ...after];
}

/** The end that a span of the document is. It may be one of this sentence. */
export function endFor({ graph }: LayerState, { name, kind, text }: NamedSpan): End {
  const own = graph.nodes.find(({ features }) => features.name === name);
  return { id: own?.id ?? ELSEWHERE + name, text, label: kind };
}

export function endOf(layerState: LayerState, id: string): End {
  const word = wordNumber(id);
  const node =
    word === null
      ? nodeOf(layerState, id)
      : layerState.nodesOn(id).find(({ words }) => words.length === 1);
  if (!node) return { id, text: layerState.wordOf(id) ?? "", label: "" };
  if (!isDistant(id)) return { id: node.id, text: node.caption, label: node.label };
  const near = spansAround().find(({ name }) => name === nameOf(node));
  return near ? endFor(layerState, near) : { id, text: node.caption };
}

/** The sentence's spans, as the document pane marks them. */
export function ownSpans({ graph }: LayerState): NamedSpan[] {
  const names = new Map(graph.nodes.map((node) => [node.id, nameOf(node)]));
  const linkOf = ({ label, dependent }: Edge): [string, string] => [
    label,
    names.get(dependent) ?? "",
  ];
  return graph.nodes
    .filter(({ id }) => !isDistant(id))
    .map((node) => ({
      words: node.words,
      name: nameOf(node),
      kind: node.label,
      text: node.caption,
      links: graph.edges.filter(({ head }) => head === node.id).map(linkOf),
    }));
}

/** The relations that lead to a name from these spans, each with its source. */
export function linksTo(name: string, spans: NamedSpan[]): { label: string; from: NamedSpan }[] {
  return spans.flatMap((from) =>
    (from.links ?? []).filter(([, target]) => target === name).map(([label]) => ({ label, from })),
  );
}

/** Whether another sentence needs one of these spans, under the name that it has. */
export async function isNeededElsewhere(editor: EditorContext, ids: string[]): Promise<boolean> {
  const names = ids.flatMap((id) => nodeOf(editor.layerState, id)?.features.name ?? []);
  const [all, here] = [await surroundings.names(), surroundings.sentenceId()];
  const others = all.filter(({ sentence_id }) => sentence_id !== here).map(({ first }) => first);
  const isContinued = all.some(({ first, spans }) => spans > 1 && names.includes(first.name));
  return isContinued || names.some((name) => linksTo(name, [...others, ...spansAround()]).length);
}
