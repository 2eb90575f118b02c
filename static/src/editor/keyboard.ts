/** The keys. Single letters act only while the focus is not in something that takes text. */

import { redo } from "@codemirror/commands";
import { byId, h, pairs } from "../dom";
import { dialog } from "../overlays";
import { type Action, showPalette } from "../palette";
import { keyName, type Shortcut } from "../shortcuts";
import type { Editor } from "./editor";
import { cheatSheet, HELP_KEYS } from "./help";
import { wordId, wordNumber } from "./layer-state";
import { complete } from "./parser-completion";
import { showIntroduction } from "./tabs";

function wordShortcuts(editor: Editor): Shortcut[] {
  const { selection } = editor;
  const atCursor = (act: (node: string) => void) => () => selection.cursor && act(selection.cursor);
  return [
    { keys: ["Right"], label: "Next word", run: () => step(editor, 1, false) },
    { keys: ["Left"], label: "Previous word", run: () => step(editor, -1, false) },
    { keys: ["Up"], label: "To the head", run: () => climb(editor, "dependent", "head") },
    { keys: ["Down"], label: "To a dependent", run: () => climb(editor, "head", "dependent") },
    { keys: ["."], label: "Next node", run: () => visit(editor, 1) },
    { keys: [","], label: "Previous node", run: () => visit(editor, -1) },
    {
      keys: ["Enter"],
      label: "Pick a dependent, then its head",
      run: atCursor((n) => editor.activate(n)),
    },
    {
      keys: ["Alt+Enter"],
      label: "Pick a dependent, then its head, for a second kind of link",
      run: atCursor((n) => editor.activate(n, true)),
    },
    {
      keys: ["Space"],
      label: "Select or unselect (Ctrl+click)",
      run: atCursor((n) => selection.toggle(n)),
    },
    {
      keys: ["Shift+Right"],
      label: "Select onwards (Shift+click)",
      run: () => step(editor, 1, true),
    },
    { keys: ["Shift+Left"], label: "Select backwards", run: () => step(editor, -1, true) },
  ];
}

function editorShortcuts(editor: Editor): Shortcut[] {
  const { picture, notation, panes } = editor;
  return [
    { keys: ["E"], label: "To the text or table", run: () => editor.focusText() },
    { keys: ["Escape"], label: "Back to the words; unselect", run: () => leave(editor) },
    { keys: ["N", "F8"], label: "Next doubt (also F8)", run: () => editor.nextDoubt() },
    { keys: ["P", "F2"], label: "Let the parser complete (also F2)", run: () => complete(editor) },
    { keys: ["]"], label: "Next layer", run: () => editor.stepLayer(1) },
    { keys: ["["], label: "Previous layer", run: () => editor.stepLayer(-1) },
    { keys: ["Ctrl+Z"], label: "Undo", run: () => editor.undo() },
    { keys: ["Ctrl+Shift+Z", "Ctrl+Y"], label: "Redo", run: () => redo(notation.view) },
    { keys: ["+"], label: "Zoom in (Ctrl+wheel)", run: () => picture.zoomBy(1.25) },
    { keys: ["-"], label: "Zoom out", run: () => picture.zoomBy(0.8) },
    { keys: ["0"], label: "Fit the picture", run: () => picture.fit() },
    {
      keys: ["Shift+P"],
      label: "Maximise the picture",
      run: () => panes.toggleMaximised("picture"),
    },
    { keys: ["Shift+E"], label: "Maximise the text", run: () => panes.toggleMaximised("text") },
    { keys: ["?", "F1"], label: "Help: keys and notation", run: () => showKeys(editor) },
    { keys: [], label: "What is this layer?", run: () => showIntroduction(editor) },
  ];
}

function paletteShortcut(editor: Editor): Shortcut {
  return { keys: ["Ctrl+K"], label: "All commands", run: () => showPalette(actionsOf(editor)) };
}

/** The buttons around the panes, each named by its title, which may end in its key. */
function buttonShortcuts(): Shortcut[] {
  const buttons = byId("editor").querySelectorAll<HTMLButtonElement>(
    ":is(.pane-bar, .offer-bar):not(#commands) button:not(:disabled), #completing",
  );
  return [...buttons]
    .filter((each) => !each.closest("[hidden]"))
    .map((each) => {
      const shown = each.textContent?.trim() ?? "";
      const [, name = "", key] = /^(.*?)(?: \(([^ ,]+)[^)]*\))?$/.exec(each.title) ?? [];
      const label = each.dataset.command ?? each.ariaLabel ?? (name || `Show as: ${shown}`);
      return { keys: key ? [key] : [], label, run: () => each.click() };
    });
}

function actionsOf(editor: Editor): Action[] {
  const { layerState, selection } = editor;
  const grouped = (group: string, shortcuts: Shortcut[]) =>
    shortcuts.map((each) => ({ ...each, group }));
  const apt = editor.commands();
  const isChosen = selection.chosen.length > 0 || selection.edge !== null;
  const obstacle = isChosen ? "Not for what is selected" : "First select a word, a node or an edge";
  const commands = [...new Set([...apt, ...editor.allCommands()])].map((command) => ({
    keys: [command.key],
    label: command.label,
    group: layerState.layer.title,
    obstacle: apt.includes(command) ? undefined : obstacle,
    run() {
      editor.focusWords();
      return command.run(editor);
    },
  }));
  const layers = editor.states
    .filter((other) => other !== layerState)
    .map(({ layer }) => ({
      keys: [],
      label: [`Go to ${layer.title}`, layer.introduction?.full_name].filter(Boolean).join(": "),
      run: () => editor.showLayer(layer.name),
    }));
  const own = editorShortcuts(editor);
  const buttons = buttonShortcuts().filter(({ keys: [key = ""] }) =>
    own.every(({ keys }) => !keys.includes(key)),
  );
  const onWords = wordShortcuts(editor).map((each) => ({
    ...each,
    run() {
      editor.focusWords();
      return each.run();
    },
  }));
  return [
    ...commands.filter((each) => !each.obstacle),
    ...grouped("Page", editor.options.shortcuts),
    ...grouped("Layers", layers),
    ...grouped("Editor", [...own, ...buttons]),
    ...grouped("Words", onWords),
    ...commands.filter((each) => each.obstacle),
  ];
}

export function listenToKeys(editor: Editor): void {
  byId("show-palette").onclick = paletteShortcut(editor).run;
  const press = (event: KeyboardEvent, name: string, shortcuts: Shortcut[]) => {
    const shortcut = shortcuts.find(({ keys }) => keys.includes(name));
    if (!shortcut) return;
    event.preventDefault();
    event.stopPropagation();
    // A key that is held down must not finish sentences that nobody has seen.
    if (!(event.repeat && name.endsWith("Enter"))) void shortcut.run();
  };
  const listening = (event: KeyboardEvent) =>
    !event.isComposing && !byId("editor").hidden && !document.querySelector("dialog[open]");

  // The page's own chords come before the text editor's.
  addEventListener(
    "keydown",
    (event) => {
      const name = keyName(event);
      if (!listening(event)) return;
      if (/^(Ctrl\+|Page)/.test(name))
        press(event, name, [paletteShortcut(editor), ...editor.options.shortcuts]);
      // The table takes any other character as the start of a cell's value.
      else if (name === "?" && byId("word-table").contains(event.target as Node))
        press(event, name, editorShortcuts(editor));
    },
    { capture: true },
  );
  addEventListener("keydown", (event) => {
    if (event.defaultPrevented || !listening(event)) return;
    const [name, target] = [keyName(event), event.target as Element];
    const typing = target.closest("input, textarea, select, [contenteditable]");
    if (typing && !/^(Escape|F\d+)$/.test(name)) return;
    // On a link, Enter follows it.
    if (name === "Enter" && target.closest("a")) return;
    const onWords = target === byId("strip") || target === document.body;
    press(event, name, [
      ...editor.commands().map(({ key, label, run }) => ({
        keys: key === "Delete" ? [key, "Backspace"] : [key],
        label,
        run: () => run(editor),
      })),
      ...HELP_KEYS.map((key) => ({ keys: [key], label: key, run: () => editor.help.press(key) })),
      ...(onWords ? wordShortcuts(editor) : []),
      ...editorShortcuts(editor),
      ...editor.options.shortcuts,
    ]);
  });
}

function step(editor: Editor, rightward: 1 | -1, extending: boolean): void {
  const { selection, layerState } = editor;
  const { cursor } = selection;
  const here =
    cursor === null ? null : (wordNumber(cursor) ?? layerState.node(cursor)?.words[0] ?? null);
  const onward = byId("strip").dir === "rtl" ? -rightward : rightward;
  const next =
    here === null ? 0 : Math.max(0, Math.min(here + onward, layerState.words.length - 1));
  if (extending) selection.extend([cursor ?? wordId(next), wordId(next)]);
  else selection.moveTo(wordId(next));
}

function visit({ selection, layerState }: Editor, onward: 1 | -1): void {
  const nodes = layerState.graph.nodes.filter(
    (node) => !["root", "span", "null"].includes(node.kind),
  );
  const here = nodes.findIndex((node) => node === layerState.node(selection.cursor ?? ""));
  selection.moveTo(nodes.at((here + onward) % nodes.length)?.id ?? null);
}

function climb(editor: Editor, from: "head" | "dependent", to: "head" | "dependent"): void {
  const here = editor.layerState.node(editor.selection.cursor ?? "root")?.id;
  const edge = editor.layerState.graph.edges.find(
    (edge) => edge[from] === here && edge.kind !== "link",
  );
  if (edge) editor.selection.moveTo(edge[to]);
}

function leave(editor: Editor): void {
  const { selection } = editor;
  if (document.activeElement !== byId("strip")) editor.focusWords();
  else selection.collapse(selection.nodes.length || selection.edge ? selection.cursor : null);
}

export function showKeys(editor: Editor): void {
  const { layerState } = editor;
  const listed = (title: string, shortcuts: { keys: string[]; label: string }[]) => [
    shortcuts.length > 0 && h("h3", {}, title),
    pairs(
      shortcuts
        .filter(({ keys }) => keys.length)
        .map(({ keys, label }) => [h("kbd", {}, keys[0]), label]),
    ),
  ];
  const commands = editor.allCommands().map(({ key, label }) => ({ keys: [key], label }));
  const columns = [
    [
      ...listed("The sentence", editor.options.shortcuts),
      ...listed("The editor", [paletteShortcut(editor), ...editorShortcuts(editor)]),
    ],
    [...listed("On the words", wordShortcuts(editor)), ...listed(layerState.layer.title, commands)],
    [h("h3", {}, "Notation"), cheatSheet(editor.layerEditor)],
  ];
  const body = columns.map((children) => h("div", {}, ...children));
  dialog("Keys", "large", h("div", { class: "keys", tabindex: 0 }, ...body));
}
