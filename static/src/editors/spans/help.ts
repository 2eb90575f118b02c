/** The labels that the chosen words can have, each with its key. */

import type { Desk } from "../../desk/desk";
import { doubt, HELP_KEYS, keyedButton } from "../../desk/help";
import { crib } from "../../desk/key-list";
import type { Choice } from "../../desk/picker";
import { type Child, h, pairs } from "../../dom";
import { labelSlot, type Subject, subjectOf } from "./chosen";
import { label, offers, titleOf } from "./gestures";

export async function help(desk: Desk): Promise<Child[]> {
  const { sheet } = desk;
  const { scheme } = sheet.layer;
  const advice = scheme?.description && h("p", { class: "muted", dir: "auto" }, scheme.description);
  const subject = subjectOf(desk);
  if (!subject) return [advice, crib(sheet)];
  // A scheme's labels keep their order, so that their numbers can be learned.
  const choices = scheme
    ? scheme.labels.map(({ name, description }) => ({ label: name, hint: description }))
    : (await offers(sheet, subject)).slice(0, HELP_KEYS.length);
  const doubts = sheet.drawn.doubts.filter((s) => subject.span && s === labelSlot(subject.span));
  return [
    h("h2", {}, h("bdi", {}, titleOf(sheet, subject))),
    advice,
    pairs(doubts.map((slot) => doubt(sheet, slot))),
    h("ul", { class: "keyed" }, ...choices.map((choice, n) => row(desk, subject, choice, n))),
  ];
}

/** A scheme's own keys take the place of the numbers. */
function row(desk: Desk, subject: Subject, choice: Choice, number: number): HTMLElement {
  const keys = desk.sheet.layer.scheme?.labels.map(({ key }) => key.toUpperCase()) ?? [];
  const hasKeys = keys.some(Boolean);
  const run = () => label(desk, subject, choice.value ?? choice.label);
  const button = keyedButton(hasKeys ? -1 : number, h("bdi", {}, choice.label), run);
  if (keys[number]) button.querySelector("kbd")?.replaceWith(h("kbd", {}, keys[number]));
  button.ariaPressed = String(choice.label === subject.span?.label);
  const meaning = h("span", { class: "muted clipped", dir: "auto" }, choice.hint);
  return h("li", { title: choice.hint }, button, meaning);
}
