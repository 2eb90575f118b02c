import "../page";
import { createEditor } from "../create-editor";
import { byId, debounced, meta, setup } from "../dom";
import { drawGuidelines, toggleGuidelines } from "../guidelines";
import { dialog } from "../overlays";
import { post } from "../server";
import type { Comparison, LayerInfo, SentenceData } from "../types";
import { comparison } from "../workbench/comparison";

const TYPING_PAUSE_MILLISECONDS = 150;
const MOST_FAULTS = 2;
const WARNING =
  "Once you have seen the answer, this step does not count as passed until a manager allows another try. Show it?";
const BARRED = "To pass this step, ask a manager for another try.";

type Outcome = "passed" | "seen" | null;

const { url, corpus_id, layers, exercise, required, ...start } = setup<{
  url: string;
  corpus_id: number | null;
  layers: LayerInfo[];
  exercise: SentenceData;
  outcome: Outcome;
  required: boolean;
}>();
const path = url.slice(meta("root").length);
const draftKey = `annotator:${meta("install")}${meta("account")}:attempt:${path}`;
const onward = byId<HTMLAnchorElement>("onward");
const guidelines = document.getElementById("show-guidelines");
const editor = createEditor({
  layers,
  corpusId: corpus_id,
  shortcuts: [
    { keys: ["Ctrl+Enter"], label: "Next step", run: () => onward.click() },
    { keys: ["Ctrl+Shift+Enter"], label: "Show the answer", run: () => byId("reveal").click() },
    ...(guidelines ? [{ keys: ["U"], label: "Guidelines", run: toggleGuidelines }] : []),
  ],
  changed: () => {
    localStorage.setItem(draftKey, editor.layerState.text);
    showVerdictSoon();
  },
});
const showVerdictSoon = debounced(TYPING_PAUSE_MILLISECONDS, showVerdict);
let outcome: Outcome = null;

function showOutcome(recorded: Outcome): void {
  outcome = recorded;
  byId("passed").hidden = outcome !== "passed";
  byId("seen").hidden = outcome !== "seen";
  byId("barred").textContent = outcome === "seen" && required ? BARRED : "";
}

async function showVerdict(): Promise<void> {
  const judged = editor.layerState.text;
  const verdict = await post<{ correct: boolean; outcome: Outcome; faults: string[] }>(
    `${path}/verdict`,
    judged,
  );
  const { correct } = verdict;
  if (correct) showOutcome(verdict.outcome);
  if (judged !== editor.layerState.text) return;
  if (correct) localStorage.removeItem(draftKey);
  byId("verdict").textContent = correct ? "✓ That is right" : judged.trim() && "Not there yet";
  const faults = judged.trim() ? verdict.faults.map((each) => `${each}.`) : [];
  byId("faults").textContent = faults.slice(0, MOST_FAULTS).join(" ");
  byId("faults").title = faults.join("\n");
  byId("verdict").classList.toggle("correct", correct);
  onward.classList.toggle("primary", correct);
}

// An answer counts even if the person goes on before its verdict has come.
onward.onclick = async (event) => {
  event.preventDefault();
  await editor.settled();
  await showVerdict();
  location.assign(onward.href);
};
byId("reveal").onclick = async () => {
  if (required && !outcome && !confirm(WARNING)) return;
  const shown = await post<{ comparison: Comparison; outcome: Outcome }>(
    `${path}/comparison`,
    editor.layerState.text,
  );
  showOutcome(shown.outcome);
  dialog("The answer", "large", comparison(shown.comparison, ["Yours", "The answer"]));
};

guidelines?.addEventListener("click", toggleGuidelines);
void drawGuidelines();

const draft = localStorage.getItem(draftKey);
showOutcome(start.outcome);
editor.open(exercise);
if (draft) editor.notation.rewrite(draft);
editor.focusText();
