/** The pane of problems, and of help for the word at the cursor. */

import { button, byId, type Child, fill, h, pairs, percent, prose } from "../dom";
import type { Problem } from "../types";
import type { Desk } from "./desk";
import { crib } from "./key-list";
import { type Sheet, splitSlot } from "./sheet";

export function drawProblems(desk: Desk): void {
  const { problems } = desk.sheet.view;
  const items = problems.map((problem) => problemItem(desk, problem));
  fill(byId("problems"), ...items, !problems.length && h("li", { class: "sound" }, "No problems"));
}

function problemItem(desk: Desk, { severity, message, place, fixes }: Problem): HTMLElement {
  const offers = place && [
    ...fixes.map((fix) => button(fix ? `Write ${fix}` : "Remove it", () => desk.mend(place, fix))),
    button(`Line ${place.line}`, () => desk.goTo(place), { class: "quiet" }),
  ];
  const sentence = message.charAt(0).toUpperCase() + message.slice(1);
  return h("li", { class: severity }, ...prose(sentence), ...(offers ?? []));
}

export function drawWordHelp(sheet: Sheet, id: string | null): void {
  const help = byId("word-help");
  if (!id || id === "root") fill(help, crib(sheet));
  else fill(help, h("h2", {}, h("bdi", {}, sheet.label(id))), pairs(facts(sheet, id)));
}

function facts(sheet: Sheet, id: string): [Child, Child[]][] {
  const node = sheet.node(id);
  const edges = sheet.graph.edges.filter((edge) => edge.kind !== "link");
  const heads = edges.filter((edge) => edge.dependent === node?.id).map((edge) => edge.head);
  const dependents = edges.filter((edge) => edge.head === node?.id).map((edge) => edge.dependent);
  const names = (ids: string[]) => [...new Set(ids)].map((other) => sheet.label(other)).join(", ");
  const labelled = Object.entries(node?.features ?? {}).filter(
    ([key]) => key in sheet.layer.label_sets,
  );
  const doubts = sheet.drawn.doubts.filter((slot) => [id, node?.id].includes(splitSlot(slot)[0]));
  const rows: [Child, Child[]][] = [
    ...doubts.map((slot) => doubt(sheet, slot)),
    ["head", [node ? names(heads) : "left out of the annotation"]],
    ["dependents", [names(dependents)]],
    ...labelled.map(([key, label]): [Child, Child[]] => {
      const meaning = sheet.layer.label_sets[key]?.labels[label];
      return [
        key,
        [label.replaceAll("|", " "), meaning && h("span", { class: "muted" }, ` ${meaning}`)],
      ];
    }),
  ];
  return rows.filter(([, meaning]) => meaning.some(Boolean));
}

function doubt(sheet: Sheet, slot: string): [Child, Child[]] {
  const { probability = 0, candidates = [] } = sheet.start.guesses[slot] ?? {};
  const odds = candidates
    .slice(0, 3)
    .map(
      ([label, chance]) => `${sheet.node(label)?.label ?? sheet.label(label)} ${percent(chance)}`,
    );
  const question = h("span", { class: "doubt" }, `${splitSlot(slot)[1]}?`);
  return [question, [odds.join(" · ") || percent(probability)]];
}
