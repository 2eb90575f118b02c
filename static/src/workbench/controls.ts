/** The workbench's buttons and keys. */

import { byId, meta } from "../dom";
import { showTypeset } from "../guidelines";
import { post, request } from "../server";
import type { Shortcut } from "../shortcuts";
import { showComments } from "./comments";
import { showHistory } from "./history";
import { showMetadata } from "./metadata";
import { showTokenTools } from "./token-tools";
import type { Workbench } from "./workbench";

/** Returns the workbench's shortcuts, and makes each one's button do the same. */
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

/** Goes to a search for what is like the selection. */
async function findSimilar({ editor, opened }: Workbench): Promise<void> {
  const { edge, chosen } = editor.selection;
  const nodes = edge ? [edge.head, edge.dependent] : chosen;
  const selected = { layer: editor.layerState.layer.name, text: editor.layerState.text, nodes };
  const { url } = await post<{ url: string }>(`/sentences/${opened.id}/similar`, selected);
  location.assign(url);
}

/** The browser remembers whether the guidelines are open. */
const GUIDELINES_KEY = `annotator:${meta("install")}:guidelines`;

function toggleGuidelines(): Promise<void> {
  localStorage.setItem(GUIDELINES_KEY, byId("guide").hidden ? "open" : "");
  return drawGuidelines();
}

export async function drawGuidelines(): Promise<void> {
  const guide = document.getElementById("guide");
  if (!guide) return;
  guide.hidden = !localStorage.getItem(GUIDELINES_KEY);
  byId("show-guidelines").ariaPressed = String(!guide.hidden);
  if (!guide.hidden && !guide.hasChildNodes())
    await showTypeset(guide, await request(guide.dataset.source ?? ""));
}
