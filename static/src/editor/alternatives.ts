/** In a tree of dependencies, the parser's next best for what it doubts of a word, a key each. */

import { percent } from "../dom";
import type { Command, EditorContext } from "./layer-editor";

const KEYS = ["1", "2", "3"];
const LEAST_CHANCE = 0.05;
/** Longer values, such as a word's features, are chosen from their list. */
const LONGEST_LABEL = 16;

interface Alternative {
  label: string;
  chance: number;
  take(): Promise<void>;
}

function isOfDependencies({ layerEditor }: EditorContext): boolean {
  return Boolean(layerEditor.link && (layerEditor.isSyntax || layerEditor.fragments));
}

export function doubtsHead(editor: EditorContext, id: string): boolean {
  const { layerState } = editor;
  return (
    isOfDependencies(editor) && layerState.drawn.doubts.includes(`${layerState.node(id)?.id}.head`)
  );
}

function candidates({ layerState }: EditorContext, slot: string): [string, number][] {
  const guessed = layerState.drawn.doubts.includes(slot) && layerState.guesses[slot]?.candidates;
  return (guessed || []).filter(([, chance]) => chance >= LEAST_CHANCE);
}

function otherHeads(editor: EditorContext, id: string): Alternative[] {
  const { layerState } = editor;
  const slot = `${id}.head`;
  const { edges } = layerState.graph;
  const current = edges.find((edge) => edge.head_slot === slot)?.head;
  return candidates(editor, slot).flatMap(([candidate, chance]) => {
    // A coordinator stands for its coordination.
    const led = edges.find(
      ({ kind, dependent }) => kind === "coordinator" && dependent === candidate,
    );
    const head = layerState.node(led?.head ?? candidate);
    if (!head || head.id === current || head.id === id) return [];
    const take = () => editor.edit({ action: "attach", nodes: [id, head.id] }, slot);
    return [{ label: `To “${head.label}”`, chance, take }];
  });
}

function otherLabels(editor: EditorContext, id: string): Alternative[] {
  const features = editor.layerState.node(id)?.features ?? {};
  const columns = (editor.layerEditor.table ?? []).filter((column) => !column.choices);
  return columns.flatMap(({ key }) =>
    candidates(editor, `${id}.${key}`)
      .filter(
        ([value]) => value !== features[key] && value !== "_" && value.length <= LONGEST_LABEL,
      )
      .map(([value, chance]) => ({
        label: value,
        chance,
        take: () => editor.edit({ action: "set", nodes: [id], key, value }, `${id}.${key}`),
      })),
  );
}

export function alternativeCommands(editor: EditorContext): Command[] {
  const { layerState, selection } = editor;
  const [chosen = "", ...others] = selection.edge ? [selection.edge.dependent] : selection.chosen;
  const id = layerState.node(chosen)?.id;
  if (!id || others.length || !isOfDependencies(editor)) return [];
  return [...otherHeads(editor, id), ...otherLabels(editor, id)]
    .sort((one, other) => other.chance - one.chance)
    .slice(0, KEYS.length)
    .map(({ label, chance, take }, number) => ({
      key: KEYS[number] ?? "",
      label: `${label} ${percent(chance)}`,
      isAlternative: true,
      applies: () => true,
      run: take,
    }));
}
