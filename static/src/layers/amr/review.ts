/** Under the text: the English that the graph reads as, and its disagreements with other layers. */

import { button, byId, counted, fill, h, prose } from "../../dom";
import type { EditorContext } from "../../editor/layer-editor";
import type { LayerState } from "../../editor/layer-state";
import { type GeneratedWord, generatedSentence } from "../../generated-sentence";
import type { Edit, View } from "../../types";
import { marksAreShown, toggleMarks } from "./alignment-marks";

/** The picture comes first: while a person types, nothing else is asked of the server. */
const TYPING_PAUSE_MILLISECONDS = 250;
const COMPARED = ["ud", "frames", "entities"];

interface Hint {
  layer: string;
  message: string;
  nodes: string[];
  action: string;
  edit: Edit | null;
}

interface Review {
  hints: Hint[];
  words: GeneratedWord[] | null;
}

let reviewed: View | undefined;
let timer: number | undefined;
/** As the person last chose. Until then, hints that rest only on predictions are folded. */
let wantsHints: boolean | undefined;

export function drawReview(editor: EditorContext): void {
  const [box, { layerState }] = [byId("under-text"), editor];
  const { view } = layerState;
  if (view === reviewed && box.hasChildNodes()) return;
  reviewed = view;
  if (!box.hasChildNodes()) show(editor, { hints: [], words: null });
  box.classList.add("outdated");
  box.ariaBusy = "true";
  clearTimeout(timer);
  const ask = async () => {
    const compared = editor.states.filter(({ layer }) => COMPARED.includes(layer.name));
    const others = Object.fromEntries(compared.map(({ layer, text }) => [layer.name, text]));
    // The editor itself says when the server is away.
    const review = await layerState.askAbout<Review | null>("review", { others }).catch(() => null);
    if (view !== reviewed || layerState !== editor.layerState) return;
    box.ariaBusy = "false";
    if (review) show(editor, review);
  };
  timer = setTimeout(ask, editor.typing ? TYPING_PAUSE_MILLISECONDS : 0);
}

function show(editor: EditorContext, { hints, words }: Review): void {
  const isOpen = wantsHints ?? hints.some(({ layer }) => !isPredicted(stateOf(editor, layer)));
  const list = h("ul", { class: "hints", hidden: !isOpen });
  fill(list, ...hints.map((hint) => hintItem(editor, hint)));
  const fold = () => {
    wantsHints = Boolean(list.hidden);
    list.hidden = !wantsHints;
    count.ariaExpanded = String(wantsHints);
  };
  const count = button(counted(hints.length, "hint"), fold, {
    class: "quiet doubt",
    title: "Where the graph disagrees with this sentence's other layers",
    "aria-expanded": isOpen,
  });
  const marks = button("Alignments", toggleMarks, {
    id: "alignment-marks",
    class: "quiet",
    title: "Show which words each concept is aligned to, as ~e.3 (~)",
    "aria-pressed": marksAreShown(),
  });
  const tools = h("span", { class: "review-tools" }, hints.length > 0 && count, marks);
  const reading = words?.length ? generatedSentence(words) : null;
  fill(byId("under-text"), h("div", {}, tools, reading), hints.length > 0 && list);
  byId("under-text").classList.remove("outdated");
}

function stateOf({ states }: EditorContext, name: string): LayerState {
  return states.find(({ layer }) => layer.name === name) as LayerState;
}

function isPredicted({ status }: LayerState): boolean {
  return status.stage === "predicted";
}

function hintItem(editor: EditorContext, { layer, message, nodes, action, edit }: Hint) {
  const source = stateOf(editor, layer);
  const whose = `${source.layer.title}${isPredicted(source) ? ", as predicted" : ""}`;
  return h(
    "li",
    {},
    h(
      "span",
      { "data-node": nodes[0] },
      h("span", { class: "muted" }, `${whose}: `),
      ...prose(message),
    ),
    edit && button(action, () => editor.edit(edit)),
  );
}
