/** A corpus's guidelines, as the server has typeset them. */

import { staticPicture } from "./editor/svg";

export async function showTypeset(place: HTMLElement, response: Response): Promise<void> {
  place.innerHTML = await response.text();
  for (const svg of place.querySelectorAll("svg")) svg.replaceWith(staticPicture(svg.outerHTML));
  // Following a link must not cost the page that is being worked on.
  for (const link of place.querySelectorAll("a")) link.target = "_blank";
}
