/** The form for one of the project's own entries. A refusal leaves it as it was typed. */

import { byId } from "../dom";
import { request } from "../server";
import { showOutcome } from "./install";

function valuesIn(group: Element): Record<string, string> {
  const fields = group.querySelectorAll<HTMLInputElement>("[name]");
  return Object.fromEntries([...fields].map((field) => [field.name, field.value]));
}

async function save(form: HTMLFormElement): Promise<void> {
  const body = JSON.stringify({
    ...valuesIn(byId("entry-fields")),
    roles: [...byId("role-rows").children].map(valuesIn),
    replacing: Number(form.dataset.replacing) || null,
  });
  const headers = { "Content-Type": "application/json" };
  const response = await request(form.action, { method: "POST", headers, body });
  const { address } = await response.json();
  window.onbeforeunload = null;
  location.assign(address);
}

function addRow(): void {
  const rows = byId("role-rows");
  rows.append(byId<HTMLTemplateElement>("blank-row").content.cloneNode(true));
  rows.lastElementChild?.querySelector("input")?.focus();
}

export function editOwnEntry(): void {
  const form = byId<HTMLFormElement>("own-entry");
  byId("add-row").onclick = addRow;
  form.addEventListener("click", (event) => {
    (event.target as Element).closest("[data-remove-row]")?.closest("fieldset")?.remove();
  });
  form.addEventListener("input", () => {
    window.onbeforeunload = (event) => event.preventDefault();
  });
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    save(form).catch((error: Error) => showOutcome({ headline: error.message, failed: true }));
  });
}
