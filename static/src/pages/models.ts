/** The Models page, which follows a training, the parser and the scores. */

import "../page";
import { fetchAwaited } from "../deferred-parts";
import { byId } from "../dom";
import { followParser } from "../live-parts";
import { request } from "../server";

const POLL_MILLISECONDS = 700;
const ACTIVE = '.training[data-status="active"]';

/** Only the bar and the curves are replaced, so that the buttons keep their focus. */
async function refreshTraining(source: string): Promise<boolean> {
  const fresh = new DOMParser().parseFromString(await (await request(source)).text(), "text/html");
  for (const part of fresh.querySelectorAll(`${ACTIVE} [data-live]`)) {
    document.getElementById(part.id)?.replaceWith(part);
  }
  return fresh.querySelector(ACTIVE) !== null;
}

async function followTraining(source: string): Promise<void> {
  // A training outlasts a restart of the server, so its absence is no reason to stop asking.
  const isActive = await refreshTraining(source).catch(() => true);
  if (isActive) setTimeout(followTraining, POLL_MILLISECONDS, source);
  else location.reload();
}

// A refused form is shown at the address that it was sent to, which cannot be fetched again.
history.replaceState(null, "", location.href.replace(/\/(train(?=#|$)|add$)/, ""));
if (document.querySelector(ACTIVE)) void followTraining(byId("trainings").dataset.source ?? "");

let hasMoved = false;
for (const gesture of ["wheel", "keydown", "pointerdown"]) {
  addEventListener(gesture, () => {
    hasMoved = true;
  });
}
void fetchAwaited().then(() => {
  // The scores have pushed down the part of the page that the address names.
  if (!hasMoved) document.querySelector(":target")?.scrollIntoView();
});
const usages = [...document.querySelectorAll(".usage")].map(({ id }) => id);
void followParser("progress", "corpus-models", ...usages).then((parsed) =>
  parsed ? fetchAwaited() : undefined,
);
