/** A corpus's guidelines, as the server has typeset them, and their pane beside an editor. */

import { byId, meta } from "./dom";
import { adoptPictures } from "./editor/svg";
import { request } from "./server";

export async function showTypeset(place: HTMLElement, response: Response): Promise<void> {
  place.innerHTML = await response.text();
  adoptPictures(place);
  // Following a link must not cost the page that is being worked on.
  for (const link of place.querySelectorAll("a")) link.target = "_blank";
}

/** The browser remembers whether the guidelines are open. */
const GUIDELINES_KEY = `annotator:${meta("install")}:guidelines`;

export function toggleGuidelines(): Promise<void> {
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
