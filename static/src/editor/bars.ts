/** Draws the bars round the panes: commands, switches and status. */

import { redoDepth, undoDepth } from "@codemirror/commands";
import { button, byId, counted, fill, h } from "../dom";
import type { Command, EditorContext } from "./layer-editor";

interface BarsContext extends EditorContext {
  readonly options: { pictureChosen?(): void };
  readonly tabular: boolean;
  readonly outdated: boolean;
  commands(): Command[];
  showTable(wanted: boolean): void;
  showPicture(kind: string): void;
  focusWords(): void;
}

const PICTURE_NAMES: Record<string, string> = { arcs: "Arcs", graph: "Graph", spans: "Spans" };

export function drawCommands(editor: BarsContext): void {
  const { selection } = editor;
  const listed = editor.commands().filter(({ unlisted }) => !unlisted);
  const buttonFor = ({ key, label, run }: Command) => {
    const onclick = () => {
      editor.focusWords();
      void run(editor);
    };
    return h(
      "button",
      { class: "quiet", onclick },
      h("bdi", { class: "clipped" }, label),
      h("kbd", {}, key.slice(0, 3)),
    );
  };
  fill(byId("next-best"), ...listed.filter((each) => each.isAlternative).map(buttonFor));
  const linking = selection.nodes.length === 1 && editor.layerEditor.link;
  const hint = editor.layerEditor.prompt?.(editor) ?? (linking ? "Now its head, or:" : "");
  const idle = !selection.chosen.length && !selection.edge;
  byId("commands").classList.toggle("tall", Boolean(editor.layerEditor.runningText));
  fill(
    byId("commands"),
    h("span", { class: "muted" }, idle ? editor.layerEditor.hint : hint),
    ...listed.filter((each) => !each.isAlternative).map(buttonFor),
  );
}

export function drawSwitches(editor: BarsContext): void {
  const { layerState } = editor;
  const choice = (label: string, pressed: boolean, run: () => void) =>
    button(label, run, { class: "quiet", "aria-pressed": pressed });
  fill(
    byId("text-modes"),
    editor.layerEditor.table && choice("Table", editor.tabular, () => editor.showTable(true)),
    choice(editor.layerEditor.textTitle, !editor.tabular, () => editor.showTable(false)),
  );
  const pictures = layerState.layer.pictures.map((kind) =>
    choice(PICTURE_NAMES[kind] ?? kind, kind === layerState.picture, () => {
      editor.showPicture(kind);
      editor.options.pictureChosen?.();
    }),
  );
  fill(byId("picture-kinds"), ...(pictures.length > 1 ? pictures : []));
}

export function drawStatus({ layerState, layerEditor, outdated }: BarsContext): void {
  const { doubts, measures, offered } = layerState.drawn;
  const summary = (layerState.view.valid && !outdated && layerEditor.summary?.(measures)) || "";
  // The measures are of the text, which is less than the picture while the parser adds to it.
  byId("measures").textContent =
    summary && offered.length ? `Your text alone: ${summary}` : summary;
  byId("next-doubt").textContent = counted(doubts.length, "doubt");
  byId("next-doubt").hidden = !doubts.length;
  byId<HTMLButtonElement>("undo").disabled = !undoDepth(layerState.textState);
  byId<HTMLButtonElement>("redo").disabled = !redoDepth(layerState.textState);
}
