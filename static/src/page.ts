/** What every page does. */

import { byId } from "./dom";
import { guardAgainstDoubleClicks } from "./double-clicks";
import { showRefusedForm } from "./form-errors";
import { reportFailedRequests } from "./overlays";
import { outbox } from "./workbench/outbox";

reportFailedRequests();
showRefusedForm();

addEventListener("submit", (event) => {
  const question =
    event.submitter?.dataset.confirm ?? (event.target as HTMLElement).dataset.confirm;
  if (question && !confirm(question)) event.preventDefault();
});
// After the question, since a form that was declined has not been sent.
guardAgainstDoubleClicks();

for (const copier of document.querySelectorAll<HTMLElement>("[data-copy]")) {
  copier.onclick = async () => {
    const field = byId<HTMLInputElement>(copier.dataset.copy ?? "");
    field.select();
    // Without TLS there is no clipboard, and the text stays selected.
    await navigator.clipboard?.writeText(field.value);
    copier.textContent = navigator.clipboard ? "Copied" : "Press Ctrl+C";
  };
}

/** Resolves once the saves that earlier pages left in the browser have been tried. */
export const recovered = outbox.recover();
