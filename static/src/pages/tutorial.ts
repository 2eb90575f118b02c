import "../page";
import { Desk } from "../desk/desk";
import { byId, debounced, setup } from "../dom";
import { dialog } from "../overlays";
import { post } from "../server";
import type { Comparison, LayerInfo, Spread } from "../types";
import { comparison } from "../workbench/comparison";

const TYPING_PAUSE_MILLISECONDS = 150;

interface Verdict {
  correct: boolean;
  comparison: Comparison;
}

const { number, layers, exercise } = setup<{
  number: number;
  layers: LayerInfo[];
  exercise: Spread;
}>();
const desk = new Desk({
  layers,
  corpusId: null,
  shortcuts: [{ keys: ["Ctrl+Enter"], label: "Next step", run: () => byId("onward").click() }],
  changed: debounced(TYPING_PAUSE_MILLISECONDS, showVerdict),
});

function judge(): Promise<Verdict> {
  return post(`/tutorial/${number}/verdict`, desk.sheet.text);
}

async function showVerdict(): Promise<void> {
  const judged = desk.sheet.text;
  const { correct } = await judge();
  if (judged !== desk.sheet.text) return;
  byId("verdict").textContent = correct ? "✓ That is right" : judged.trim() && "Not there yet";
  byId("verdict").classList.toggle("correct", correct);
  byId("onward").classList.toggle("primary", correct);
}

byId("reveal").onclick = async () => {
  const verdict = await judge();
  dialog("The answer", "large", comparison(verdict.comparison, ["Yours", "The answer"]));
};
desk.open(exercise);
desk.focusText();
