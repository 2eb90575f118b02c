/** The labels, relations and attributes that a corpus offers, narrowed by its scheme's rules. */

import type { Choice } from "../../editor/picker";
import type { AttributeType, LayerInfo } from "../../types";

/** What can be said of any span or relation. */
const FREE_ATTRIBUTES: AttributeType[] = [
  { name: "note", description: "a remark", values: ["*"], labels: [] },
  {
    name: "ref",
    description: "an entry of a database, as Wikidata:Q90",
    values: ["*"],
    labels: [],
  },
];

const covers = (wanted: string[], label: string) =>
  !wanted.length || wanted.some((each) => label === each || label.startsWith(`${each}.`));

const used = (layer: LayerInfo, set: string) => Object.keys(layer.label_sets[set]?.labels ?? {});

/** Whether relations join plain words, since the scheme has no labels for spans. */
export const joinsWords = ({ scheme }: LayerInfo) => scheme?.labels.length === 0;

export function spanLabels(layer: LayerInfo): Choice[] {
  const labels = layer.scheme?.labels.map(({ name, description }) => ({
    label: name,
    hint: description,
  }));
  return labels ?? used(layer, layer.name).map((label) => ({ label }));
}

/** Those that may lead from a span of this label to one of that, which may be unknown. */
export function relationsBetween(layer: LayerInfo, source: string, target?: string): Choice[] {
  if (!layer.scheme) return used(layer, "relations").map((label) => ({ label }));
  const { relations } = layer.scheme;
  const joins = (first: string[], second: string[]) =>
    covers(first, source) && (target === undefined || covers(second, target));
  const fitting = relations.filter(
    ({ sources, targets, kind }) =>
      joins(sources, targets) || (kind === "symmetric" && joins(targets, sources)),
  );
  return [...new Set(fitting.map(({ name }) => name))].map((label) => ({
    label,
    hint: relations.find(({ name }) => name === label)?.description,
  }));
}

export function attributesFor(layer: LayerInfo, label: string): AttributeType[] {
  const defined =
    layer.scheme?.attributes.filter(({ labels }) => covers(labels, label)) ??
    used(layer, "attributes").map((name) => ({
      name,
      description: "",
      values: ["yes", "*"],
      labels: [],
    }));
  return [...defined, ...FREE_ATTRIBUTES];
}
