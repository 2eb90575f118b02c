/** The Lexicon pages: looking up, installing a lexicon, and editing the project's own entries. */

import "../page";
import { byId, fill, h, prose } from "../dom";
import { showAtField } from "../form-errors";
import { followForm, reload } from "../live-parts";
import { jsonLines, newestOnly, request } from "../server";

const MOST_REMARKS = 50;

interface Progress {
  doing: string;
  share: number | null;
}

interface Outcome {
  headline: string;
  remarks?: string[];
  failed: boolean;
}

const freshSignal = newestOnly();

function showOutcome({ headline, remarks = [], failed }: Outcome): void {
  const items = remarks.slice(0, MOST_REMARKS).map((remark) => h("li", {}, ...prose(remark)));
  const rest = remarks.length - items.length;
  const list = items.length > 0 && h("ul", {}, ...items, rest > 0 && `and ${rest} more`);
  const tone = failed ? "bad" : "good";
  fill(byId("report"), h("div", { class: `notice ${tone}` }, ...prose(headline), list));
}

function showProgress({ doing, share }: Progress): void {
  const bar = byId("installing").querySelector("progress");
  byId("doing").textContent = doing;
  if (share === null) bar?.removeAttribute("value");
  else bar?.setAttribute("value", String(share));
}

async function follow(url: string, body?: FormData): Promise<Outcome> {
  showProgress({ doing: body ? "Uploading" : "Connecting", share: null });
  const response = await request(url, { method: "POST", body, signal: freshSignal() });
  for await (const step of jsonLines<Progress | Outcome>(response)) {
    if ("headline" in step) return step;
    showProgress(step);
  }
  throw new Error("The server broke off.");
}

async function install(url: string, body?: FormData): Promise<void> {
  fill(byId("report"));
  byId("installing").hidden = false;
  byId("listing").inert = true;
  const outcome = await follow(url, body).catch((error: Error) => ({
    headline: error.name === "AbortError" ? "Cancelled." : error.message,
    failed: true,
  }));
  // The controls stay inert until they are replaced: a file chosen in the old ones would be lost.
  await reload("search", "listing").finally(() => {
    byId("installing").hidden = true;
    byId("listing").inert = false;
    showOutcome(outcome);
  });
}

/** Of a folder, only the files that the server would read. */
function chosenFiles(input: HTMLInputElement): FormData {
  const passedOver = input.dataset.passedOver?.split(" ") ?? [];
  const body = new FormData();
  for (const file of input.files ?? []) {
    const path = file.webkitRelativePath;
    const wanted = /\.xml$/i.test(path) && !path.split("/").some((f) => passedOver.includes(f));
    if (!path || wanted) body.append("files", file, path || file.name);
  }
  return body;
}

function offerInstalling(): void {
  byId("cancel").onclick = freshSignal;
  addEventListener("click", (event) => {
    const url = (event.target as HTMLElement).dataset.download;
    if (url) void install(url);
  });
  addEventListener("change", (event) => {
    const input = event.target as HTMLInputElement;
    if (input.dataset.upload) void install(input.dataset.upload, chosenFiles(input));
  });
}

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

/** A refusal leaves the form as it was typed. */
function editOwnEntry(): void {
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
    save(form).catch(({ message }: Error) => {
      if (!showAtField(form, message)) showOutcome({ headline: message, failed: true });
    });
  });
}

followForm("lookup", "listing");
if (document.getElementById("installing")) offerInstalling();
if (document.getElementById("own-entry")) editOwnEntry();
