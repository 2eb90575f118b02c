/** The guidelines beside the editor. The browser remembers whether they are open. */

import { byId, meta } from "../dom";
import { showTypeset } from "../guidelines";
import { request } from "../server";

const KEY = `annotator:${meta("install")}:guidelines`;

export function toggleGuidelines(): Promise<void> {
  localStorage.setItem(KEY, byId("guide").hidden ? "open" : "");
  return drawGuidelines();
}

export async function drawGuidelines(): Promise<void> {
  const guide = document.getElementById("guide");
  if (!guide) return;
  guide.hidden = !localStorage.getItem(KEY);
  byId("show-guidelines").ariaPressed = String(!guide.hidden);
  if (!guide.hidden && !guide.hasChildNodes())
    await showTypeset(guide, await request(guide.dataset.source ?? ""));
}
