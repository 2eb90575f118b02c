/** Commands that several editors share. */

import { type Column, chooseCell } from "../desk/columns";
import type { Desk } from "../desk/desk";
import type { Choice } from "../desk/picker";
import { wordNumber } from "../desk/sheet";
import type { Edge, Edit, Guess } from "../types";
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

export function removalOf({ head, dependent, kind, label }: Edge): Edit {
  return { action: "remove-edge", nodes: [head, dependent], key: kind, value: label };
}

export function removeEdge(desk: Desk, edge: Edge): Promise<void> {
  return desk.edit(removalOf(edge));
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
    return edge ? removeEdge(desk, edge) : desk.edit({ action: "detach", nodes: chosen });
  },
};

export const tidy = gesture("W", "Tidy the text", "tidy", ({ selection, sheet }) =>
  Boolean(!selection.chosen.length && !selection.edge && sheet.text.trim()),
);

/** The choices that the parser weighed come first, with their chances. */
export function likeliestFirst(guess: Guess | undefined, choices: Choice[]): Choice[] {
  const chances = new Map(guess?.candidates);
  return choices
    .map((choice) => ({ ...choice, chance: chances.get(choice.value ?? choice.label) }))
    .sort((one, other) => (other.chance ?? 0) - (one.chance ?? 0));
}

/** A command on the thing that `find` finds, if it finds any. */
export function on<T>(
  find: (desk: Desk) => T | undefined | false,
  key: string,
  label: string,
  run: (desk: Desk, found: T) => unknown,
): Command {
  return {
    key,
    label,
    applies: (desk) => Boolean(find(desk)),
    run: (desk) => run(desk, find(desk) as T),
  };
}

export function chosenWords({ selection }: Desk): string[] {
  return selection.chosen.filter((id) => wordNumber(id) !== null);
}
