/** The parser in the loop: its switch, and the keys that take or refuse what it offers. */

import { byId, counted, meta } from "../dom";
import { toast } from "../overlays";
import { Unreachable } from "../server";
import type { Edge } from "../types";
import type { EditQueue } from "./edit-queue";
import type { Command, EditorContext } from "./layer-editor";
import type { LayerState } from "./layer-state";

interface CompletionContext extends EditorContext {
  readonly edits: EditQueue;
  settled(): Promise<void>;
}

const SWITCH = `annotator:${meta("install")}:completing`;

export function isSwitchedOn(): boolean {
  return localStorage.getItem(SWITCH) !== "off";
}

export function toggleCompletion(editor: EditorContext): void {
  const on = !editor.layerState.completing;
  localStorage.setItem(SWITCH, on ? "on" : "off");
  for (const layerState of editor.states) layerState.completing &&= on;
  editor.layerState.completing = on && editor.layerState.hasParser;
  drawCompletion(editor);
  void editor.layerState.refresh();
}

/** Writes what is offered into the text, or else predicts again around the person's decisions. */
export async function complete(editor: CompletionContext): Promise<void> {
  const { layerState } = editor;
  if (!layerState.hasParser) return toast("No parser here can complete this layer.");
  await editor.settled();
  const before = layerState.text;
  layerState.completing = true;
  await editor.ask(layerState.view.offered.length ? { adopt: "all" } : { complete: true });
  if (layerState.text === before) toast("The parser has nothing to add.");
}

/** Write all that the picture adds into the text. Unlike `complete`, it keeps fudge expressions. */
export async function adoptPicture(editor: CompletionContext): Promise<void> {
  const { offered } = editor.layerState.drawn;
  if (!offered.length) return;
  if (editor.layerState.failure)
    throw new Unreachable(
      "The dashed arcs cannot be added while the server is away. Wait, or finish without them.",
    );
  const adopted = editor.ask({ adopt: offered });
  await Promise.race([adopted, editor.edits.emptied().then(() => adopted)]);
}

export function isOffered({ drawn }: LayerState, edge: Edge): boolean {
  return drawn.offered.includes(edge.head_slot);
}

export function adopt(editor: EditorContext, edges: Edge[]): Promise<void> {
  return editor.ask({ adopt: edges.map((edge) => edge.head_slot) });
}

function offeredToChosen({ layerState, selection }: EditorContext): Edge[] {
  const nodes = selection.chosen.map((id) => layerState.node(id)?.id);
  return layerState.graph.edges.filter(
    (e) => isOffered(layerState, e) && nodes.includes(e.dependent),
  );
}

const isOnOffer = (editor: EditorContext) => offeredToChosen(editor).length > 0;

/** They take the place of a layer's own commands with the same keys. */
export const offerCommands: Command[] = [
  {
    key: "A",
    label: "Accept",
    applies: isOnOffer,
    run: (editor) => adopt(editor, offeredToChosen(editor)),
  },
  {
    key: "Delete",
    label: "Another head",
    applies: isOnOffer,
    run(editor) {
      const { rejected } = editor.layerState.proposal;
      const refused = offeredToChosen(editor).map((e): [string, string] => [e.head_slot, e.head]);
      editor.amend({ rejected: [...rejected, ...refused] });
    },
  },
];

export function drawCompletion({ layerState, layerEditor }: EditorContext): void {
  const offered = layerState.graph.edges.filter((edge) => isOffered(layerState, edge));
  Object.assign(byId("completing"), {
    hidden: !layerState.hasParser,
    ariaPressed: String(layerState.completing),
  });
  byId("offer").hidden = !offered.length;
  byId("offer-count").textContent = counted(offered.length, "arc");
  byId("start-empty").hidden = !(
    layerEditor.fragments &&
    layerState.completing &&
    layerState.drawn.provisional.some((slot) => !layerState.drawn.offered.includes(slot))
  );
}

/** Marks what the parser offers. Graphviz draws it like any other provisional part. */
export function paintOffers(layerState: LayerState): void {
  for (const element of byId("picture").querySelectorAll<SVGElement>("[data-edge], [data-node]")) {
    const { node, edge } = element.dataset;
    const name = node ?? layerState.graph.edges[Number(edge)]?.head_slot ?? "";
    element.classList.toggle("offered", layerState.drawn.offered.includes(name));
  }
}
