/** A node's features as columns, each chosen from a list with the parser's likeliest first. */

import type { GraphNode } from "../types";
import type { Desk } from "./desk";
import { type Choice, pick } from "./picker";
import type { Sheet } from "./sheet";

export interface Column {
  key: string;
  title: string;
  separator?: string;
  /** For a column that is not a plain feature: its cell, and all that it can be. */
  cell?(sheet: Sheet, node: GraphNode): { value: string; shown: string };
  choices?(sheet: Sheet, node: GraphNode): Choice[];
}

export function cellOf(column: Column, sheet: Sheet, node: GraphNode) {
  const value = node.features[column.key] ?? "";
  return column.cell?.(sheet, node) ?? { value, shown: value };
}

/** The labels of the set named `key`, after the candidates that the parser had for `slot`. */
export function labelChoices(sheet: Sheet, key: string, slot: string): Choice[] {
  const { labels = {}, closed = false } = sheet.layer.label_sets[key] ?? {};
  const likely = (sheet.guesses[slot]?.candidates ?? []).filter(
    ([label]) => label !== "_" && (!closed || label.split("|").every((part) => part in labels)),
  );
  const rest = Object.keys(labels).filter((label) => !likely.some(([other]) => other === label));
  return [
    ...likely.map(([label, chance]) => ({ label, chance, hint: labels[label] })),
    ...rest.map((label) => ({ label, hint: labels[label] })),
  ];
}

export async function chooseCell(
  desk: Desk,
  id: string,
  column: Column,
  anchor = desk.boxOf(id),
  opening?: string,
): Promise<void> {
  const { sheet } = desk;
  const node = sheet.node(id);
  if (!node) return;
  const slot = `${node.id}.${column.key}`;
  const labelSet = sheet.layer.label_sets[column.key];
  const fixed = column.choices || (labelSet?.closed && !column.separator);
  const value = await pick({
    title: `${column.title} of “${node.label}”`,
    anchor,
    current: cellOf(column, sheet, node).value,
    choices: column.choices?.(sheet, node) ?? labelChoices(sheet, column.key, slot),
    typed: fixed ? "never" : labelSet ? "last" : "first",
    separator: column.separator,
    opening,
  });
  if (value !== null)
    await desk.edit({ action: "set", nodes: [node.id], key: column.key, value }, slot);
}
