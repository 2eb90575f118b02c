/** An instance's frame, with its roles as slots to fill. */

import { type Child, classes, h, pairs } from "../../dom";
import { doubt, entryHeading, numberedButton } from "../../editor/help";
import type { EditorContext } from "../../editor/layer-editor";
import type { GraphNode, Suggestion } from "../../types";
import { addFrame, setFrame } from "./gestures";
import { awaitWords, chosenInstance, chosenSlot, elementsOf, release } from "./selection";

export async function help(editor: EditorContext, id: string | null): Promise<Child[] | null> {
  const { layerState } = editor;
  const node = chosenInstance(editor) ?? ownerOf(editor, id);
  if (!node) return id ? framesOfWord(editor, id) : null;
  const [frame, ...listed] = await layerState.cached(`help on ${node.label}`, () =>
    layerState.suggest({ kind: "help", nodes: [node.id] }),
  );
  const used = layerState.graph.edges.filter((edge) => edge.head === node.id).map((e) => e.label);
  const unlisted = [...new Set(used)].filter((role) => !listed.some((r) => r.value === role));
  const roles = [...listed, ...unlisted.map((role) => ({ label: role, hint: "", value: role }))];
  // Core roles keep their keys, and the others that are in use come next.
  const rank = (role: Suggestion) => (isCore(role) ? 0 : used.includes(role.value) ? 1 : 2);
  roles.sort((one, other) => rank(one) - rank(other));
  const about = [`${node.id}.frame`, editor.selection.edge?.label_slot];
  const doubts = layerState.drawn.doubts.filter((slot) => about.includes(slot));
  const reframe = (value: string) => setFrame(editor, node, value);
  return [
    entryHeading(node.label, node.id.startsWith("roleset") ? "propbank" : "framenet", node.caption),
    frame?.hint && h("p", { class: "definition", title: frame.hint }, frame.hint),
    pairs(doubts.map((slot) => doubt(layerState, slot, slot === about[0] ? reframe : undefined))),
    h("ul", { class: "keyed" }, ...roles.map((role, n) => slotRow(editor, node, role, n))),
  ];
}

function isCore({ hint }: Suggestion): boolean {
  return hint.startsWith("core");
}

/** The first instance that has this node as an element. */
function ownerOf({ layerState }: EditorContext, id: string | null): GraphNode | undefined {
  return layerState.node(layerState.graph.edges.find((edge) => edge.dependent === id)?.head ?? "");
}

function slotRow(
  editor: EditorContext,
  node: GraphNode,
  role: Suggestion,
  number: number,
): HTMLElement {
  const slot = { instance: node.id, role: role.value };
  const chosen = chosenSlot(editor)?.role === role.value;
  const fillers = elementsOf(editor, slot).map((edge) => editor.layerState.label(edge.dependent));
  const meaning = role.hint.replace(/^[\w-]+(: |$)/, "");
  const key = numberedButton(number, role.label, () =>
    chosen ? release(editor, node.id) : awaitWords(editor, slot),
  );
  key.ariaPressed = String(chosen);
  return h(
    "li",
    { class: classes({ core: isCore(role) }), title: role.hint },
    key,
    fillers.length
      ? h("bdi", { class: "filler clipped" }, fillers.join(" · "))
      : h("span", { class: "muted clipped" }, meaning),
  );
}

async function framesOfWord(editor: EditorContext, id: string): Promise<Child[]> {
  const { layerState } = editor;
  const frames = await layerState.cached(`frames of ${id}`, () =>
    layerState.suggest({ kind: "frame", nodes: [id] }),
  );
  const row = ({ label, hint, value }: Suggestion, number: number) =>
    h(
      "li",
      { title: hint },
      numberedButton(number, label, () => addFrame(editor, [id], value)),
      h("span", { class: "muted clipped" }, hint),
    );
  const advice = frames.length ? "It can evoke:" : "The lexicon has no frame for this word.";
  return [
    h("h2", {}, h("bdi", {}, layerState.label(id))),
    h("p", { class: "muted" }, advice),
    h("ul", { class: "keyed" }, ...frames.map(row)),
  ];
}
