import { byId, fill, prose } from "../dom";
import { jsonLines } from "../json-lines";
import { recovered } from "../page";
import { newestOnly, request } from "../server";

interface Report {
  share?: number;
  refusal?: string;
  page?: string;
}

const freshSignal = newestOnly();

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
  byId("refusal").hidden = !refusal;
  fill(byId("refusal"), ...prose(refusal));
}

// Only a manager is offered the form.
const form = document.querySelector<HTMLFormElement>("#release");
form?.addEventListener("submit", (event) => {
  event.preventDefault();
  if (byId("ready").hidden) return;
  showBusy(true);
  byId("cancel").onclick = freshSignal;
  release(form).catch((error) => showBusy(false, error.name === "AbortError" ? "" : error.message));
});
