/** Previewing a rewrite, ticking its changes, applying it and undoing it. */

import "../page";
import { byId } from "../dom";
import { goToQueryError, prepareQuery, scrollToMatches } from "../search-box";
import { formQuery, jsonLines, post, request } from "../server";

interface Report {
  share?: number;
  part?: string;
  question?: string;
  url?: string;
}

/** Ticks go one after another, and Apply waits for the last. */
let ticking: Promise<unknown> = Promise.resolve();

async function work(form: HTMLFormElement): Promise<void> {
  const bar = form.querySelector<HTMLElement>(".working");
  const outcome = form.querySelector(".outcome");
  if (!bar?.hidden || !outcome) return;
  const cancelling = new AbortController();
  bar.querySelector("button")?.addEventListener("click", () => cancelling.abort(), { once: true });
  bar.hidden = false;
  outcome.replaceChildren();
  try {
    await ticking;
    const options = { method: "POST", body: formQuery(form), signal: cancelling.signal };
    let last: Report = {};
    for (const address of [form.action, `${form.action}?confirmed=yes`]) {
      for await (last of jsonLines<Report>(await request(address, options))) {
        bar.querySelector("progress")?.setAttribute("value", String(last.share ?? 1));
      }
      if (!last.question) break;
      if (!confirm(`${last.question} Go on?`)) return;
    }
    if (last.url) return location.assign(last.url);
    outcome.innerHTML = last.part ?? "The server broke off. Reload to see how things stand.";
    goToQueryError();
  } catch (error) {
    if (!cancelling.signal.aborted) throw error;
    // It may have been too late to cancel.
    if (document.getElementById("changes")) location.reload();
  } finally {
    bar.hidden = true;
  }
}

function tick(boxes: HTMLInputElement[], ticked: boolean, change?: number): Promise<void> {
  const { tick: path = "", number } = byId("changes").dataset;
  const before = boxes.map((box) => (change === undefined ? box.checked : !ticked));
  const sent = ticking.then(async () => {
    const tick = { number: Number(number), ticked, change };
    const { account, going } = await post<{ account: string; going: number }>(path, tick);
    if (change === undefined) for (const box of boxes) box.checked = ticked;
    byId("account").textContent = account;
    byId<HTMLButtonElement>("apply").disabled = !going;
  });
  ticking = sent.catch(() => {
    for (const [n, box] of boxes.entries()) box.checked = before[n] ?? false;
  });
  return sent.then();
}

prepareQuery();
scrollToMatches();
for (const form of document.querySelectorAll<HTMLFormElement>("form[data-long]")) {
  form.onsubmit = (event) => {
    if (event.submitter?.hasAttribute("formaction")) return;
    event.preventDefault();
    void work(form);
  };
}
const boxes = [...document.querySelectorAll<HTMLInputElement>(".change input")];
for (const box of boxes) box.onchange = () => tick([box], box.checked, Number(box.value));
for (const button of document.querySelectorAll<HTMLElement>("[data-all]")) {
  button.onclick = () => tick(boxes, button.dataset.all === "true");
}
