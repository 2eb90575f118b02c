/** The list of entries, which follows the search box. */

import { byId, debounced } from "../dom";
import { formQuery, newestOnly, request } from "../server";

const TYPING_PAUSE_MILLISECONDS = 120;

const freshSignal = newestOnly();

/** Fetch the page again, and take over these parts of it. */
export async function reload(...ids: string[]): Promise<void> {
  const response = await request(location.href, { signal: freshSignal() });
  const fresh = new DOMParser().parseFromString(await response.text(), "text/html");
  for (const id of ids) byId(id).replaceWith(fresh.getElementById(id) ?? byId(id));
}

export function searchWhileTyping(): void {
  const search = debounced(TYPING_PAUSE_MILLISECONDS, () => {
    history.replaceState(null, "", `${location.pathname}?${formQuery(byId("lookup"))}`);
    void reload("listing");
  });
  addEventListener("input", (event) => {
    if ((event.target as Element).closest("#lookup")) search();
  });
}
