/** The bars round the panes: tabs, commands, switches and downloads. */

import { redo, redoDepth, undoDepth } from "@codemirror/commands";
import { button, byId, counted, fill, h } from "../dom";
import { complete, toggleCompletion } from "./completing";
import type { Desk } from "./desk";
import { showKeys } from "./key-list";

const PICTURE_NAMES: Record<string, string> = { arcs: "Arcs", graph: "Graph", spans: "Spans" };

export function listenToBars(desk: Desk): void {
  byId("undo").onclick = () => desk.undo();
  byId("redo").onclick = () => redo(desk.notation.view);
  byId("fit").onclick = () => desk.picture.fit();
  byId("next-doubt").onclick = () => desk.nextDoubt();
  byId("completing").onclick = () => toggleCompletion(desk);
  byId("accept-offer").onclick = () => complete(desk);
  byId("start-empty").onclick = () => {
    desk.notation.rewrite("", { ...desk.sheet.proposal, decisions: {} });
    desk.focusText();
  };
  byId("show-keys").onclick = () => showKeys(desk);
  for (const link of document.querySelectorAll<HTMLElement>("[data-download]")) {
    link.onclick = () => download(desk, link.dataset.download ?? "");
  }
}

export function drawTabs(desk: Desk): void {
  const tabs = desk.sheets.map((sheet) => {
    const { name, title } = sheet.layer;
    const { status } = sheet;
    const onclick = () => desk.showLayer(name);
    const stage = h("span", { class: "stage", "data-stage": status.mark }, status.title);
    const attributes = { role: "tab", "aria-selected": sheet === desk.sheet, onclick };
    return h("button", attributes, title, sheet.setting.sentenceId !== null && stage);
  });
  fill(byId("tabs"), ...tabs);
}

export function drawCommands(desk: Desk): void {
  const { selection, sheet } = desk;
  const listed = desk.commands().filter(({ unlisted }) => !unlisted);
  const buttons = listed.map(({ key, label, run }) => {
    const onclick = () => {
      desk.focusWords();
      void run(desk);
    };
    return h("button", { class: "quiet", onclick }, label, h("kbd", {}, key.slice(0, 3)));
  });
  const linking = selection.nodes.length === 1 && sheet.editor.link;
  const hint = sheet.editor.prompt?.(desk) ?? (linking ? "Now its head, or:" : "");
  const idle = !selection.chosen.length && !selection.edge;
  fill(
    byId("commands"),
    h("span", { class: "muted" }, idle ? sheet.editor.hint : hint),
    ...buttons,
  );
}

export function drawSwitches(desk: Desk): void {
  const { sheet } = desk;
  const choice = (label: string, pressed: boolean, run: () => void) =>
    button(label, run, { class: "quiet", "aria-pressed": pressed });
  fill(
    byId("text-modes"),
    sheet.editor.table && choice("Table", desk.tabular, () => desk.showTable(true)),
    choice(sheet.editor.textTitle, !desk.tabular, () => desk.showTable(false)),
  );
  const pictures = sheet.layer.pictures.map((kind) =>
    choice(PICTURE_NAMES[kind] ?? kind, kind === sheet.picture, () => {
      desk.showPicture(kind);
      desk.options.pictureChosen?.();
    }),
  );
  fill(byId("picture-kinds"), ...(pictures.length > 1 ? pictures : []));
}

export function drawStatus({ sheet, outdated }: Desk): void {
  const { doubts, measures, offered } = sheet.drawn;
  const summary = (sheet.view.valid && !outdated && sheet.editor.summary?.(measures)) || "";
  // The measures are of the text, which is less than the picture while the parser adds to it.
  byId("measures").textContent =
    summary && offered.length ? `Your text alone: ${summary}` : summary;
  byId("next-doubt").textContent = counted(doubts.length, "doubt");
  byId("next-doubt").hidden = !doubts.length;
  byId<HTMLButtonElement>("undo").disabled = !undoDepth(sheet.state);
  byId<HTMLButtonElement>("redo").disabled = !redoDepth(sheet.state);
}

async function download({ sheet }: Desk, output: string): Promise<void> {
  const href = URL.createObjectURL(await sheet.pictureFile(output));
  const stem = sheet.words.slice(0, 4).join("-");
  h("a", { href, download: `${stem}.${sheet.layer.name}.${output}` }).click();
  URL.revokeObjectURL(href);
}
