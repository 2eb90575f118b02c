/** Completion in the text. Only Tab accepts an offer, since Enter is for the next line. */

import {
  acceptCompletion,
  autocompletion,
  type Completion,
  type CompletionContext,
  closeCompletion,
  moveCompletionSelection,
  startCompletion,
} from "@codemirror/autocomplete";
import { type Extension, Prec } from "@codemirror/state";
import { keymap } from "@codemirror/view";
import type { Suggestion } from "../types";
import type { LayerState } from "./layer-state";
import { codePoints } from "./places";

/** The layer suggests what follows a match of `completes`. Without one, words are offered. */
export function autocomplete(layerState: LayerState, completes?: RegExp): Extension {
  const source = (context: CompletionContext) =>
    completes
      ? layerSuggestions(layerState, completes, context)
      : wordSuggestions(layerState, context);
  return [
    autocompletion({ override: [source], defaultKeymap: false, icons: false, interactionDelay: 0 }),
    Prec.high(
      keymap.of([
        { key: "Tab", run: acceptCompletion },
        { key: "Ctrl-Space", run: startCompletion },
        { key: "Escape", run: closeCompletion },
        { key: "ArrowDown", run: moveCompletionSelection(true) },
        { key: "ArrowUp", run: moveCompletionSelection(false) },
      ]),
    ),
  ];
}

function wordSuggestions({ data: { names } }: LayerState, context: CompletionContext) {
  const typed = context.matchBefore(/[^\s()[\]{}<>=]+/);
  if (!typed || names.includes(typed.text)) return null;
  const start = typed.text.toLowerCase();
  const options = names
    .filter((name) => name.toLowerCase().startsWith(start))
    .map((label) => ({ label, detail: "Tab" }));
  return { from: typed.from, options, filter: false };
}

async function layerSuggestions(
  layerState: LayerState,
  pattern: RegExp,
  context: CompletionContext,
) {
  const typed = context.matchBefore(pattern)?.text ?? "";
  if (!typed && !context.explicit) return null;
  const offset = codePoints(context.state.doc, context.pos);
  const offers = await layerState.suggest({ kind: "complete", typed, offset }).catch(() => []);
  return { from: context.pos - typed.length, options: offers.map(completion), filter: false };
}

/** The caret stays inside a bracket that the offer closes, where typing goes on. */
function completion({ label, hint, value }: Suggestion): Completion {
  return {
    label,
    detail: hint,
    apply(view, _completion, from, to) {
      const anchor = from + value.replace(/\)$/, "").length;
      view.dispatch({ changes: { from, to, insert: value }, selection: { anchor } });
    },
  };
}
