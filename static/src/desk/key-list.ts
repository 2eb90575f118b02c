/** The dialog that lists the keys and the notation. */

import { h, pairs } from "../dom";
import { dialog } from "../overlays";
import type { Desk } from "./desk";
import { deskShortcuts, wordShortcuts } from "./keyboard";
import type { Sheet } from "./sheet";

export function crib(sheet: Sheet): HTMLElement {
  return pairs(sheet.editor.crib.map(([written, meaning]) => [h("code", {}, written), meaning]));
}

export function showKeys(desk: Desk): void {
  const { sheet } = desk;
  const listed = (title: string, shortcuts: { keys: string[]; label: string }[]) => [
    shortcuts.length > 0 && h("h3", {}, title),
    pairs(shortcuts.map(({ keys, label }) => [h("kbd", {}, keys[0]), label])),
  ];
  const commands = desk.allCommands().map(({ key, label }) => ({ keys: [key], label }));
  const columns = [
    [...listed("The sentence", desk.options.shortcuts), ...listed("The desk", deskShortcuts(desk))],
    [...listed("On the words", wordShortcuts(desk)), ...listed(sheet.layer.title, commands)],
    [h("h3", {}, "Notation"), crib(sheet)],
  ];
  const body = columns.map((children) => h("div", {}, ...children));
  dialog("Keys", "large", h("div", { class: "keys", tabindex: 0 }, ...body));
}
