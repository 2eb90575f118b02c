/** Pages that bring themselves up to date. */

import { byId, debounced } from "./dom";
import { formQuery, newestOnly, request } from "./server";

const TYPING_PAUSE_MILLISECONDS = 120;

const freshSignal = newestOnly();

/** Fetch the page again, and take over those of these parts that have changed. */
export async function reload(...ids: string[]): Promise<void> {
  const response = await request(location.href, { signal: freshSignal() });
  const fresh = new DOMParser().parseFromString(await response.text(), "text/html");
  for (const id of ids) {
    const part = fresh.getElementById(id);
    if (part && !part.isEqualNode(byId(id))) byId(id).replaceWith(part);
  }
}

/** These parts, and the page's address, follow the form as it is filled in. */
export function followForm(form: string, ...ids: string[]): void {
  const search = debounced(TYPING_PAUSE_MILLISECONDS, () => {
    history.replaceState(null, "", `${location.pathname}?${formQuery(byId(form))}`);
    void reload(...ids);
  });
  addEventListener("input", (event) => {
    if ((event.target as Element).closest(`#${form}`)) search();
  });
}

const POLL_MILLISECONDS = 1000;

/** Keeps these parts up to date until the parser has caught up. Says whether it was at work. */
export async function followParser(...parts: string[]): Promise<boolean> {
  const atWork = () => byId("progress").hasAttribute("data-parsing");
  const was = atWork();
  while (atWork()) {
    await new Promise((resolve) => setTimeout(resolve, POLL_MILLISECONDS));
    await reload(...parts).catch(() => {});
  }
  return was;
}
