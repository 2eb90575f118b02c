import "../page";
import { byId, debounced, fill, h, prose } from "../dom";
import { jsonLines } from "../json-lines";
import { newestOnly, request } from "../server";

const PREVIEW_PAUSE_MILLISECONDS = 350;

interface Report {
  share?: number;
  outcome?: string;
  start?: string | null;
}

const form = byId<HTMLFormElement>("import");
const report = byId("report");
const files = form.elements.namedItem("files") as HTMLInputElement;
const text = form.elements.namedItem("text") as HTMLTextAreaElement;
const freshSignal = newestOnly();
let importing = false;

async function send(url: string): Promise<Response> {
  return request(url, { method: "POST", body: new FormData(form), signal: freshSignal() });
}

function showFailure(error: Error, ifCancelled = ""): void {
  const message = error.name === "AbortError" ? ifCancelled : error.message;
  if (message) fill(report, h("p", { class: "notice bad" }, ...prose(message)));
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
  if (!names.length && !text.value.trim()) {
    freshSignal();
    return fill(report);
  }
  if (names.length && !report.firstChild) fill(report, h("p", { class: "card muted" }, "Reading…"));
  try {
    report.innerHTML = await (await send(form.dataset.preview ?? "")).text();
  } catch (error) {
    showFailure(error as Error);
  }
}

async function runImport(): Promise<void> {
  const bar = byId("importing").querySelector("progress");
  bar?.removeAttribute("value");
  let last: Report = {};
  for await (last of jsonLines<Report>(await send(form.action))) {
    if (last.share) bar?.setAttribute("value", String(last.share));
  }
  if (!last.outcome)
    throw new Error("The import broke off. Nothing of the unfinished file was kept.");
  if (last.start) return location.assign(last.start);
  report.innerHTML = last.outcome;
  form.reset();
  byId("chosen-files").textContent = "";
  byId("clear-files").hidden = true;
}

form.addEventListener("submit", async (event) => {
  event.preventDefault();
  if (importing) return;
  importing = true;
  byId("importing").hidden = false;
  await runImport().catch((error) =>
    showFailure(error, "Cancelled. Nothing of the unfinished file was kept."),
  );
  importing = false;
  byId("importing").hidden = true;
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
// A button in the preview sets an option, or leads to it.
report.addEventListener("click", ({ target }) => {
  const chosen = (target as Element).closest<HTMLButtonElement>("[data-option]");
  if (!chosen) return;
  const field = form.elements.namedItem(chosen.dataset.option ?? "") as HTMLInputElement;
  showOptions(true);
  field.value = chosen.value;
  field.focus();
  if (chosen.value) void preview();
});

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
