import "../page";
import {
  drawDifferences,
  drawFindings,
  drawVersions,
  drawWords,
} from "../adjudication/differences";
import { listenToKeys } from "../adjudication/keys";
import { Overlay } from "../adjudication/overlay";
import { drawReadings } from "../adjudication/readings";
import { Adjudication } from "../adjudication/state";
import type { Setup } from "../adjudication/types";
import { createEditor } from "../create-editor";
import { button, byId, counted, fill, h, setup } from "../dom";
import { translationOf } from "../editor/word-row";
import { dialog, toast } from "../overlays";
import { Refusal } from "../server";

const given = setup<Setup>();
const follow = (id: string) => () => document.getElementById(id)?.click();
const shortcuts = [
  { keys: ["Ctrl+Enter"], label: "Done, and on to the next", run: finish },
  { keys: ["Ctrl+E"], label: "Between the differences and the editor", run: toggleEditor },
  { keys: ["PageDown"], label: "Leave it for later", run: follow("next") },
  { keys: ["PageUp"], label: "Previous disputed sentence", run: follow("previous") },
];
const adjudication: Adjudication = new Adjudication(given, {
  changed: draw,
  width: () => overlay.picture.width,
});
const overlay = new Overlay(adjudication);
const editor = createEditor({
  layers: [given.layer],
  corpusId: given.corpus_id,
  shortcuts,
  changed: ({ text }) => {
    if (text !== editorText) adjudication.edit(text);
    editorText = text;
  },
});
let editorText = "";
let finishing = false;

function isEditing(): boolean {
  return byId("deciding").hidden === true;
}

function draw(): void {
  if (isEditing()) return;
  for (const part of [drawWords, drawDifferences, drawFindings, drawReadings]) part(adjudication);
  overlay.draw();
}

function show(editing: boolean): void {
  byId("deciding").hidden = editing;
  byId("editing").hidden = byId("editor").hidden = !editing;
  fill(byId("turn"), editing ? "Differences" : "Edit", h("kbd", {}, "Ctrl+E"));
  draw();
}

function showEditor(text: string): void {
  show(true);
  editorText = text.replaceAll(/\r\n?/g, "\n");
  if (editor.states.length) editor.notation.rewrite(editorText);
  else {
    for (const { start } of Object.values(given.sentence_data.states)) start.text = editorText;
    editor.open(given.sentence_data);
    void editor.layerState.refresh();
  }
  editor.focusWords();
}

async function toggleEditor(): Promise<void> {
  if (isEditing()) await editor.settled();
  if (isEditing() && !editor.layerState.view.graph)
    return toast("Mend the text first: it cannot be read.");
  await adjudication.refresh();
  if (isEditing()) show(false);
  else showEditor(adjudication.outcome?.text ?? "");
}

async function finish(): Promise<void> {
  await (isEditing() ? editor.settled() : adjudication.refresh());
  const text = isEditing() ? editor.layerState.text : (adjudication.outcome?.text ?? "");
  const { open, state } = adjudication;
  const left = counted(open.length, "difference");
  if (!open.length) await settle(text);
  else if (state.edited) {
    const confirm = button("Make it final", () => settle(text), {
      class: "primary",
      autofocus: true,
    });
    const warning = `You have not decided ${left}. The result will stand as you have edited it.`;
    dialog("Finish anyway?", "small", h("p", {}, warning), h("div", { class: "row" }, confirm));
  } else {
    show(false);
    adjudication.goTo(open[0] ?? 0);
    toast(`Decide ${left} first.`);
  }
}

/** If someone has finished another version meanwhile, the sentence is opened again with it. */
async function settle(text: string): Promise<void> {
  if (finishing) return;
  finishing = true;
  try {
    if ((await adjudication.settle(text)) === "disputed") location.reload();
    else follow(document.getElementById("next") ? "next" : "queue")();
  } catch (error) {
    finishing = false;
    throw error;
  }
}

byId("editor").hidden = true;
byId("meaning").textContent = translationOf(given.sentence_data.sentence, false);
byId("meaning").hidden = !byId("meaning").textContent;
byId("turn").onclick = toggleEditor;
byId("done").onclick = finish;
byId("merge").onclick = () => adjudication.merge(adjudication.open);
listenToKeys(adjudication, overlay.picture, shortcuts);
drawVersions(adjudication);
draw();
await adjudication.refresh().catch((error) => {
  // An edit that was left unreadable can only be mended in the editor.
  const { edited } = adjudication.state;
  if (!(error instanceof Refusal && edited)) throw error;
  showEditor(edited.text);
});
