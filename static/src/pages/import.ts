import "../page";
import { button, byId, debounced, fill, h, prose } from "../dom";
import { showAtField } from "../form-errors";
import { popup } from "../overlays";
import { jsonLines, newestOnly, Refusal, request } from "../server";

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
const runButton = byId("run-import");
const usualAction = runButton.textContent;
const freshSignal = newestOnly();
let importing = false;
let previewing = 0;

async function send(url: string, more: Record<string, string> = {}): Promise<Response> {
  const body = new FormData(form);
  for (const [name, value] of Object.entries(more)) body.set(name, value);
  return request(url, { method: "POST", body, signal: freshSignal() });
}

/** The roles of columns and tiers depend on the file, so their fields are made when needed. */
function fieldOf(name = ""): HTMLInputElement | HTMLSelectElement {
  const field = form.elements.namedItem(name) as HTMLInputElement | HTMLSelectElement | null;
  return field ?? byId("roles").appendChild(h("input", { type: "hidden", name }));
}

/** The button says what the plan, or else the preview, foresees. */
function nameAction(): void {
  const foreseen = document.querySelector<HTMLElement>(":is(#plan, #report) [data-action]");
  runButton.textContent = foreseen?.dataset.action ?? usualAction;
}

function showFailure(error: Error, ifCancelled = ""): void {
  if (error instanceof Refusal && error.field) {
    if (error.field !== "layers") showOptions(true);
    if (showAtField(form, error.message, error.field)) return;
  }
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
    fill(report);
    return nameAction();
  }
  if (names.length && !report.firstChild) fill(report, h("p", { class: "card muted" }, "Reading…"));
  previewing++;
  try {
    report.innerHTML = await (await send(form.dataset.preview ?? "")).text();
    nameAction();
    if ("plans" in form.dataset && report.querySelector(".facts")) await showPlan();
  } catch (error) {
    showFailure(error as Error);
  }
  previewing--;
}

/** It takes the whole file, so it follows the preview. */
async function showPlan(): Promise<void> {
  fill(plan, h("p", { class: "card muted" }, "Comparing with the corpus…"));
  for await (const { outcome } of jsonLines<Report>(await send(form.action, { dry_run: "on" }))) {
    if (outcome) plan.innerHTML = outcome;
  }
  nameAction();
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
  fill(byId("roles"));
  fieldOf("layers_chosen").disabled = true;
  nameAction();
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

files.addEventListener("input", () => fill(byId("roles")));
byId("cancel").onclick = freshSignal;
byId("clear-files").onclick = () => {
  files.value = "";
  fill(byId("roles"));
  void preview();
};
byId("toggle-options").onclick = () => showOptions(byId("options").hidden === true);

function setOption(name: string | undefined, value: string): void {
  fieldOf(name).value = value;
  void preview();
}

/** Offers one of the options beside the fact that it changes. */
function offerChange(opener: HTMLElement): void {
  const field = fieldOf(opener.dataset.change);
  const title = field.labels?.[0]?.firstChild?.textContent?.trim() ?? opener.ariaLabel ?? "";
  const choices: [value: string, label: string][] =
    field instanceof HTMLSelectElement
      ? [...field.options].map(({ value, text }) => [value, text])
      : JSON.parse(opener.dataset.choices ?? "[]");
  const set = (value: string) => {
    modal.close();
    setOption(field.name, value);
  };
  const input = h("input", { value: field.value, dir: "auto", "aria-label": title });
  if (field instanceof HTMLInputElement) input.placeholder = field.placeholder;
  const onsubmit = (event: SubmitEvent) => {
    event.preventDefault();
    set(input.value);
  };
  const offers = choices.map(([value, label]) =>
    button(label, () => set(value), {
      class: "quiet",
      autofocus: value === field.value,
      "aria-pressed": value === field.value,
    }),
  );
  const modal = popup(
    title,
    opener.getBoundingClientRect(),
    h("p", { class: "caption-line" }, title),
    offers.length
      ? h("div", { class: "menu" }, ...offers)
      : h("form", { class: "row entry", onsubmit }, input, h("button", {}, "Change")),
  );
}

// A button in the preview sets an option, or offers to. One in a question answers it.
function choose({ target }: Event): void {
  const pressed = (target as Element).closest("button");
  if (!pressed) return;
  if ("answer" in pressed.dataset) void submit({ as: pressed.value });
  else if (pressed.dataset.set) setOption(pressed.dataset.set, pressed.value);
  else if (pressed.dataset.change) offerChange(pressed);
}
for (const part of [plan, report]) part.addEventListener("click", choose);

// Until a layer is ticked or unticked, the suggestion follows the text. A preview that is on its
// way would put the earlier ticks back.
report.addEventListener("input", () => {
  fieldOf("layers_chosen").disabled = false;
  if (previewing) void preview();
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
  fill(byId("roles"));
  void preview();
});
