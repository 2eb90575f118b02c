/** The mouse: on a node in the sentence, the picture or the table, and on the bars' buttons. */

import { redo } from "@codemirror/commands";
import { byId, h } from "../dom";
import type { Editor } from "./editor";
import { toggleFold } from "./folding";
import { paintDraggedWords } from "./highlights";
import { showKeys } from "./keyboard";
import { wordId, wordNumber, wordsBetween } from "./layer-state";
import { adopt, complete, isOffered, toggleCompletion } from "./parser-completion";
import { zoomButtons } from "./picture";
import { SVG } from "./svg";

const DRAG_PIXELS = 6;

function dataAt(
  target: EventTarget | null,
  name: "node" | "edge" | "caption" | "fold",
): string | undefined {
  if (!(target instanceof Element)) return undefined;
  return target.closest<HTMLElement>(`[data-${name}]`)?.dataset[name];
}

function nodeUnder({ layerState }: Editor, target: EventTarget | null): string | null {
  const edge = layerState.graph.edges[Number(dataAt(target, "edge"))];
  return dataAt(target, "node") ?? dataAt(target, "caption") ?? edge?.dependent ?? null;
}

export function listenToPointer(editor: Editor): void {
  const area = byId("editor");
  let pressedOnNode = false;
  area.addEventListener("pointerover", ({ target }) => {
    // The text editor works out for itself which word is under the pointer.
    if (!byId("notation").contains(target as Node)) editor.highlight(nodeUnder(editor, target));
  });
  area.addEventListener("pointerdown", (event) => {
    const node = dataAt(event.target, "node");
    pressedOnNode = node !== undefined;
    if (node && event.button === 0) follow(editor, node, event);
  });
  // Without this, a press on the picture would take the focus away from the words.
  area.addEventListener("mousedown", (event) => {
    if (dataAt(event.target, "node")) event.preventDefault();
  });
  // The list that follows a new arc is mostly right already, so a press on the next word both
  // closes it and picks that word.
  document.addEventListener("mousedown", (event) => {
    const closed = event.target instanceof Element && event.target.matches(".popup:not([open])");
    if (!closed || !editor.layerEditor.isSyntax || editor.selection.nodes.length) return;
    const node = dataAt(document.elementFromPoint(event.x, event.y), "node");
    pressedOnNode = node !== undefined;
    if (node && event.button === 0) follow(editor, node, event);
  });
  byId("strip").addEventListener("dblclick", ({ target }) => {
    const name = editor.layerState.data.names[wordNumber(dataAt(target, "node") ?? "") ?? -1];
    if (name && editor.layerEditor.namesWords) editor.notation.insertWord(name);
  });
  byId("picture").addEventListener("dblclick", ({ target }) => {
    const node = editor.layerState.node(dataAt(target, "node") ?? "");
    if (node && node.kind !== "root") editor.layerEditor.openNode?.(editor, node);
  });
  byId("picture").addEventListener("click", ({ target }) => {
    // After a drag between two nodes, the click lands on the element that holds both.
    if (pressedOnNode || dataAt(target, "node")) return;
    const edge = editor.layerState.graph.edges[Number(dataAt(target, "edge"))];
    const captioned = dataAt(target, "caption");
    const folded = dataAt(target, "fold");
    editor.focusWords();
    if (folded) return void toggleFold(editor.layerState, folded);
    if (target instanceof HTMLButtonElement && target.matches(".more")) return;
    if (edge && isOffered(editor.layerState, edge)) return void adopt(editor, [edge]);
    if (edge) editor.selection.pickEdge(edge);
    else editor.selection.collapse(captioned ?? null);
    if (captioned) editor.layerEditor.openCaption?.(editor, captioned);
    else if (edge && target instanceof SVGTextElement) editor.layerEditor.openEdge?.(editor, edge);
  });
}

/** A press on a node is a click, unless it is dragged to another. */
function follow(editor: Editor, node: string, press: MouseEvent): void {
  const band = document.createElementNS(SVG, "svg");
  const line = band.appendChild(document.createElementNS(SVG, "path"));
  band.classList.add("rubber-band");
  const gesture = new AbortController();
  const listen = (type: `pointer${"move" | "up" | "cancel"}`, act: (e: PointerEvent) => void) =>
    addEventListener(type, act, { signal: gesture.signal });
  let dragged = false;
  gesture.signal.onabort = () => {
    band.remove();
    paintDraggedWords([]);
  };

  listen("pointercancel", () => gesture.abort());
  listen("pointermove", ({ x, y, target }) => {
    dragged ||= Math.hypot(x - press.x, y - press.y) > DRAG_PIXELS;
    if (!dragged) return;
    if (editor.layerEditor.dragSelectsWords && !editor.layerEditor.dragsFrom?.(node)) {
      const [from, to] = [wordNumber(node), wordNumber(dataAt(target, "node") ?? "")];
      if (from !== null && to !== null) paintDraggedWords(wordsBetween(from, to));
    } else {
      line.setAttribute("d", `M${press.x} ${press.y}L${x} ${y}`);
      document.body.append(band);
    }
  });
  listen("pointerup", (release) => {
    const other = dataAt(document.elementFromPoint(release.x, release.y), "node");
    gesture.abort();
    editor.focusWords();
    // A drag within one word takes just that word.
    if (!dragged || (other === node && !editor.layerEditor.dragSelectsWords))
      click(editor, node, release);
    else if (other) editor.drag(node, other, release.altKey, release.shiftKey);
  });
}

function click(editor: Editor, node: string, event: PointerEvent): void {
  const { selection } = editor;
  const [from, to] = [wordNumber(selection.nodes.at(-1) ?? ""), wordNumber(node)];
  if (event.shiftKey && from !== null && to !== null) {
    selection.extend(wordsBetween(from, to).map(wordId));
  } else if (event.shiftKey || event.ctrlKey || event.metaKey) {
    selection.toggle(node);
  } else editor.activate(node, event.altKey);
}

export function listenToBars(editor: Editor): void {
  byId("undo").onclick = () => editor.undo();
  byId("redo").onclick = () => redo(editor.notation.view);
  byId("zoom").append(...zoomButtons(editor.picture));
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

async function download({ layerState }: Editor, output: string): Promise<void> {
  byId("downloads").hidePopover();
  const asShown = byId<HTMLInputElement>("as-shown").checked;
  const href = URL.createObjectURL(await layerState.pictureFile(output, asShown));
  const stem = layerState.words.slice(0, 4).join("-");
  h("a", { href, download: `${stem}.${layerState.layer.name}.${output}` }).click();
  URL.revokeObjectURL(href);
}
