import "../page";
import { byId, debounced } from "../dom";
import { formQuery, newestOnly, request } from "../server";

const POLL_MILLISECONDS = 1000;
const TYPING_PAUSE_MILLISECONDS = 120;

const filter = byId<HTMLFormElement>("filter");
const freshSignal = newestOnly();

/** Fetch the page again, and take over the parts of it that have changed. */
async function reload(): Promise<void> {
  const response = await request(location.href, { signal: freshSignal() });
  const fresh = new DOMParser().parseFromString(await response.text(), "text/html");
  for (const id of ["progress", "sentences"]) {
    const part = fresh.getElementById(id);
    if (part && !part.isEqualNode(byId(id))) byId(id).replaceWith(part);
  }
}

function applyFilter(): void {
  history.replaceState(null, "", `${location.pathname}?${formQuery(filter)}`);
  void reload();
}

async function followParser(): Promise<void> {
  if (!byId("progress").hasAttribute("data-parsing")) return;
  await reload().catch(() => {});
  setTimeout(followParser, POLL_MILLISECONDS);
}

filter.addEventListener("input", debounced(TYPING_PAUSE_MILLISECONDS, applyFilter));
filter.addEventListener("submit", (event) => event.preventDefault());
setTimeout(followParser, POLL_MILLISECONDS);
