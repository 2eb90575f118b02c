/** The mouse, wherever a node is shown: in the sentence, the picture or the table. */

import { byId } from "../dom";
import { adopt, isOffered } from "./completing";
import type { Desk } from "./desk";
import { paintSweep } from "./lighting";
import { wordId, wordNumber } from "./sheet";
import { SVG } from "./svg";
import { wordsBetween } from "./syntax";

const DRAG_PIXELS = 6;

function dataAt(target: EventTarget | null, name: "node" | "edge" | "caption"): string | undefined {
  if (!(target instanceof Element)) return undefined;
  return target.closest<HTMLElement>(`[data-${name}]`)?.dataset[name];
}

function nodeUnder({ sheet }: Desk, target: EventTarget | null): string | null {
  const edge = sheet.graph.edges[Number(dataAt(target, "edge"))];
  return dataAt(target, "node") ?? (edge && sheet.isElement(edge) ? edge.dependent : null);
}

export function listenToPointer(desk: Desk): void {
  const area = byId("desk");
  let pressedOnNode = false;
  area.addEventListener("pointerover", ({ target }) => {
    // The text editor works out for itself which word is under the pointer.
    if (!byId("notation").contains(target as Node)) desk.light(nodeUnder(desk, target));
  });
  area.addEventListener("pointerdown", (event) => {
    const node = dataAt(event.target, "node");
    pressedOnNode = node !== undefined;
    if (node && event.button === 0) follow(desk, node, event);
  });
  // Without this, a press on the picture would take the focus away from the words.
  area.addEventListener("mousedown", (event) => {
    if (dataAt(event.target, "node")) event.preventDefault();
  });
  byId("strip").addEventListener("dblclick", ({ target }) => {
    const name = desk.sheet.data.names[wordNumber(dataAt(target, "node") ?? "") ?? -1];
    if (name && desk.sheet.editor.namesWords) desk.notation.insertWord(name);
  });
  byId("picture").addEventListener("dblclick", ({ target }) => {
    const node = desk.sheet.node(dataAt(target, "node") ?? "");
    if (node && node.kind !== "root") desk.sheet.editor.openNode?.(desk, node);
  });
  byId("picture").addEventListener("click", ({ target }) => {
    // After a drag between two nodes, the click lands on the element that holds both.
    if (pressedOnNode || dataAt(target, "node")) return;
    const edge = desk.sheet.graph.edges[Number(dataAt(target, "edge"))];
    const captioned = dataAt(target, "caption");
    desk.focusWords();
    if (edge && isOffered(desk.sheet, edge)) return void adopt(desk, [edge]);
    if (edge) desk.selection.pickEdge(edge);
    else desk.selection.collapse(captioned ?? null);
    if (captioned) desk.sheet.editor.openCaption?.(desk, captioned);
    else if (edge && target instanceof SVGTextElement) desk.sheet.editor.openEdge?.(desk, edge);
  });
}

/** A press on a node is a click, unless it is dragged to another. */
function follow(desk: Desk, node: string, press: PointerEvent): void {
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
    if (desk.sheet.editor.sweeps) {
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
    desk.focusWords();
    // A sweep within one word takes just that word.
    if (!dragged || (other === node && !desk.sheet.editor.sweeps)) click(desk, node, release);
    else if (other) desk.drag(node, other, release.altKey);
  });
}

function click(desk: Desk, node: string, event: PointerEvent): void {
  const { selection } = desk;
  const [from, to] = [wordNumber(selection.nodes.at(-1) ?? ""), wordNumber(node)];
  if (event.shiftKey && from !== null && to !== null) {
    selection.extend(wordsBetween(from, to).map(wordId));
  } else if (event.shiftKey || event.ctrlKey || event.metaKey) {
    selection.toggle(node);
  } else desk.activate(node, event.altKey);
}
