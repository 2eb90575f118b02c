import "../page";
import "../training";
import { fetchAwaited } from "../deferred-parts";
import { followParser } from "../parser-progress";

let hasMoved = false;
for (const gesture of ["wheel", "keydown", "pointerdown"]) {
  addEventListener(gesture, () => {
    hasMoved = true;
  });
}
// A refused form is shown at the address that it was sent to, which cannot be fetched again.
history.replaceState(null, "", location.href.replace(/\/add$/, ""));
void fetchAwaited().then(() => {
  // The scores have pushed down the part of the page that the address names.
  if (!hasMoved) document.querySelector(":target")?.scrollIntoView();
});
void followParser("progress", "corpus-models").then((parsed) =>
  parsed ? fetchAwaited() : undefined,
);
