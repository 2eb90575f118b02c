/** The workbench's buttons, keys and header. */

import { byId } from "../dom";
import type { Shortcut } from "../editor/keyboard";
import { toast } from "../overlays";
import { Unreachable } from "../server";
import type { Opened } from "../types";
import { showComments } from "./comments";
import { toggleGuidelines } from "./guide";
import { showHistory } from "./history";
import { showMetadata } from "./metadata";
import { outbox } from "./outbox";
import { findSimilar } from "./similar";
import { showTokenTools } from "./token-tools";
import type { Workbench } from "./workbench";

/** Each is also put on the button of its id. */
export function shortcuts(workbench: Workbench): Shortcut[] {
  const controls: [id: string, key: string, label: string, run: () => unknown][] = [
    ["done", "Ctrl+Enter", "Done, and on to the next", () => workbench.finish("done")],
    ["skip", "Ctrl+Shift+Enter", "Skip", () => workbench.finish("skipped")],
    ["next", "PageDown", "Next sentence", () => workbench.step("next_id")],
    ["previous", "PageUp", "Previous sentence", () => workbench.step("previous_id")],
    ["show-tokens", "T", "Token tools", () => showTokenTools(workbench)],
    ["flag", "!", "Flag", () => workbench.toggleFlag()],
    ["show-comments", ";", "Comments", () => showComments(workbench)],
    ["show-metadata", "I", "Metadata", () => showMetadata(workbench)],
    ["show-history", "H", "History", () => showHistory(workbench)],
    ["find-similar", "/", "Find similar", () => findSimilar(workbench)],
    ["show-guidelines", "U", "Guidelines", toggleGuidelines],
  ];
  document
    .getElementById("done-as-typed")
    ?.addEventListener("click", () => workbench.finish("done", true));
  const offered = controls.filter(([id]) => document.getElementById(id));
  return offered.map(([id, key, label, run]) => {
    byId(id).onclick = run;
    return { keys: [key], label, run };
  });
}

export function drawHeader(opened: Opened): void {
  const { number, total, comments, context } = opened;
  byId("document").textContent = opened.document;
  byId("place").textContent = `${number.toLocaleString("en")} of ${total.toLocaleString("en")}`;
  Object.assign(byId<HTMLProgressElement>("position"), { max: total, value: number });
  byId<HTMLButtonElement>("previous").disabled = opened.previous_id === null;
  byId<HTMLButtonElement>("next").disabled = opened.next_id === null;
  Object.assign(byId("context"), { textContent: context, title: context, hidden: false });
  byId("flag").ariaPressed = String(opened.flagged);
  byId("flag").textContent = opened.flagged ? "Flagged" : "Flag";
  byId("show-comments").textContent = comments.length
    ? `Comments (${comments.length})`
    : "Comments";
}

export function drawSaveStatus({ session }: Workbench): void {
  const { trouble, empty } = outbox;
  const status = byId("save-status");
  const away = trouble instanceof Unreachable;
  const stored = session.touched || session.layerState.data.seen_id !== null;
  if (session.setup.read_only) status.textContent = "Viewing only: nothing is saved";
  else if (trouble)
    status.textContent = away
      ? "Server away: kept in this browser"
      : "Not saved: kept in this browser";
  else if (!empty) status.textContent = "Saving…";
  else if (session.refusal) status.textContent = "Not counted";
  else if (stored)
    status.textContent = session.layerState.status.differs ? "Saved as a draft" : "Saved";
  else status.textContent = "";
  // Each new cause is told once, though the save is tried again and again.
  if (trouble && !away && status.title !== trouble.message) toast(trouble.message);
  status.title = trouble?.message ?? "";
  status.classList.toggle("trouble", trouble !== null);
}
