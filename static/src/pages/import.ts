import "../page";
import { byId, debounced, fill, h, prose } from "../dom";
import { jsonLines, newestOnly, request } from "../server";

const PREVIEW_PAUSE_MILLISECONDS = 350;

interface Report {
  share?: number;
  outcome?: string;
  start?: string | null;
  question?: boolean;
}

const form = byId<HTMLFormElement>("import");
const plan = byId("plan");
const report = byId("report");
const files = form.elements.namedItem("files") as HTMLInputElement;
const text = form.elements.namedItem("text") as HTMLTextAreaElement;
const freshSignal = newestOnly();
let importing = false;

async function send(url: string, more: Record<string, string> = {}): Promise<Response> {
  const body = new FormData(form);
  for (const [name, value] of Object.entries(more)) body.set(name, value);
  return request(url, { method: "POST", body, signal: freshSignal() });
}

function showFailure(error: Error, ifCancelled = ""): void {
  const message = error.name === "AbortError" ? ifCancelled : error.message;
  if (!message) return;
  fill(plan);
  fill(report, h("p", { class: "notice bad" }, ...prose(message)));
}

function showOptions(shown: boolean): void {
  byId("options").hidden = !shown;
  byId("toggle-options").ariaExpanded = String(shown);
}

async function preview(): Promise<void> {
  if (importing) return;
  const names = [...(files.files ?? [])].map((file) => file.name);
  byId("chosen-files").textContent = names.join(", ");
  byId("clear-files").hidden = !names.length;
  fill(plan);
  if (!names.length && !text.value.trim()) {
    freshSignal();
    return fill(report);
  }
  if (names.length && !report.firstChild) fill(report, h("p", { class: "card muted" }, "Reading…"));
  try {
    report.innerHTML = await (await send(form.dataset.preview ?? "")).text();
    if ("plans" in form.dataset && report.querySelector(".facts")) await showPlan();
  } catch (error) {
    showFailure(error as Error);
  }
}

/** It takes the whole file, so it follows the preview. */
async function showPlan(): Promise<void> {
  fill(plan, h("p", { class: "card muted" }, "Comparing with the corpus…"));
  for await (const { outcome } of jsonLines<Report>(await send(form.action, { dry_run: "on" }))) {
    if (outcome) plan.innerHTML = outcome;
  }
}

async function runImport(answer: Record<string, string>): Promise<void> {
  const bar = byId("importing").querySelector("progress");
  bar?.removeAttribute("value");
  fill(plan);
  let last: Report = {};
  for await (last of jsonLines<Report>(await send(form.action, answer))) {
    if (last.share) bar?.setAttribute("value", String(last.share));
  }
  if (!last.outcome)
    throw new Error("The import broke off. Nothing of the unfinished file was kept.");
  if (last.start) return location.assign(last.start);
  if (last.question) {
    plan.innerHTML = last.outcome;
    return plan.querySelector<HTMLElement>(".question")?.focus();
  }
  report.innerHTML = last.outcome;
  form.reset();
  byId("chosen-files").textContent = "";
  byId("clear-files").hidden = true;
}

async function submit(answer: Record<string, string> = {}): Promise<void> {
  if (importing) return;
  importing = true;
  byId("importing").hidden = false;
  await runImport(answer).catch((error) =>
    showFailure(error, "Cancelled. Nothing of the unfinished file was kept."),
  );
  importing = false;
  byId("importing").hidden = true;
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  void submit();
});
form.addEventListener("input", debounced(PREVIEW_PAUSE_MILLISECONDS, preview));
text.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) form.requestSubmit();
});

byId("cancel").onclick = freshSignal;
byId("clear-files").onclick = () => {
  files.value = "";
  void preview();
};
byId("toggle-options").onclick = () => showOptions(byId("options").hidden === true);
// A button in the preview sets an option, or leads to it. One in a question answers it.
function choose({ target }: Event): void {
  const answer = (target as Element).closest<HTMLButtonElement>("[data-answer]");
  if (answer) void submit({ as: answer.value });
  const chosen = (target as Element).closest<HTMLButtonElement>("[data-option]");
  if (!chosen) return;
  const field = form.elements.namedItem(chosen.dataset.option ?? "") as HTMLInputElement;
  showOptions(true);
  field.value = chosen.value;
  field.focus();
  if (chosen.value) void preview();
}
for (const part of [plan, report]) part.addEventListener("click", choose);

addEventListener("dragover", (event) => {
  if (!event.dataTransfer?.types.includes("Files")) return;
  event.preventDefault();
  form.classList.add("dropping");
});
addEventListener("dragleave", () => form.classList.remove("dropping"));
addEventListener("drop", (event) => {
  form.classList.remove("dropping");
  if (!event.dataTransfer?.files.length) return;
  event.preventDefault();
  files.files = event.dataTransfer.files;
  void preview();
});
