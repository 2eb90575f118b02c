/** The settings, and the form for a scheme. */

import "../page";
import { byId } from "../dom";

function editScheme(form: HTMLElement): void {
  for (const adder of form.querySelectorAll<HTMLElement>("[data-adds]")) {
    const rows = byId(adder.dataset.to ?? "");
    adder.onclick = () => {
      rows.append(byId<HTMLTemplateElement>(adder.dataset.adds ?? "").content.cloneNode(true));
      rows.lastElementChild?.querySelector("input")?.focus();
    };
    rows.onclick = ({ target }) =>
      (target as Element).closest("[data-remove-row]")?.parentElement?.remove();
  }
  form.oninput = () => {
    window.onbeforeunload = (event) => event.preventDefault();
  };
  form.onsubmit = () => {
    window.onbeforeunload = null;
  };
}

const scheme = document.getElementById("scheme");
if (scheme) editScheme(scheme);

document.getElementById("scheme-file")?.addEventListener("change", ({ target }) => {
  (target as HTMLInputElement).form?.submit();
});
