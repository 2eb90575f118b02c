/** The keys that decide differences. */

import { byId, h, pairs } from "../dom";
import type { Picture } from "../editor/picture";
import { dialog, toast } from "../overlays";
import { keyName, type Shortcut } from "../shortcuts";
import type { Adjudication } from "./state";

export function listenToKeys(adjudication: Adjudication, picture: Picture, page: Shortcut[]): void {
  const current = () => adjudication.state.current;
  const step = (by: number) => () => adjudication.goTo(current() + by);
  const here = () => (adjudication.setup.questions.length ? [current()] : []);
  const leaveOut = () =>
    adjudication.setup.questions[current()]?.essential
      ? toast("One of these has to be taken. You can change it afterwards, with Edit.")
      : adjudication.choose(here(), []);
  const shortcuts: Shortcut[] = [
    { keys: ["X"], label: "Take neither", run: leaveOut },
    { keys: ["B"], label: "Take both, if they fit", run: () => adjudication.merge(here()) },
    { keys: ["M"], label: "Merge all open differences that fit", run: () => byId("merge").click() },
    { keys: ["Down", "J"], label: "Next difference", run: step(1) },
    { keys: ["Up", "K"], label: "Previous difference", run: step(-1) },
    { keys: ["Backspace", "Delete"], label: "Open it again", run: () => adjudication.reopen() },
    { keys: ["Ctrl+Z"], label: "Undo", run: () => adjudication.undo() },
    { keys: ["E"], label: "Edit the result in the editor", run: () => byId("turn").click() },
    ...page,
    { keys: ["+"], label: "Zoom in", run: () => picture.zoomBy(1.25) },
    { keys: ["-"], label: "Zoom out", run: () => picture.zoomBy(0.8) },
    { keys: ["0"], label: "Fit the picture", run: () => picture.fit() },
    { keys: ["?", "F1"], label: "This list", run: () => showKeys(shortcuts) },
  ];
  byId("list-keys").onclick = () => showKeys(shortcuts);
  addEventListener("keydown", (event) => {
    if (event.defaultPrevented || byId("deciding").hidden) return;
    if (document.querySelector("dialog[open]")) return;
    // A digit goes by its place, since Shift and some layouts make it another sign.
    const version = Number(/^(?:Digit|Numpad)([1-9])$/.exec(event.code)?.[1]) - 1;
    const isChord = event.ctrlKey || event.metaKey || event.altKey;
    const shortcut = shortcuts.find(({ keys }) => keys.includes(keyName(event)));
    if (adjudication.setup.versions[version] && !isChord)
      void adjudication.choose(event.shiftKey ? adjudication.open : here(), [version]);
    else if (shortcut) void shortcut.run();
    else return;
    event.preventDefault();
  });
}

function showKeys(shortcuts: Shortcut[]): void {
  const listed = [
    { keys: ["1, 2, …"], label: "Take that version's side, and move on" },
    { keys: ["Shift+1, …"], label: "Take its side in all open differences" },
    ...shortcuts,
  ];
  dialog("Keys", "small", pairs(listed.map(({ keys, label }) => [h("kbd", {}, keys[0]), label])));
}
