/** Draws the workbench's header: the sentence's place, what Done does, and whether it is saved. */

import { byId } from "../dom";
import { toast } from "../overlays";
import { route, Unreachable } from "../server";
import type { Opened, WorkbenchSetup } from "../types";
import type { EditSession } from "./edit-session";
import { outbox } from "./outbox";

export function drawHeader(opened: Opened): void {
  const { number, total, comments, context } = opened;
  byId("document").textContent = opened.document;
  const about = document.querySelector<HTMLAnchorElement>("#about-document");
  if (about) about.href = route(`/sentences/${opened.id}/about-document`);
  byId("place").textContent = `${number.toLocaleString("en")} of ${total.toLocaleString("en")}`;
  byId<HTMLButtonElement>("previous").disabled = opened.previous_id === null;
  byId<HTMLButtonElement>("next").disabled = opened.next_id === null;
  Object.assign(byId("context"), { textContent: context, title: context });
  byId("flag").ariaPressed = String(opened.flagged);
  byId("flag").textContent = opened.flagged ? "Flagged" : "Flag";
  byId("show-comments").textContent = comments.length
    ? `Comments (${comments.length})`
    : "Comments";
}

function whereDoneLeads(opened: Opened, layer: string, setup: WorkbenchSetup): string {
  const following = opened.open_layers.find((name) => name !== layer);
  if (following) return `then ${setup.layers.find(({ name }) => name === following)?.title}`;
  if (opened.next_id !== null) return "then the next sentence";
  return setup.batch_id === null ? "stays on this last sentence" : "then what is left to do";
}

/** Export and Done, which are for the layer on show. */
export function drawActions({ opened, layerState: { layer }, setup }: EditSession): void {
  const exporting = document.querySelector<HTMLAnchorElement>("#export");
  if (exporting) exporting.search = `on=${layer.name}`;
  if (setup.read_only) return;
  byId("done-with").textContent = `Done with ${layer.title}`;
  byId("done-leads").textContent = whereDoneLeads(opened, layer.name, setup);
}

/** `finished` says what Done has just saved, which is shown until there is other news. */
export function drawSaveStatus(session: EditSession, finished: string): void {
  const { failure, empty } = outbox;
  const status = byId("save-status");
  const away = failure instanceof Unreachable;
  const stored = session.touched || session.layerState.data.seen_id !== null;
  if (session.setup.read_only) status.textContent = "Viewing only: nothing is saved";
  else if (failure)
    status.textContent = away
      ? "Server away: kept in this browser"
      : "Not saved: kept in this browser";
  else if (!empty) status.textContent = "Saving…";
  else if (session.refusal) status.textContent = "Not counted";
  else if (stored)
    status.textContent = session.layerState.status.differs ? "Saved as a draft" : "Saved";
  else status.textContent = finished;
  // Each new cause is told once, though the save is tried again and again.
  if (failure && !away && status.title !== failure.message) toast(failure.message);
  status.title = failure?.message ?? "";
  status.classList.toggle("trouble", failure !== null);
}
