/** Commands that several editors share. */

import { type Column, chooseCell } from "../desk/columns";
import type { Desk } from "../desk/desk";
import type { Command } from ".";

/** The one node that is chosen, if it is in the graph and is not the root. */
export function single({ selection, sheet }: Desk) {
  const [id, ...others] = selection.chosen;
  return id && id !== "root" && !others.length ? sheet.node(id) : undefined;
}

/** A command that sends the chosen nodes to the layer's edit of this name. */
export function gesture(key: string, label: string, action: string, applies: Command["applies"]) {
  const run = (desk: Desk) => desk.edit({ action, nodes: desk.selection.chosen });
  return { key, label, applies, run };
}

export function columnCommand(key: string, column: Column): Command {
  return {
    key,
    label: column.title,
    applies: (desk) => Boolean(single(desk)),
    run: (desk) => chooseCell(desk, desk.selection.chosen[0] ?? "", column),
  };
}

export const detach: Command = {
  key: "Delete",
  label: "Detach",
  applies(desk) {
    const attached = desk.sheet.graph.edges.some((edge) => edge.dependent === single(desk)?.id);
    return attached || desk.selection.edge !== null;
  },
  run(desk) {
    const { edge, chosen } = desk.selection;
    if (!edge) return desk.edit({ action: "detach", nodes: chosen });
    const nodes = [edge.head, edge.dependent];
    return desk.edit({ action: "remove-edge", nodes, key: edge.kind, value: edge.label });
  },
};
