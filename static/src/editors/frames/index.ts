import type { Desk } from "../../desk/desk";
import { isOpen } from "../../desk/proposals";
import { wordId, wordNumber } from "../../desk/sheet";
import { phraseOf } from "../../desk/syntax";
import { counted } from "../../dom";
import type { GraphNode } from "../../types";
import type { LayerEditor } from "..";
import { chosenWords, on } from "../commands";
import { sweptWords } from "../phrases";
import * as gestures from "./gestures";
import { help } from "./help";
import {
  awaitWords,
  chosenInstance,
  chosenSlot,
  elementsOf,
  instancesOf,
  release,
  type Slot,
  waitingSlot,
} from "./slots";
import { evokingWords } from "./targets";

const instanceAlone = (desk: Desk) => !chosenSlot(desk) && chosenInstance(desk);
const filledSlot = (desk: Desk) => {
  const slot = chosenSlot(desk);
  return slot && elementsOf(desk, slot).length > 0 && slot;
};
const instanceWithWords = (desk: Desk) =>
  desk.selection.nodes.length > 1 &&
  wordNumber(desk.selection.nodes[0] ?? "") === null &&
  instanceAlone(desk);

/** The words that are chosen, or else the target of the instance that is. */
function wordsForFrame(desk: Desk): string[] | false {
  if (chosenSlot(desk) || instanceWithWords(desk)) return false;
  const words = chosenWords(desk).length
    ? chosenWords(desk)
    : chosenInstance(desk)?.words.map(wordId);
  return words ?? false;
}

function openSlots(desk: Desk): string[] | false {
  const [slot, node] = [chosenSlot(desk), chosenInstance(desk)];
  const slots = slot
    ? elementsOf(desk, slot).flatMap((edge) => [edge.head_slot, edge.label_slot ?? ""])
    : node && gestures.slotsOf(desk, node);
  const open = slots?.filter((name) => isOpen(desk.sheet, name)) ?? [];
  return open.length > 0 && open;
}

function accept(desk: Desk, slots: string[]): void {
  const node = chosenInstance(desk) as GraphNode;
  const next = chosenSlot(desk) ? undefined : gestures.nextOpen(desk, node);
  desk.accept(slots);
  release(desk, next ?? node.id);
}

function reject(desk: Desk, node: GraphNode): Promise<void> {
  release(desk, gestures.nextOpen(desk, node) ?? wordId(node.words[0] ?? 0));
  return desk.edit({ action: "delete", nodes: [node.id] });
}

const onSlot =
  (act: (desk: Desk, node: GraphNode, slot: Slot) => unknown) => (desk: Desk, slot: Slot) =>
    act(desk, chosenInstance(desk) as GraphNode, slot);

/** It is selected, so that words can be selected along with it. */
function choose(desk: Desk, node: string): void {
  release(desk, node);
  desk.selection.only(node);
}

/** A waiting slot takes the selected words, or else the word's whole phrase. */
function fillByWord(desk: Desk, slot: Slot, word: number, alone: boolean): Promise<void> {
  const selected = desk.selection.nodes.filter((id) => wordNumber(id) !== null);
  const target = desk.sheet.node(slot.instance)?.words ?? [];
  const phrase = alone || target.includes(word) ? [word] : phraseOf(desk, word, target);
  return gestures.fill(desk, slot, selected.length ? selected : phrase.map(wordId));
}

export const frames: LayerEditor = {
  textTitle: "Text",
  placeholder: "bought = Commerce_buy\n  Buyer: She",
  hint: "Click an underlined word to give it a frame.",
  prompt(desk) {
    const slot = waitingSlot(desk);
    if (slot) return `${slot.role}: drag over its words, or click their head word.`;
    return desk.selection.edge ? "Drag over other words, or:" : "";
  },
  colours:
    /(?<faint>(?<!\S)\/\/.*|~\d+)|(?<variable>(?<= = )\S+)|(?<operator>(?<=^\s+)[^\s:]+:|(?<!\S)(?:=|\.\.|\+)(?!\S))/g,
  crib: [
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
    on(instanceWithWords, "L", "Give a role", (desk, node) =>
      gestures.giveRole(desk, node, chosenWords(desk)),
    ),
    on(instanceWithWords, "G", "Make them the target", (desk, node) =>
      desk.edit({ action: "target", nodes: [node.id, ...chosenWords(desk)] }),
    ),
    on(filledSlot, "L", "Other role", onSlot(gestures.relabel)),
    on(filledSlot, "P", "Add a piece", (desk, slot) =>
      awaitWords(desk, { ...slot, extending: true }),
    ),
    on(chosenSlot, "O", "Null", onSlot(gestures.markNull)),
    on(waitingSlot, "Escape", "Cancel", (desk) => release(desk)),
  ],
  completes: /\S*/,
  sweeps: true,
  help,
  activate(desk, id, alone) {
    const { sheet, selection } = desk;
    const [slot, word] = [waitingSlot(desk), wordNumber(id)];
    const evoked = sheet.nodesOn(id).map((node) => node.id);
    if (slot && word !== null) void fillByWord(desk, slot, word, alone);
    else if (word === null) choose(desk, id);
    // A word with several frames goes through them in turn.
    else if (evoked.length)
      choose(desk, evoked[evoked.indexOf(selection.cursor ?? "") + 1] ?? evoked[0] ?? id);
    else {
      selection.only(id);
      if (evokingWords(sheet).includes(word)) void gestures.addInstance(desk, [id]);
    }
    return true;
  },
  drag(desk, from, to) {
    const words = sweptWords(from, to);
    if (!words.length) return true;
    const [slot, node] = [chosenSlot(desk), chosenInstance(desk)];
    if (slot) void gestures.fill(desk, slot, words);
    else if (node) void gestures.giveRole(desk, node, words);
    else void gestures.addInstance(desk, words);
    return true;
  },
  openNode: (desk, node) => node.kind === "frame" && gestures.changeFrame(desk, node),
  markWords: (sheet) => ({
    evoking: evokingWords(sheet),
    target: instancesOf(sheet).flatMap((node) => node.words),
  }),
  summary: ({ instances, elements }) =>
    `${counted(instances as number, "frame")} · ${counted(elements as number, "element")}`,
};
