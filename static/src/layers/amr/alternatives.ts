/** The parser's next-best choices for the chosen node or edge, each taken with one key. */

import { byId, type Child, fill, h, percent } from "../../dom";
import { HELP_KEYS, numberedButton } from "../../editor/help";
import { elementOf } from "../../editor/highlights";
import type { EditorContext } from "../../editor/layer-editor";
import type { LayerState } from "../../editor/layer-state";
import { SVG } from "../../editor/svg";
import type { Edge, Edit } from "../../types";
import { single } from "../commands";
import { edgeTo } from "./nodes";
import { freePlace, lineBetween } from "./placement";

interface Alternative {
  kind: "label" | "role" | "head" | "merge";
  label: string;
  edit: Edit;
  slot: string;
  at: string;
  probability: number | null;
  meaning: string;
}

const NONE: Promise<Alternative[]> = Promise.resolve([]);

/** To a node, or to the edge from a dependent to a head. The editor says if the server is away. */
export function alternativesTo(layerState: LayerState, nodes: string[]): Promise<Alternative[]> {
  if (!layerState.hasParser) return NONE;
  return layerState.askAbout<Alternative[]>("alternatives", { nodes }).catch(() => []);
}

let asked: { layerState: LayerState; question: string; answer: Promise<Alternative[]> } | undefined;

/** The same promise for as long as the text and the selection stay the same. */
export function alternativesOf(editor: EditorContext): Promise<Alternative[]> {
  const { layerState, selection } = editor;
  const id = single(editor)?.id;
  const nodes = selection.edge ? [selection.edge.dependent, selection.edge.head] : id ? [id] : [];
  if (!nodes.length || editor.typing) return NONE;
  const question = `${nodes} ${layerState.text}`;
  if (asked?.layerState !== layerState || asked.question !== question) {
    const answer = alternativesTo(layerState, nodes).then((all) => all.slice(0, HELP_KEYS.length));
    asked = { layerState, question, answer };
  }
  return asked.answer;
}

function keyed(editor: EditorContext, alternative: Alternative, number: number): HTMLElement {
  const { kind, label, at, edit, slot } = alternative;
  const other = editor.layerState.label(at);
  const words = {
    label,
    role: label,
    head: at === "root" ? "the top" : `${label} under ${other}`,
    merge: `same as ${other}`,
  };
  return numberedButton(number, words[kind], async () => {
    await editor.edit(edit, slot);
    if (kind === "merge") editor.selection.collapse(at);
  });
}

/** For the help pane, with what each means. */
export function alternativeList(editor: EditorContext, alternatives: Alternative[]): Child[] {
  if (!alternatives.length) return [];
  const rows = alternatives.map((alternative, number) => {
    const { meaning, probability } = alternative;
    const chance = probability === null ? "" : probability < 0.005 ? "<1%" : percent(probability);
    return h(
      "li",
      {},
      keyed(editor, alternative, number),
      h("span", { class: "muted clipped", title: meaning }, meaning),
      h("span", { class: "muted" }, chance),
    );
  });
  const subject = editor.layerState.label(editor.selection.cursor ?? "");
  return [h("h3", {}, `Instead, for ${subject}`), h("ul", { class: "keyed" }, ...rows)];
}

let redraw = () => {};
/** Panning and zooming move the picture under the alternatives. */
const movement = new MutationObserver(() => redraw());

export function drawAlternatives(editor: EditorContext): void {
  const [answer, overlay, { layerState }] = [alternativesOf(editor), byId("over-picture"), editor];
  movement.disconnect();
  overlay.replaceChildren();
  void answer.then((alternatives) => {
    const isCurrent = () => editor.layerState === layerState && alternativesOf(editor) === answer;
    if (!alternatives.length || !isCurrent()) return;
    redraw = () => isCurrent() && place(editor, alternatives, overlay);
    redraw();
    movement.observe(byId("picture"), { subtree: true, attributeFilter: ["transform"] });
  });
}

/** A concept stands by its node, a role by its edge's label, and a head at the end of a line. */
function place(editor: EditorContext, alternatives: Alternative[], overlay: HTMLElement): void {
  const pane = overlay.getBoundingClientRect();
  const boxOf = (element?: Element | null) => {
    const box = element?.getBoundingClientRect();
    return box && new DOMRect(box.x - pane.x, box.y - pane.y, box.width, box.height);
  };
  const inSight = (box?: DOMRect) =>
    box && box.right > 0 && box.bottom > 0 && box.x < pane.width && box.y < pane.height;
  const node = editor.layerState.node(editor.selection.cursor ?? "");
  const own = boxOf(elementOf("picture", node?.id ?? null));
  overlay.replaceChildren();
  if (!own || !inSight(own)) return;
  const role = boxOf(labelOf(editor.layerState, editor.selection.edge ?? edgeTo(editor, node)));
  const drawn = byId("picture").querySelectorAll("[data-node], [data-edge] text");
  const taken = [...drawn].flatMap((element) => boxOf(element) ?? []);
  const lines = document.createElementNS(SVG, "svg");
  const chips = alternatives.map((alternative, number) => keyed(editor, alternative, number));
  fill(overlay, lines, ...chips);
  const sizes = chips.map((chip) => chip.getBoundingClientRect());
  for (const [number, chip] of chips.entries()) {
    const { kind, at, meaning } = alternatives[number] as Alternative;
    const target = kind === "role" ? role : boxOf(elementOf("picture", at));
    const anchor = target && inSight(target) ? target : own;
    const box = freePlace(sizes[number] as DOMRect, anchor, taken, pane);
    taken.push(box);
    lines.append(lineBetween(box, anchor));
    if (target && ["head", "merge"].includes(kind))
      lines.append(lineBetween(anchor === own ? target : own, box));
    Object.assign(chip, { tabIndex: -1, title: meaning });
    chip.style.translate = `${box.x}px ${box.y}px`;
    // A click on the picture itself would drop the selection.
    chip.addEventListener("click", (event) => event.stopPropagation());
  }
}

function labelOf({ graph }: LayerState, edge?: Edge): Element | null {
  const number = graph.edges.findIndex(({ head_slot }) => head_slot === edge?.head_slot);
  return byId("picture").querySelector(`[data-edge="${number}"] text`);
}
