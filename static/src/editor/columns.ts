/** A node's features as columns, each chosen from a list with the parser's likeliest first. */

import type { GraphNode } from "../types";
import type { Column, EditorContext } from "./layer-editor";
import { type LayerState, splitSlot } from "./layer-state";
import { type Choice, pick } from "./picker";

export function cellOf(column: Column, layerState: LayerState, node: GraphNode) {
  const value = node.features[column.key] ?? "";
  return column.cell?.(layerState, node) ?? { value, shown: value };
}

/**
 * The labels of the set named `key`, after the candidates that the parser had for `slot`.
 * Where an official validator lists what it permits, only that is offered.
 */
export function labelChoices(layerState: LayerState, key: string, slot: string): Choice[] {
  const { label_sets, permitted } = layerState.layer;
  const { labels = {}, closed = false } = label_sets[key] ?? {};
  const caption = layerState.node(splitSlot(slot)[0])?.caption;
  const official = closed ? undefined : (permitted[`${key} ${caption}`] ?? permitted[key]);
  const listed = official ?? Object.keys(labels);
  // `Case=Acc,Nom` stands for two labels.
  const partsOf = (label: string) =>
    label
      .replace(/([^|=]+=)([^|]+)/g, (_, name, values) => name + values.replaceAll(",", `|${name}`))
      .split("|");
  const likely = (layerState.guesses[slot]?.candidates ?? []).filter(
    ([label]) =>
      label !== "_" &&
      (!(closed || official) || partsOf(label).every((part) => listed.includes(part))),
  );
  const rest = listed.filter((label) => !likely.some(([other]) => other === label));
  return [
    ...likely.map(([label, chance]) => ({ label, chance, hint: labels[label] })),
    ...rest.map((label) => ({ label, hint: labels[label] })),
  ];
}

export async function chooseCell(
  editor: EditorContext,
  id: string,
  column: Column,
  anchor = editor.boxOf(id),
  opening?: string,
): Promise<void> {
  const { layerState } = editor;
  const node = layerState.node(id);
  if (!node) return;
  const slot = `${node.id}.${column.key}`;
  const labelSet = layerState.layer.label_sets[column.key];
  const fixed = column.choices || (labelSet?.closed && !column.separator);
  const value = await pick({
    title: `${column.title} of “${node.label}”`,
    anchor,
    current: cellOf(column, layerState, node).value,
    choices: column.choices?.(layerState, node) ?? labelChoices(layerState, column.key, slot),
    typed: fixed ? "never" : labelSet ? "last" : "first",
    separator: column.separator,
    opening,
  });
  if (value !== null)
    await editor.edit({ action: "set", nodes: [node.id], key: column.key, value }, slot);
}
