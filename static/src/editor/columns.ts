/** A node's features as columns, each chosen from a list with the parser's likeliest first. */

import type { GraphNode } from "../types";
import type { Column, EditorContext } from "./layer-editor";
import type { LayerState } from "./layer-state";
import { type Choice, pick } from "./picker";

export function cellOf(column: Column, layerState: LayerState, node: GraphNode) {
  const value = node.features[column.key] ?? "";
  return column.cell?.(layerState, node) ?? { value, shown: value };
}

/** The labels of the set named `key`, after the candidates that the parser had for `slot`. */
export function labelChoices(layerState: LayerState, key: string, slot: string): Choice[] {
  const { labels = {}, closed = false } = layerState.layer.label_sets[key] ?? {};
  const likely = (layerState.guesses[slot]?.candidates ?? []).filter(
    ([label]) => label !== "_" && (!closed || label.split("|").every((part) => part in labels)),
  );
  const rest = Object.keys(labels).filter((label) => !likely.some(([other]) => other === label));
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
    requestBody: fixed ? "never" : labelSet ? "last" : "first",
    separator: column.separator,
    opening,
  });
  if (value !== null)
    await editor.edit({ action: "set", nodes: [node.id], key: column.key, value }, slot);
}
