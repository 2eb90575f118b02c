/** The parser in the loop: its switch, and the keys that take or refuse what it offers. */

import { byId, counted, meta } from "../dom";
import type { Command } from "../editors";
import { toast } from "../overlays";
import { Unreachable } from "../server";
import type { Edge } from "../types";
import type { Desk } from "./desk";
import type { Sheet } from "./sheet";

const SWITCH = `annotator:${meta("install")}:completing`;

export function isSwitchedOn(): boolean {
  return localStorage.getItem(SWITCH) !== "off";
}

export function toggleCompletion(desk: Desk): void {
  const on = !desk.sheet.completing;
  localStorage.setItem(SWITCH, on ? "on" : "off");
  for (const sheet of desk.sheets) sheet.completing &&= on;
  desk.sheet.completing = on && desk.sheet.hasParser;
  drawCompletion(desk);
  void desk.sheet.refresh();
}

/** Write what is offered into the text. If nothing is, decode again around the person's decisions. */
export async function complete(desk: Desk): Promise<void> {
  const { sheet } = desk;
  if (!sheet.hasParser) return toast("No parser here can complete this layer.");
  await desk.settled();
  const before = sheet.text;
  sheet.completing = true;
  await desk.ask(sheet.view.offered.length ? { adopt: "all" } : { complete: true });
  if (sheet.text === before) toast("The parser has nothing to add.");
}

/** Write all that the picture adds into the text. Unlike `complete`, it keeps fudge expressions. */
export async function adoptPicture(desk: Desk): Promise<void> {
  const { offered } = desk.sheet.drawn;
  if (!offered.length) return;
  if (desk.sheet.failure)
    throw new Unreachable(
      "The dashed arcs cannot be added while the server is away. Wait, or finish without them.",
    );
  const adopted = desk.ask({ adopt: offered });
  await Promise.race([adopted, desk.edits.emptied().then(() => adopted)]);
}

export function isOffered({ drawn }: Sheet, edge: Edge): boolean {
  return drawn.offered.includes(edge.head_slot);
}

export function adopt(desk: Desk, edges: Edge[]): Promise<void> {
  return desk.ask({ adopt: edges.map((edge) => edge.head_slot) });
}

function offeredToChosen({ sheet, selection }: Desk): Edge[] {
  const nodes = selection.chosen.map((id) => sheet.node(id)?.id);
  return sheet.graph.edges.filter((e) => isOffered(sheet, e) && nodes.includes(e.dependent));
}

const isOnOffer = (desk: Desk) => offeredToChosen(desk).length > 0;

/** They take the place of an editor's own commands with the same keys. */
export const offerCommands: Command[] = [
  { key: "A", label: "Accept", applies: isOnOffer, run: (d) => adopt(d, offeredToChosen(d)) },
  {
    key: "Delete",
    label: "Another head",
    applies: isOnOffer,
    run(desk) {
      const { rejected } = desk.sheet.proposal;
      const refused = offeredToChosen(desk).map((e): [string, string] => [e.head_slot, e.head]);
      desk.amend({ rejected: [...rejected, ...refused] });
    },
  },
];

export function drawCompletion({ sheet }: Desk): void {
  const offered = sheet.graph.edges.filter((edge) => isOffered(sheet, edge));
  Object.assign(byId("completing"), {
    hidden: !sheet.hasParser,
    ariaPressed: String(sheet.completing),
  });
  byId("offer").hidden = !offered.length;
  byId("offer-count").textContent = counted(offered.length, "arc");
  byId("start-empty").hidden = !(
    sheet.editor.fragments &&
    sheet.completing &&
    sheet.drawn.provisional.some((slot) => !sheet.drawn.offered.includes(slot))
  );
}

/** Graphviz knows only that these are provisional. */
export function paintOffers(sheet: Sheet): void {
  for (const element of byId("picture").querySelectorAll<SVGElement>("[data-edge], [data-node]")) {
    const { node, edge } = element.dataset;
    const name = node ?? sheet.graph.edges[Number(edge)]?.head_slot ?? "";
    element.classList.toggle("offered", sheet.drawn.offered.includes(name));
  }
}
