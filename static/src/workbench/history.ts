/** The dialog of a layer's revisions. */

import { button, counted, fill, h, timeOf } from "../dom";
import { dialog } from "../overlays";
import { get, route } from "../server";
import type { Comparison, Start, State } from "../types";
import { comparison } from "./comparison";
import type { WorkbenchContext } from "./context";
import { outbox } from "./outbox";

interface HistoryEvent {
  id: number;
  author: string;
  state: State;
  time: string;
  final: boolean;
  conflict: boolean;
  tokenisation_id: number;
  ruling: boolean;
  undone: boolean;
  autosave: boolean;
}

const BADGES = ["final", "ruling", "conflict", "undone"] as const;

interface Inspected {
  start: Start;
  words: string[];
  restorable: boolean;
  compared_with: number | null;
  comparison: Comparison;
  origins: Record<string, number>;
  comment: string;
}

/** Newest first, once all that was typed is saved. */
async function eventsOf({ editor, opened }: WorkbenchContext): Promise<HistoryEvent[]> {
  const { layer } = editor.layerState;
  await editor.edits.emptied();
  await outbox.flush();
  return get(`/sentences/${opened.id}/layers/${layer.name}/history${location.search}`);
}

/** Both sides of a conflict have one author, so they go by "mine" and "the other". */
export async function showConflict(
  workbench: WorkbenchContext,
  settle: (keepMine: boolean) => unknown,
): Promise<void> {
  const events = await eventsOf(workbench);
  const mine = events.find((each) => each.conflict);
  const counting = events.filter((each) => !each.conflict && !each.undone);
  const other = counting.find(({ author }) => author === mine?.author) ?? counting[0];
  if (!mine || other?.tokenisation_id !== mine.tokenisation_id) return showHistory(workbench);
  const revision = await get<Inspected>(`/revisions/${mine.id}?against=${other.id}`);
  const keep = (label: string, keepMine: boolean) =>
    button(label, () => {
      modal.close();
      return settle(keepMine);
    });
  const modal = dialog(
    "Which version should count?",
    "huge",
    comparison(revision.comparison, [
      `The other: saved elsewhere, ${other.state}, ${timeOf(other.time)}`,
      `Mine: made on this page, ${mine.state}, ${timeOf(mine.time)}`,
    ]),
    h("div", { class: "row wrapping" }, keep("Keep the other", false), keep("Keep mine", true)),
  );
}

export async function showHistory(workbench: WorkbenchContext): Promise<void> {
  const { layer } = workbench.editor.layerState;
  const events = await eventsOf(workbench);
  const models = new Set(events.filter((e) => e.state === "predicted").map((e) => e.author));
  const sideBySide = route(`/sentences/${workbench.opened.id}/models?on=${layer.name}`);
  const detail = h("div", { class: "revision" }, "Nothing has been saved on this layer yet.");

  const inspect = async (event: HistoryEvent, chosen: HTMLElement, against = "") => {
    for (const entry of entries) entry.ariaCurrent = String(entry === chosen);
    const revision = await get<Inspected>(`/revisions/${event.id}?against=${against}`);
    if (chosen.ariaCurrent !== "true") return;
    const asFinal = event.state === "done" && !event.final && !workbench.setup.read_only;
    const restore = () => {
      modal.close();
      return workbench.restore(revision.start, asFinal);
    };
    const others = events.filter(
      (e, n) =>
        e !== event &&
        e.tokenisation_id === event.tokenisation_id &&
        (!entries[n]?.hidden || e.id === revision.compared_with),
    );
    const compareWith = h(
      "select",
      { "aria-label": "Compare with", onchange: () => inspect(event, chosen, compareWith.value) },
      !others.some(({ id }) => id < event.id) && h("option", { value: "" }, "Compare with…"),
      ...others.map((other) => h("option", { value: other.id }, title(other))),
      workbench.setup.completable.includes(layer.name) &&
        h("option", { value: "parser" }, "The parser, asked now"),
    );
    compareWith.value = against || String(revision.compared_with ?? "");
    fill(
      detail,
      comparison(revision.comparison, [compareWith, title(event)]),
      h(
        "div",
        { class: "row" },
        h("span", { class: "muted" }, remarks(revision)),
        h("span", { class: "spacer" }),
        models.size > 1 && h("a", { class: "button", href: sideBySide }, "All models side by side"),
        button(asFinal ? "Restore as done" : "Restore", restore, {
          class: "primary",
          disabled: !revision.restorable,
        }),
      ),
    );
  };

  const entries = events.map((event, number) => {
    const entry: HTMLElement = h(
      "button",
      { autofocus: number === 0, hidden: event.autosave, onclick: () => inspect(event, entry) },
      h("bdi", { class: "clipped" }, event.author),
      h(
        "span",
        { class: "row" },
        h("span", { class: "stage", "data-stage": event.state }, event.state),
        ...BADGES.map((name) => event[name] && h("span", { class: "badge" }, name)),
      ),
      h("span", { class: "muted" }, timeOf(event.time)),
    );
    return entry;
  });
  const autosaves = entries.filter((entry) => entry.hidden);
  const unfold = button(
    `Show ${counted(autosaves.length, "autosave")}`,
    () => {
      for (const entry of autosaves) entry.hidden = false;
      autosaves[0]?.focus();
      unfold.remove();
    },
    { class: "muted", hidden: !autosaves.length },
  );
  const list = h("div", { class: "events" }, ...entries, unfold);
  const body = h("div", { class: "history" }, list, detail);
  const modal = dialog(`${layer.title} history`, "huge", body);
  entries[0]?.click();
}

function title({ author, state, time }: HistoryEvent): string {
  return `${author}, ${state}, ${timeOf(time)}`;
}

function remarks({ restorable, words, origins, comment }: Inspected): string {
  if (!restorable) return `Made for other tokens: ${words.join(" ")}`;
  const counts = Object.entries(origins).map(([origin, number]) => `${number} ${origin}`);
  return [counts.length && `Decisions: ${counts.join(", ")}.`, comment].filter(Boolean).join(" ");
}
