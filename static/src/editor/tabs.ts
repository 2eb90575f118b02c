/** A tab for each layer, and the line that introduces a layer until the person has read it. */

import { button, byId, fill, h, meta } from "../dom";
import { route } from "../server";
import type { LayerInfo, LayerStatus } from "../types";
import type { LayerState } from "./layer-state";

const TUTORIAL_LAYER = "gfl";

interface TabsContext {
  readonly states: LayerState[];
  readonly layerState: LayerState;
  showLayer(name: string): void;
  focusWords(): void;
}

function readKey({ name }: LayerInfo): string {
  return `annotator:${meta("install")}${meta("account")}:introduced:${name}`;
}

/** Nothing may be stored yet of what is drawn, and then "empty" would belie the picture. */
function stageOf(layerState: LayerState): Pick<LayerStatus, "mark" | "title"> {
  const { status, text, start, data, drawn } = layerState;
  if (status.mark !== "empty") return status;
  if (text !== start.text) return { mark: "draft", title: "draft" };
  if (data.duplicate) return { mark: "predicted", title: "copied" };
  const isProposed = drawn.offered.length > 0 || drawn.provisional.length > 0;
  return isProposed ? { mark: "predicted", title: "predicted" } : status;
}

/** Leaves alone what has not changed, since a click or the focus may be on it. */
function update(element: HTMLElement, children: HTMLElement[]): void {
  const before = [...element.children];
  const isSame =
    before.length === children.length &&
    children.every((each, n) => each.isEqualNode(before[n] ?? null));
  if (!isSame) fill(element, ...children);
}

export function drawTabs(editor: TabsContext): void {
  const tabs = editor.states.map((layerState) => {
    const { name, title, introduction } = layerState.layer;
    const stage = stageOf(layerState);
    return h(
      "button",
      {
        role: "tab",
        "aria-selected": layerState === editor.layerState,
        title: introduction ? `${introduction.full_name}. ${introduction.summary}` : undefined,
        onclick: () => editor.showLayer(name),
      },
      title,
      layerState.sentenceId !== null &&
        h("span", { class: "stage", "data-stage": stage.mark }, stage.title),
    );
  });
  update(byId("tabs"), tabs);
  drawIntroduction(editor);
}

export function showIntroduction(editor: TabsContext): void {
  localStorage.removeItem(readKey(editor.layerState.layer));
  drawIntroduction(editor);
}

/** Someone who has finished a sentence on a layer knows what it is. */
export function markIntroduced(layer: LayerInfo): void {
  localStorage.setItem(readKey(layer), "yes");
}

function drawIntroduction(editor: TabsContext): void {
  const { layer } = editor.layerState;
  const line = byId("layer-introduction");
  line.hidden = !layer.introduction || localStorage.getItem(readKey(layer)) !== null;
  if (!layer.introduction || line.hidden) return;
  const { full_name, summary, guide } = layer.introduction;
  const [page, section = ""] = guide.split("#");
  const link = (label: string, path: string) =>
    h("a", { href: route(path), target: "_blank" }, label);
  const dismiss = () => {
    markIntroduced(editor.layerState.layer);
    line.hidden = true;
    editor.focusWords();
  };
  const words = h(
    "span",
    {},
    h("b", {}, `${full_name}.`),
    ` ${layer.scheme?.description || summary} `,
    page && link("Guide", `/manual/${page}.md#${section}`),
    layer.name === TUTORIAL_LAYER && link("Tutorial", "/tutorial"),
  );
  update(line, [words, button("Got it", dismiss, { class: "quiet" })]);
}
