/** Typing PENMAN: brackets close, lines are indented, and variables are named by themselves. */

import { closeBrackets, closeBracketsKeymap } from "@codemirror/autocomplete";
import { EditorState, type Extension, Prec } from "@codemirror/state";
import { EditorView, keymap } from "@codemirror/view";

const INDENT = "    ";
const STRINGS_AND_COMMENTS = /"(?:\\.|[^"\\\n])*"?|(?<!\S)#.*/g;

/** The text up to the caret, with strings and comments blanked out. */
function codeBefore({ doc, selection }: EditorState): string {
  const text = doc.sliceString(0, selection.main.from);
  return text.replace(STRINGS_AND_COMMENTS, (quoted) => '"'.repeat(quoted.length));
}

/** A role or a closing bracket straight after `(boy` shows that `boy` is not a variable. */
function nameVariable(view: EditorView): void {
  const bare = /(?<=\(\s*)[^\s()/:"]+(?=\s*$)/.exec(codeBefore(view.state));
  const after = view.state.doc.sliceString(view.state.selection.main.to);
  if (!bare || /^\s*\//.test(after)) return;
  const taken = new Set(view.state.doc.toString().match(/[^\s(]+(?=\s*\/)/g));
  const initial = /^[a-z]/.exec(bare[0].toLowerCase())?.[0] ?? "x";
  let variable = initial;
  for (let number = 2; taken.has(variable); number++) variable = `${initial}${number}`;
  view.dispatch({ changes: { from: bare.index, insert: `${variable} / ` } });
}

function breakLine(view: EditorView): boolean {
  const code = codeBefore(view.state);
  const depth = code.split("(").length - code.split(")").length;
  view.dispatch(view.state.replaceSelection(`\n${INDENT.repeat(Math.max(depth, 0))}`), {
    scrollIntoView: true,
  });
  return true;
}

/** Input is left to the other handlers once the variable is in place. */
function nameBeforeTyping(event: KeyboardEvent, view: EditorView): boolean {
  if ([":", ")"].includes(event.key)) nameVariable(view);
  return false;
}

export const typingPenman: Extension = [
  EditorView.domEventHandlers({ keydown: nameBeforeTyping }),
  closeBrackets(),
  EditorState.languageData.of(() => [{ closeBrackets: { brackets: ["(", '"'] } }]),
  Prec.high(keymap.of([{ key: "Enter", run: breakLine }, ...closeBracketsKeymap])),
];
