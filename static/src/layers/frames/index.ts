import { counted } from "../../dom";
import type { EditorContext, LayerEditor } from "../../editor/layer-editor";
import { wordId, wordNumber } from "../../editor/layer-state";
import { isOpen } from "../../editor/proposals";
import type { GraphNode } from "../../types";
import { chosenWords, on } from "../commands";
import { draggedWords, phraseOf } from "../phrases";
import * as gestures from "./gestures";
import { help } from "./help";
import {
  awaitWords,
  chosenInstance,
  chosenSlot,
  elementsOf,
  evokingWords,
  instancesOf,
  type RoleSlot,
  release,
  waitingSlot,
} from "./selection";

const instanceAlone = (editor: EditorContext) => !chosenSlot(editor) && chosenInstance(editor);
const filledSlot = (editor: EditorContext) => {
  const slot = chosenSlot(editor);
  return slot && elementsOf(editor, slot).length > 0 && slot;
};
const instanceWithWords = (editor: EditorContext) =>
  editor.selection.nodes.length > 1 &&
  wordNumber(editor.selection.nodes[0] ?? "") === null &&
  instanceAlone(editor);

/** The words that are chosen, or else the target of the instance that is. */
function wordsForFrame(editor: EditorContext): string[] | false {
  if (chosenSlot(editor) || instanceWithWords(editor)) return false;
  const words = chosenWords(editor).length
    ? chosenWords(editor)
    : chosenInstance(editor)?.words.map(wordId);
  return words ?? false;
}

function openSlots(editor: EditorContext): string[] | false {
  const [slot, node] = [chosenSlot(editor), chosenInstance(editor)];
  const slots = slot
    ? elementsOf(editor, slot).flatMap((edge) => [edge.head_slot, edge.label_slot ?? ""])
    : node && gestures.slotsOf(editor, node);
  const open = slots?.filter((name) => isOpen(editor.layerState, name)) ?? [];
  return open.length > 0 && open;
}

function accept(editor: EditorContext, slots: string[]): void {
  const node = chosenInstance(editor) as GraphNode;
  const next = chosenSlot(editor) ? undefined : gestures.nextOpen(editor, node);
  editor.accept(slots);
  release(editor, next ?? node.id);
}

function reject(editor: EditorContext, node: GraphNode): Promise<void> {
  release(editor, gestures.nextOpen(editor, node) ?? wordId(node.words[0] ?? 0));
  return editor.edit({ action: "delete", nodes: [node.id] });
}

const onSlot =
  (act: (editor: EditorContext, node: GraphNode, slot: RoleSlot) => unknown) =>
  (editor: EditorContext, slot: RoleSlot) =>
    act(editor, chosenInstance(editor) as GraphNode, slot);

/** It is selected, so that words can be selected along with it. */
function choose(editor: EditorContext, node: string): void {
  release(editor, node);
  editor.selection.only(node);
}

/** A waiting slot takes the selected words, or else the word's whole phrase. */
function fillByWord(
  editor: EditorContext,
  slot: RoleSlot,
  word: number,
  alone: boolean,
): Promise<void> {
  const selected = editor.selection.nodes.filter((id) => wordNumber(id) !== null);
  const target = editor.layerState.node(slot.instance)?.words ?? [];
  const phrase = alone || target.includes(word) ? [word] : phraseOf(editor, word, target);
  return gestures.fill(editor, slot, selected.length ? selected : phrase.map(wordId));
}

export const frames: LayerEditor = {
  textTitle: "Text",
  placeholder: "bought = Commerce_buy\n  Buyer: She",
  hint: "Click a frame to correct it, or an underlined word to give it one.",
  prompt(editor) {
    const slot = waitingSlot(editor);
    if (slot) return `${slot.role}: drag over its words, or click their head word.`;
    return editor.selection.edge ? "Drag over other words, or:" : "";
  },
  colours:
    /(?<faint>(?<!\S)\/\/.*|~\d+)|(?<variable>(?<= = )\S+)|(?<operator>(?<=^\s+)[^\s:]+:|(?<!\S)(?:=|\.\.|\+)(?!\S))/g,
  cheatSheet: [
    ["ate = Ingestion", "a target and its frame"],
    ["gave + up = give_up.07", "words that stand apart"],
    ["Ingestor: The .. goat", "an element, indented below it"],
    ["Ingestibles: INI", "a null instantiation"],
    ["the~2", "the second “the”"],
    ["1 … 9", "choose a role of the frame"],
    ["Alt+click", "one word, not its whole phrase"],
  ],
  accept: on(openSlots, "A", "Accept", accept),
  commands: [
    on(instanceAlone, "Delete", "Reject", reject),
    on(filledSlot, "Delete", "Remove", gestures.remove),
    on(instanceAlone, "C", "Change frame", gestures.changeFrame),
    on(instanceAlone, "U", "Unit", gestures.changeUnit),
    on(wordsForFrame, "F", "Add frame", gestures.addInstance),
    on(instanceWithWords, "L", "Give a role", (editor, node) =>
      gestures.giveRole(editor, node, chosenWords(editor)),
    ),
    on(instanceWithWords, "G", "Make them the target", (editor, node) =>
      editor.edit({ action: "target", nodes: [node.id, ...chosenWords(editor)] }),
    ),
    on(filledSlot, "L", "Other role", onSlot(gestures.relabel)),
    on(filledSlot, "P", "Add a piece", (editor, slot) =>
      awaitWords(editor, { ...slot, extending: true }),
    ),
    on(chosenSlot, "O", "Null", onSlot(gestures.markNull)),
    on(waitingSlot, "Escape", "Cancel", (editor) => release(editor)),
  ],
  completes: /\S*/,
  dragSelectsWords: true,
  help,
  activate(editor, id, alone) {
    const { layerState, selection } = editor;
    const [slot, word] = [waitingSlot(editor), wordNumber(id)];
    const evoked = layerState.nodesOn(id).map((node) => node.id);
    if (slot && word !== null) void fillByWord(editor, slot, word, alone);
    else if (word === null) choose(editor, id);
    // A word with several frames goes through them in turn.
    else if (evoked.length)
      choose(editor, evoked[evoked.indexOf(selection.cursor ?? "") + 1] ?? evoked[0] ?? id);
    else {
      selection.only(id);
      if (evokingWords(layerState).includes(word)) void gestures.addInstance(editor, [id]);
    }
    return true;
  },
  drag(editor, from, to) {
    const words = draggedWords(from, to);
    if (!words.length) return true;
    const [slot, node] = [chosenSlot(editor), chosenInstance(editor)];
    if (slot) void gestures.fill(editor, slot, words);
    else if (node) void gestures.giveRole(editor, node, words);
    else void gestures.addInstance(editor, words);
    return true;
  },
  openNode: (editor, node) => node.kind === "frame" && gestures.changeFrame(editor, node),
  markWords: (layerState) => ({
    evoking: evokingWords(layerState),
    target: instancesOf(layerState).flatMap((node) => node.words),
  }),
  summary: ({ instances, elements }) =>
    `${counted(instances as number, "frame")} · ${counted(elements as number, "element")}`,
};
