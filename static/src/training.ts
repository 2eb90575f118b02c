/** The Models page follows a training that is under way. */

import { byId } from "./dom";
import { request } from "./server";

const POLL_MILLISECONDS = 700;
const ACTIVE = '.training[data-status="active"]';

/** Only the bar and the curves are replaced, so that the buttons keep their focus. */
async function refresh(source: string): Promise<boolean> {
  const fresh = new DOMParser().parseFromString(await (await request(source)).text(), "text/html");
  for (const part of fresh.querySelectorAll(`${ACTIVE} [data-live]`)) {
    document.getElementById(part.id)?.replaceWith(part);
  }
  return fresh.querySelector(ACTIVE) !== null;
}

async function follow(source: string): Promise<void> {
  // A training outlasts a restart of the server, so its absence is no reason to stop asking.
  const isActive = await refresh(source).catch(() => true);
  if (isActive) setTimeout(follow, POLL_MILLISECONDS, source);
  else location.reload();
}

// A refused form is shown at the address that it was sent to, which cannot be fetched again.
history.replaceState(null, "", location.href.replace(/\/train(?=#|$)/, ""));
if (document.querySelector(ACTIVE)) void follow(byId("trainings").dataset.source ?? "");
