/** The dialog that lists the keys and the notation. */

import { h, pairs } from "../dom";
import { dialog } from "../overlays";
import type { Editor } from "./editor";
import { editorShortcuts, wordShortcuts } from "./keyboard";
import type { LayerState } from "./layer-state";

export function crib(layerState: LayerState): HTMLElement {
  return pairs(
    layerState.layerEditor.crib.map(([written, meaning]) => [h("code", {}, written), meaning]),
  );
}

export function showKeys(editor: Editor): void {
  const { layerState } = editor;
  const listed = (title: string, shortcuts: { keys: string[]; label: string }[]) => [
    shortcuts.length > 0 && h("h3", {}, title),
    pairs(shortcuts.map(({ keys, label }) => [h("kbd", {}, keys[0]), label])),
  ];
  const commands = editor.allCommands().map(({ key, label }) => ({ keys: [key], label }));
  const columns = [
    [
      ...listed("The sentence", editor.options.shortcuts),
      ...listed("The editor", editorShortcuts(editor)),
    ],
    [...listed("On the words", wordShortcuts(editor)), ...listed(layerState.layer.title, commands)],
    [h("h3", {}, "Notation"), crib(layerState)],
  ];
  const body = columns.map((children) => h("div", {}, ...children));
  dialog("Keys", "large", h("div", { class: "keys", tabindex: 0 }, ...body));
}
