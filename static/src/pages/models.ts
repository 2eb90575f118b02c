import "../page";
import "../training";
import { fetchAwaited } from "../awaiting";
import { followParser } from "../parsing";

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
void followParser("progress", "roster").then((parsed) => (parsed ? fetchAwaited() : undefined));
