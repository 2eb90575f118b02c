import { byId, fill, prose } from "../dom";
import { showAtField } from "../form-errors";
import { reload } from "../live-parts";
import { recovered } from "../page";
import { formQuery, jsonLines, newestOnly, type Refusal, request } from "../server";

interface Report {
  share?: number;
  refusal?: string;
  page?: string;
}

/** A release that was being stored when it was cancelled is there by then. */
const STORING_MILLISECONDS = 1500;

const freshSignal = newestOnly();
const freshPreviewSignal = newestOnly();

async function showSizes(form: HTMLFormElement): Promise<void> {
  const layers = new URLSearchParams([...formQuery(form)].filter(([name]) => name === "layers"));
  const url = `${byId("sizes").dataset.from}?${layers}`;
  const { sizes } = await (await request(url, { signal: freshPreviewSignal() })).json();
  byId("sizes").textContent = sizes;
}

async function release(form: HTMLFormElement): Promise<void> {
  const bar = form.querySelector("progress");
  bar?.removeAttribute("value");
  await recovered;
  const options = { method: "POST", body: new FormData(form), signal: freshSignal() };
  let last: Report = {};
  for await (last of jsonLines<Report>(await request(form.action, options))) {
    if (last.share) bar?.setAttribute("value", String(last.share));
  }
  if (!last.page) throw new Error(last.refusal ?? "The release broke off. Nothing was kept.");
  location.assign(last.page);
}

function showBusy(busy: boolean, refusal = ""): void {
  byId("releasing").hidden = !busy;
  byId("ready").hidden = busy;
  byId<HTMLButtonElement>("start").disabled = busy;
  byId("refusal").hidden = !refusal;
  fill(byId("refusal"), ...prose(refusal));
}

function showStopped(form: HTMLFormElement, error: Error & Partial<Refusal>): void {
  showBusy(false);
  if (showAtField(form, error.message, error.field)) return;
  const cancelled = error.name === "AbortError";
  showBusy(
    false,
    cancelled ? "Cancelled. Only a release that is listed above exists." : error.message,
  );
  if (cancelled) setTimeout(() => reload("releases"), STORING_MILLISECONDS);
}

// Only a manager is offered the form.
const form = document.querySelector<HTMLFormElement>("#release");
if (form) {
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    if (byId("ready").hidden) return;
    showBusy(true);
    release(form).catch((error) => showStopped(form, error));
  });
  byId("cancel").onclick = freshSignal;
  form.querySelector("fieldset")?.addEventListener("change", () => showSizes(form));
  void showSizes(form);
}
