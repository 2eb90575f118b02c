/** Asking a language model about the layer on show. */

import { button, byId, h } from "../dom";
import { dialog, toast } from "../overlays";
import { post } from "../server";
import type { Start } from "../types";
import type { Workbench } from "./workbench";

export async function askModel(workbench: Workbench): Promise<void> {
  const { layer } = workbench.editor.layerState;
  const allowed: Record<string, string[]> = JSON.parse(byId("ask-model").dataset.models ?? "{}");
  const [only, ...others] = allowed[layer.name] ?? [];
  if (!only) return toast(`No language model is allowed on ${layer.title}.`);
  if (!others.length) return ask(workbench, only);
  const choices = [only, ...others].map((model) =>
    button(model, () => {
      modal.close();
      return ask(workbench, model);
    }),
  );
  const modal = dialog(
    "Ask which model?",
    "small",
    h("div", { class: "row wrapping" }, ...choices),
  );
}

/** The answer replaces the text only if the person has not gone on meanwhile. */
async function ask(workbench: Workbench, model: string): Promise<void> {
  const { opened, setup, editor } = workbench;
  const { layerState } = editor;
  const { text, layer } = layerState;
  const control = byId<HTMLButtonElement>("ask-model");
  if (control.ariaBusy === "true") return;
  const label = control.textContent;
  Object.assign(control, { ariaBusy: "true", textContent: `Asking ${model}…` });
  try {
    const path = `/corpora/${setup.corpus_id}/models/ask/${opened.id}/${layer.name}`;
    const start = await post<Start>(path, model);
    if (editor.layerState !== layerState || layerState.text !== text)
      return toast(`${model} has answered. Its annotation is in that sentence’s History.`);
    await workbench.restore(start);
    toast(start.text === text ? `${model} agrees.` : `This is now ${model}’s annotation.`);
  } finally {
    Object.assign(control, { ariaBusy: "false", textContent: label });
  }
}
