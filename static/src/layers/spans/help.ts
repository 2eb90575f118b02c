/** The labels that the chosen words can have, each with its key. */

import { type Child, h, pairs } from "../../dom";
import { cheatSheet, doubt, HELP_KEYS, numberedButton } from "../../editor/help";
import type { EditorContext } from "../../editor/layer-editor";
import type { Choice } from "../../editor/picker";
import { label, offers, titleOf } from "./gestures";
import { labelSlot, type Subject, subjectOf } from "./selection";

export async function help(editor: EditorContext): Promise<Child[]> {
  const { layerState } = editor;
  const { scheme } = layerState.layer;
  const advice = scheme?.description && h("p", { class: "muted", dir: "auto" }, scheme.description);
  const subject = subjectOf(editor);
  if (!subject) return [advice, cheatSheet(editor.layerEditor)];
  // A scheme's labels keep their order, so that their numbers can be learned.
  const choices = scheme
    ? scheme.labels.map(({ name, description }) => ({ label: name, hint: description }))
    : (await offers(layerState, subject)).slice(0, HELP_KEYS.length);
  const doubts = layerState.drawn.doubts.filter(
    (s) => subject.span && s === labelSlot(subject.span),
  );
  return [
    h("h2", {}, h("bdi", {}, titleOf(layerState, subject))),
    advice,
    pairs(doubts.map((slot) => doubt(layerState, slot))),
    h("ul", { class: "keyed" }, ...choices.map((choice, n) => row(editor, subject, choice, n))),
  ];
}

/** A scheme's own keys take the place of the numbers. */
function row(editor: EditorContext, subject: Subject, choice: Choice, number: number): HTMLElement {
  const keys = editor.layerState.layer.scheme?.labels.map(({ key }) => key.toUpperCase()) ?? [];
  const hasKeys = keys.some(Boolean);
  const run = () => label(editor, subject, choice.value ?? choice.label);
  const button = numberedButton(hasKeys ? -1 : number, h("bdi", {}, choice.label), run);
  if (keys[number]) button.querySelector("kbd")?.replaceWith(h("kbd", {}, keys[number]));
  button.ariaPressed = String(choice.label === subject.span?.label);
  const meaning = h("span", { class: "muted clipped", dir: "auto" }, choice.hint);
  return h("li", { title: choice.hint }, button, meaning);
}
