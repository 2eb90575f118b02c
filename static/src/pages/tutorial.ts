import "../page";
import { Desk } from "../desk/desk";
import { byId, debounced, meta, setup } from "../dom";
import { dialog } from "../overlays";
import { post } from "../server";
import type { Comparison, LayerInfo, Spread } from "../types";
import { comparison } from "../workbench/comparison";

const TYPING_PAUSE_MILLISECONDS = 150;

const { url, corpus_id, layers, exercise } = setup<{
  url: string;
  corpus_id: number | null;
  layers: LayerInfo[];
  exercise: Spread;
}>();
const path = url.slice(meta("root").length);
const onward = byId<HTMLAnchorElement>("onward");
const desk = new Desk({
  layers,
  corpusId: corpus_id,
  shortcuts: [
    { keys: ["Ctrl+Enter"], label: "Next step", run: () => onward.click() },
    { keys: ["Ctrl+Shift+Enter"], label: "Show the answer", run: () => byId("reveal").click() },
  ],
  changed: debounced(TYPING_PAUSE_MILLISECONDS, showVerdict),
});

async function showVerdict(): Promise<void> {
  const judged = desk.sheet.text;
  const { correct } = await post<{ correct: boolean }>(`${path}/verdict`, judged);
  if (correct) byId("passed").hidden = false;
  if (judged !== desk.sheet.text) return;
  byId("verdict").textContent = correct ? "✓ That is right" : judged.trim() && "Not there yet";
  byId("verdict").classList.toggle("correct", correct);
  onward.classList.toggle("primary", correct);
}

// An answer counts even if the person goes on before its verdict has come.
onward.onclick = async (event) => {
  event.preventDefault();
  await desk.settled();
  await showVerdict();
  location.assign(onward.href);
};
byId("reveal").onclick = async () => {
  const compared = await post<Comparison>(`${path}/comparison`, desk.sheet.text);
  dialog("The answer", "large", comparison(compared, ["Yours", "The answer"]));
};
desk.open(exercise);
desk.focusText();
