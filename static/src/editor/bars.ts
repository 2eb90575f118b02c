/** The bars round the panes: tabs, commands, switches and downloads. */

import { redo, redoDepth, undoDepth } from "@codemirror/commands";
import { button, byId, counted, fill, h } from "../dom";
import type { Editor } from "./editor";
import { showKeys } from "./key-list";
import { complete, toggleCompletion } from "./parser-completion";

const PICTURE_NAMES: Record<string, string> = { arcs: "Arcs", graph: "Graph", spans: "Spans" };

export function listenToBars(editor: Editor): void {
  byId("undo").onclick = () => editor.undo();
  byId("redo").onclick = () => redo(editor.notation.view);
  byId("fit").onclick = () => editor.picture.fit();
  byId("next-doubt").onclick = () => editor.nextDoubt();
  byId("completing").onclick = () => toggleCompletion(editor);
  byId("accept-offer").onclick = () => complete(editor);
  byId("start-empty").onclick = () => {
    editor.notation.rewrite("", { ...editor.layerState.proposal, decisions: {} });
    editor.focusText();
  };
  byId("show-keys").onclick = () => showKeys(editor);
  for (const link of document.querySelectorAll<HTMLElement>("[data-download]")) {
    link.onclick = () => download(editor, link.dataset.download ?? "");
  }
}

export function drawTabs(editor: Editor): void {
  const tabs = editor.states.map((layerState) => {
    const { name, title } = layerState.layer;
    const { status } = layerState;
    const onclick = () => editor.showLayer(name);
    const stage = h("span", { class: "stage", "data-stage": status.mark }, status.title);
    const attributes = { role: "tab", "aria-selected": layerState === editor.layerState, onclick };
    return h("button", attributes, title, layerState.setting.sentenceId !== null && stage);
  });
  fill(byId("tabs"), ...tabs);
}

export function drawCommands(editor: Editor): void {
  const { selection, layerState } = editor;
  const listed = editor.commands().filter(({ unlisted }) => !unlisted);
  const buttons = listed.map(({ key, label, run }) => {
    const onclick = () => {
      editor.focusWords();
      void run(editor);
    };
    return h("button", { class: "quiet", onclick }, label, h("kbd", {}, key.slice(0, 3)));
  });
  const linking = selection.nodes.length === 1 && layerState.layerEditor.link;
  const hint = layerState.layerEditor.prompt?.(editor) ?? (linking ? "Now its head, or:" : "");
  const idle = !selection.chosen.length && !selection.edge;
  fill(
    byId("commands"),
    h("span", { class: "muted" }, idle ? layerState.layerEditor.hint : hint),
    ...buttons,
  );
}

export function drawSwitches(editor: Editor): void {
  const { layerState } = editor;
  const choice = (label: string, pressed: boolean, run: () => void) =>
    button(label, run, { class: "quiet", "aria-pressed": pressed });
  fill(
    byId("text-modes"),
    layerState.layerEditor.table && choice("Table", editor.tabular, () => editor.showTable(true)),
    choice(layerState.layerEditor.textTitle, !editor.tabular, () => editor.showTable(false)),
  );
  const pictures = layerState.layer.pictures.map((kind) =>
    choice(PICTURE_NAMES[kind] ?? kind, kind === layerState.picture, () => {
      editor.showPicture(kind);
      editor.options.pictureChosen?.();
    }),
  );
  fill(byId("picture-kinds"), ...(pictures.length > 1 ? pictures : []));
}

export function drawStatus({ layerState, outdated }: Editor): void {
  const { doubts, measures, offered } = layerState.drawn;
  const summary =
    (layerState.view.valid && !outdated && layerState.layerEditor.summary?.(measures)) || "";
  // The measures are of the text, which is less than the picture while the parser adds to it.
  byId("measures").textContent =
    summary && offered.length ? `Your text alone: ${summary}` : summary;
  byId("next-doubt").textContent = counted(doubts.length, "doubt");
  byId("next-doubt").hidden = !doubts.length;
  byId<HTMLButtonElement>("undo").disabled = !undoDepth(layerState.state);
  byId<HTMLButtonElement>("redo").disabled = !redoDepth(layerState.state);
}

async function download({ layerState }: Editor, output: string): Promise<void> {
  const href = URL.createObjectURL(await layerState.pictureFile(output));
  const stem = layerState.words.slice(0, 4).join("-");
  h("a", { href, download: `${stem}.${layerState.layer.name}.${output}` }).click();
  URL.revokeObjectURL(href);
}
