/** Right-to-left text in the text pane. Each phrase reads its own way, whatever the line's. */

import type { Extension } from "@codemirror/state";
import { Decoration, Direction, EditorView } from "@codemirror/view";
import { matching } from "./matching";

const RIGHT_TO_LEFT = "\\u0590-\\u08ff\\ufb1d-\\ufdff\\ufe70-\\ufefc";
/** From one such letter to the last that follows with no notation between them. */
const RIGHT_TO_LEFT_PHRASE = new RegExp(
  `[${RIGHT_TO_LEFT}](?:[ \\d~.,!?«»\\u200c\\u200d-]*[${RIGHT_TO_LEFT}])*(?:~\\d+)?`,
  "g",
);
const LATIN_PHRASE = /\$?[A-Za-z](?:[\w .,'~-]*\w)?/g;

function isolating(phrase: RegExp, dir: "ltr" | "rtl"): Extension {
  const bidiIsolate = dir === "rtl" ? Direction.RTL : Direction.LTR;
  const isolate = Decoration.mark({ class: "isolated", attributes: { dir }, bidiIsolate });
  const isolates = matching(phrase, () => isolate);
  const marks = (view: EditorView) => view.plugin(isolates)?.marks ?? Decoration.none;
  // Colours must not cut a phrase into pieces that would each be placed on their own.
  return [isolates, EditorView.outerDecorations.of(marks), EditorView.bidiIsolatedRanges.of(marks)];
}

/**
 * Lines run right to left if the notation follows the words of such a sentence. The browser then
 * mirrors arrows and brackets too, so an arrow still points at the head.
 */
export function direction(rightToLeft: boolean): Extension {
  if (!rightToLeft) return isolating(RIGHT_TO_LEFT_PHRASE, "rtl");
  return [EditorView.editorAttributes.of({ dir: "rtl" }), isolating(LATIN_PHRASE, "ltr")];
}
