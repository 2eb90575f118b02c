/** The dialog of a sheet's revisions. */

import { button, counted, fill, h, timeOf } from "../dom";
import { dialog } from "../overlays";
import { get } from "../server";
import type { Difference, Start, State } from "../types";
import { comparison } from "./comparison";
import { outbox } from "./outbox";
import type { Workbench } from "./workbench";

interface Event {
  id: number;
  author: string;
  state: State;
  time: string;
  final: boolean;
  conflict: boolean;
}

interface Inspected {
  start: Start;
  words: string[];
  restorable: boolean;
  svg: string | null;
  compared_with: number | null;
  differences: Difference[];
  origins: Record<string, number>;
  comment: string;
}

export async function showHistory(bench: Workbench): Promise<void> {
  const { layer } = bench.desk.sheet;
  await outbox.flush();
  const events = await get<Event[]>(`/sentences/${bench.opened.id}/layers/${layer.name}/history`);
  const detail = h("div", { class: "revision" }, "Nothing has been saved on this layer yet.");

  const inspect = async (event: Event, chosen: HTMLElement) => {
    for (const entry of entries) entry.ariaCurrent = String(entry === chosen);
    const revision = await get<Inspected>(`/revisions/${event.id}`);
    if (chosen.ariaCurrent !== "true") return;
    const restore = () => {
      modal.close();
      bench.restore(revision.start);
    };
    const earlier = events.find(({ id }) => id === revision.compared_with);
    const title = earlier
      ? `${counted(revision.differences.length, "difference")} from ${earlier.author}, ${timeOf(earlier.time)}`
      : "Nothing earlier to compare with";
    fill(
      detail,
      comparison(revision.svg, revision.start.text, title, revision.differences),
      h(
        "div",
        { class: "row" },
        h("span", { class: "muted" }, remarks(revision)),
        h("span", { class: "spacer" }),
        button("Restore", restore, { class: "primary", disabled: !revision.restorable }),
      ),
    );
  };

  const entries = events.map((event, number) => {
    const entry: HTMLElement = h(
      "button",
      { autofocus: number === 0, onclick: () => inspect(event, entry) },
      h("bdi", { class: "clipped" }, event.author),
      h(
        "span",
        { class: "row" },
        h("span", { class: "stage", "data-stage": event.state }, event.state),
        (event.final || event.conflict) &&
          h("span", { class: "badge" }, event.final ? "final" : "conflict"),
      ),
      h("span", { class: "muted" }, timeOf(event.time)),
    );
    return entry;
  });
  const body = h("div", { class: "history" }, h("div", { class: "events" }, ...entries), detail);
  const modal = dialog(`${layer.title} history`, "large", body);
  entries[0]?.click();
}

function remarks({ restorable, words, origins, comment }: Inspected): string {
  if (!restorable) return `Made for other tokens: ${words.join(" ")}`;
  const counts = Object.entries(origins).map(([origin, number]) => `${number} ${origin}`);
  return [counts.length && `Decisions: ${counts.join(", ")}.`, comment].filter(Boolean).join(" ");
}
