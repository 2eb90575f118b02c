/** An instance's frame, with its roles as slots to fill. */

import type { Desk } from "../../desk/desk";
import { doubt, entryHeading, keyedButton } from "../../desk/help";
import { type Child, classes, h, pairs } from "../../dom";
import type { GraphNode, Suggestion } from "../../types";
import { awaitWords, chosenInstance, chosenSlot, elementsOf, release } from "./slots";

export async function help(desk: Desk, id: string | null): Promise<Child[] | null> {
  const { sheet } = desk;
  const node = chosenInstance(desk) ?? ownerOf(desk, id);
  if (!node) return id ? framesOfWord(desk, id) : null;
  const [frame, ...listed] = await sheet.remembered(`help on ${node.label}`, () =>
    sheet.suggest({ kind: "help", nodes: [node.id] }),
  );
  const used = sheet.graph.edges.filter((edge) => edge.head === node.id).map((e) => e.label);
  const unlisted = [...new Set(used)].filter((role) => !listed.some((r) => r.value === role));
  const roles = [...listed, ...unlisted.map((role) => ({ label: role, hint: "", value: role }))];
  // Core roles keep their keys, and the others that are in use come next.
  const rank = (role: Suggestion) => (isCore(role) ? 0 : used.includes(role.value) ? 1 : 2);
  roles.sort((one, other) => rank(one) - rank(other));
  const about = [`${node.id}.frame`, desk.selection.edge?.label_slot];
  const doubts = sheet.drawn.doubts.filter((slot) => about.includes(slot));
  return [
    entryHeading(node.label, node.id.startsWith("roleset") ? "propbank" : "framenet", node.caption),
    frame?.hint && h("p", { class: "definition", title: frame.hint }, frame.hint),
    pairs(doubts.map((slot) => doubt(sheet, slot))),
    h("ul", { class: "keyed" }, ...roles.map((role, n) => slotRow(desk, node, role, n))),
  ];
}

function isCore({ hint }: Suggestion): boolean {
  return hint.startsWith("core");
}

/** The first instance that has this node as an element. */
function ownerOf({ sheet }: Desk, id: string | null): GraphNode | undefined {
  return sheet.node(sheet.graph.edges.find((edge) => edge.dependent === id)?.head ?? "");
}

function slotRow(desk: Desk, node: GraphNode, role: Suggestion, number: number): HTMLElement {
  const slot = { instance: node.id, role: role.value };
  const chosen = chosenSlot(desk)?.role === role.value;
  const fillers = elementsOf(desk, slot).map((edge) => desk.sheet.label(edge.dependent));
  const meaning = role.hint.replace(/^[\w-]+(: |$)/, "");
  const key = keyedButton(number, role.label, () =>
    chosen ? release(desk, node.id) : awaitWords(desk, slot),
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

async function framesOfWord({ sheet }: Desk, id: string): Promise<Child[]> {
  const frames = await sheet.remembered(`frames of ${id}`, () =>
    sheet.suggest({ kind: "frame", nodes: [id] }),
  );
  const advice = frames.length ? "It can evoke:" : "The lexicon has no frame for this word.";
  return [
    h("h2", {}, h("bdi", {}, sheet.label(id))),
    h("p", { class: "muted" }, advice),
    pairs(frames.map(({ label, hint }) => [label, hint])),
  ];
}
