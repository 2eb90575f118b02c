import "../page";
import { Deliberation } from "../adjudication/choices";
import {
  drawDifferences,
  drawFindings,
  drawVersions,
  drawWords,
} from "../adjudication/differences";
import { listenToKeys } from "../adjudication/keys";
import { Overlay } from "../adjudication/overlay";
import type { Setup } from "../adjudication/wire";
import { button, byId, counted, fill, h, setup } from "../dom";
import { Editor } from "../editor/editor";
import { translationOf } from "../editor/glosses";
import { dialog, toast } from "../overlays";
import { Refusal } from "../server";

const given = setup<Setup>();
const follow = (id: string) => () => document.getElementById(id)?.click();
const shortcuts = [
  { keys: ["Ctrl+Enter"], label: "Done, and on to the next", run: finish },
  { keys: ["Ctrl+E"], label: "Between the differences and the editor", run: turn },
  { keys: ["PageDown"], label: "Leave it for later", run: follow("next") },
  { keys: ["PageUp"], label: "Previous disputed sentence", run: follow("previous") },
];
const deliberation: Deliberation = new Deliberation(given, {
  changed: draw,
  width: () => overlay.picture.width,
});
const overlay = new Overlay(deliberation);
const editor = new Editor({
  layers: [given.layer],
  corpusId: given.corpus_id,
  shortcuts,
  changed: ({ text }) => {
    if (text !== editorText) deliberation.edit(text);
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
  for (const part of [drawWords, drawDifferences, drawFindings]) part(deliberation);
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
    for (const { start } of Object.values(given.spread.states)) start.text = editorText;
    editor.open(given.spread);
    void editor.layerState.refresh();
  }
  editor.focusWords();
}

async function turn(): Promise<void> {
  if (isEditing()) await editor.settled();
  if (isEditing() && !editor.layerState.view.graph)
    return toast("Mend the text first: it cannot be read.");
  await deliberation.refresh();
  if (isEditing()) show(false);
  else showEditor(deliberation.outcome?.text ?? "");
}

async function finish(): Promise<void> {
  await (isEditing() ? editor.settled() : deliberation.refresh());
  const text = isEditing() ? editor.layerState.text : (deliberation.outcome?.text ?? "");
  const { open, state } = deliberation;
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
    deliberation.goTo(open[0] ?? 0);
    toast(`Decide ${left} first.`);
  }
}

/** If someone has finished another version meanwhile, the sentence is opened again with it. */
async function settle(text: string): Promise<void> {
  if (finishing) return;
  finishing = true;
  try {
    if ((await deliberation.settle(text)) === "disputed") location.reload();
    else follow(document.getElementById("next") ? "next" : "queue")();
  } catch (error) {
    finishing = false;
    throw error;
  }
}

byId("editor").hidden = true;
byId("meaning").textContent = translationOf(given.spread.sentence, false);
byId("meaning").hidden = !byId("meaning").textContent;
byId("turn").onclick = turn;
byId("done").onclick = finish;
byId("merge").onclick = () => deliberation.merge(deliberation.open);
byId("fit-overlay").onclick = () => overlay.picture.fit();
listenToKeys(deliberation, overlay.picture, shortcuts);
drawVersions(deliberation);
draw();
await deliberation.refresh().catch((error) => {
  // An edit that was left unreadable can only be mended in the editor.
  const { edited } = deliberation.state;
  if (!(error instanceof Refusal && edited)) throw error;
  showEditor(edited.text);
});
