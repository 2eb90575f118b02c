/** The dialog in which a sentence's morphemes and glosses are corrected, with a row for each word. */

import { h } from "./dom";
import { wordId, wordNumber } from "./editor/layer-state";
import {
  annotatedCells,
  GLOSS_KEYS,
  type Glossing,
  type GlossKey,
  glossesOf,
  glossingIn,
  sharedGlosses,
  withGlossing,
} from "./glosses";
import { dialog } from "./overlays";
import { post } from "./server";
import type { WorkbenchContext } from "./workbench/context";

const TITLES: Record<GlossKey, string> = {
  MSeg: "Morphemes",
  MGloss: "Their glosses",
  Gloss: "Word's gloss",
};

export function showGlosses(workbench: WorkbenchContext): void {
  const { editor } = workbench;
  const { words } = editor.layerState;
  const known = glossesOf(editor);
  const inputs = words.map((word, number) =>
    GLOSS_KEYS.map((key) =>
      h("input", {
        name: key,
        value: known[number]?.[key] ?? "",
        "aria-label": `${TITLES[key]} of ${word}`,
        dir: "auto",
        autocomplete: "off",
        spellcheck: "false",
      }),
    ),
  );
  const submit = async (event: SubmitEvent) => {
    event.preventDefault();
    const changes = inputs.map((row, number) => {
      const changed = row.filter(
        ({ name, value }) => value !== (known[number]?.[name as GlossKey] ?? ""),
      );
      return Object.fromEntries(changed.map(({ name, value }) => [name, value.trim()]));
    });
    await save(workbench, changes);
    modal.close();
  };
  const titles = ["Word", ...Object.values(TITLES)].map((title) =>
    h("th", { scope: "col" }, title),
  );
  const rows = inputs.map((row, number) =>
    h(
      "tr",
      {},
      h("th", { scope: "row" }, h("bdi", {}, words[number])),
      ...row.map((input) => h("td", {}, input)),
    ),
  );
  const table = h("table", {}, h("thead", {}, h("tr", {}, ...titles)), h("tbody", {}, ...rows));
  const actions = h(
    "div",
    { class: "row" },
    h(
      "span",
      { class: "muted" },
      "Part morphemes with - and clitics with =, as in wa-tu and PL-person.",
    ),
    h("span", { class: "spacer" }),
    h("button", { class: "primary" }, "Save"),
  );
  const form = h(
    "form",
    { class: "stack", onsubmit: submit },
    h("div", { class: "glossing" }, table),
    actions,
  );
  const chosen = wordNumber(editor.selection.chosen[0] ?? "") ?? 0;
  const modal = dialog("Morphemes and glosses", "large", form);
  inputs[chosen]?.[0]?.focus();
}

/** A gloss is changed where it is kept: in the annotation, with the sentence, or in both. */
async function save({ editor, opened }: WorkbenchContext, changes: Glossing[]): Promise<void> {
  const annotated = annotatedCells(editor);
  const shared = sharedGlosses(opened.sentence, editor.layerState.words);
  const isFilled = (glossing: Glossing = {}) => Object.keys(glossing).length > 0;
  const isAnnotated = (word: number) => isFilled(glossingIn(annotated?.cells[word]));
  const changed = [...changes.entries()].filter(([, glossing]) => isFilled(glossing));
  const words = changed.filter(([word]) => isFilled(shared[word]) || !isAnnotated(word));
  if (words.length) {
    const edit = { tokenisation_id: opened.tokenisation_id, words: Object.fromEntries(words) };
    opened.sentence.metadata = await post(`/sentences/${opened.id}/glosses`, edit);
  }
  for (const [word, glossing] of changed.filter(([word]) => isAnnotated(word))) {
    if (editor.layerState !== annotated?.layerState)
      editor.showLayer(annotated?.layerState.layer.name ?? null);
    const value = withGlossing(annotated?.cells[word] ?? "", glossing);
    await editor.edit({ action: "set", nodes: [wordId(word)], key: "misc", value });
  }
  editor.draw();
}
