/** The mouse, wherever a node is shown: in the sentence, the picture or the table. */

import { byId } from "../dom";
import type { Editor } from "./editor";
import { paintSweep } from "./highlights";
import { wordId, wordNumber } from "./layer-state";
import { adopt, isOffered } from "./parser-completion";
import { SVG } from "./svg";
import { wordsBetween } from "./syntax";

const DRAG_PIXELS = 6;

function dataAt(target: EventTarget | null, name: "node" | "edge" | "caption"): string | undefined {
  if (!(target instanceof Element)) return undefined;
  return target.closest<HTMLElement>(`[data-${name}]`)?.dataset[name];
}

function nodeUnder({ layerState }: Editor, target: EventTarget | null): string | null {
  const edge = layerState.graph.edges[Number(dataAt(target, "edge"))];
  return dataAt(target, "node") ?? (edge && layerState.isElement(edge) ? edge.dependent : null);
}

export function listenToPointer(editor: Editor): void {
  const area = byId("editor");
  let pressedOnNode = false;
  area.addEventListener("pointerover", ({ target }) => {
    // The text editor works out for itself which word is under the pointer.
    if (!byId("notation").contains(target as Node)) editor.light(nodeUnder(editor, target));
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
  byId("strip").addEventListener("dblclick", ({ target }) => {
    const name = editor.layerState.data.names[wordNumber(dataAt(target, "node") ?? "") ?? -1];
    if (name && editor.layerState.layerEditor.namesWords) editor.notation.insertWord(name);
  });
  byId("picture").addEventListener("dblclick", ({ target }) => {
    const node = editor.layerState.node(dataAt(target, "node") ?? "");
    if (node && node.kind !== "root") editor.layerState.layerEditor.openNode?.(editor, node);
  });
  byId("picture").addEventListener("click", ({ target }) => {
    // After a drag between two nodes, the click lands on the element that holds both.
    if (pressedOnNode || dataAt(target, "node")) return;
    const edge = editor.layerState.graph.edges[Number(dataAt(target, "edge"))];
    const captioned = dataAt(target, "caption");
    editor.focusWords();
    if (edge && isOffered(editor.layerState, edge)) return void adopt(editor, [edge]);
    if (edge) editor.selection.pickEdge(edge);
    else editor.selection.collapse(captioned ?? null);
    if (captioned) editor.layerState.layerEditor.openCaption?.(editor, captioned);
    else if (edge && target instanceof SVGTextElement)
      editor.layerState.layerEditor.openEdge?.(editor, edge);
  });
}

/** A press on a node is a click, unless it is dragged to another. */
function follow(editor: Editor, node: string, press: PointerEvent): void {
  const band = document.createElementNS(SVG, "svg");
  const line = band.appendChild(document.createElementNS(SVG, "path"));
  band.classList.add("rubber-band");
  const gesture = new AbortController();
  const listen = (type: `pointer${"move" | "up" | "cancel"}`, act: (e: PointerEvent) => void) =>
    addEventListener(type, act, { signal: gesture.signal });
  let dragged = false;
  gesture.signal.onabort = () => {
    band.remove();
    paintSweep([]);
  };

  listen("pointercancel", () => gesture.abort());
  listen("pointermove", ({ x, y, target }) => {
    dragged ||= Math.hypot(x - press.x, y - press.y) > DRAG_PIXELS;
    if (!dragged) return;
    if (editor.layerState.layerEditor.sweeps) {
      const [from, to] = [wordNumber(node), wordNumber(dataAt(target, "node") ?? "")];
      if (from !== null && to !== null) paintSweep(wordsBetween(from, to));
    } else {
      line.setAttribute("d", `M${press.x} ${press.y}L${x} ${y}`);
      document.body.append(band);
    }
  });
  listen("pointerup", (release) => {
    const other = dataAt(document.elementFromPoint(release.x, release.y), "node");
    gesture.abort();
    editor.focusWords();
    // A sweep within one word takes just that word.
    if (!dragged || (other === node && !editor.layerState.layerEditor.sweeps))
      click(editor, node, release);
    else if (other) editor.drag(node, other, release.altKey);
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
