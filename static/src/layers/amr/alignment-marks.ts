/** Hiding `~e.3` in the text. The marks stay in it, and typing passes round them. */

import {
  EditorState,
  type Extension,
  Prec,
  type Text,
  Transaction,
  type TransactionSpec,
} from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView, ViewPlugin } from "@codemirror/view";
import { byId } from "../../dom";

const SETTING = "alignment-marks";
/** Strings and comments are matched only to be passed over. A mark that follows nothing shows. */
const MARKS = /"(?:\\.|[^"\\\n])*"|(?<!\S)#.*|(?<=[^\s()/:])(~(?:e\.)?\d+(?:,\d+)*)(?![^\s():/])/g;
const IN_A_SYMBOL = /^[^\s():/"]/;

export function marksAreShown(): boolean {
  return localStorage.getItem(SETTING) === "shown";
}

export function toggleMarks(): void {
  localStorage.setItem(SETTING, marksAreShown() ? "hidden" : "shown");
  EditorView.findFromDOM(byId("notation"))?.dispatch({});
  document.getElementById(SETTING)?.setAttribute("aria-pressed", String(marksAreShown()));
}

function hiddenMarks(doc: Text): { from: number; to: number }[] {
  if (marksAreShown()) return [];
  const marks = [...doc.toString().matchAll(MARKS)].filter((match) => match[1]);
  return marks.map((match) => ({ from: match.index, to: match.index + match[0].length }));
}

function hiding({ doc }: EditorState): DecorationSet {
  return Decoration.set(
    hiddenMarks(doc).map(({ from, to }) => Decoration.replace({}).range(from, to)),
  );
}

const hidden = ViewPlugin.define(
  (view) => ({
    marks: hiding(view.state),
    shown: marksAreShown(),
    update({ docChanged, state }) {
      if (docChanged || this.shown !== marksAreShown()) this.marks = hiding(state);
      this.shown = marksAreShown();
    },
  }),
  { decorations: (plugin) => plugin.marks },
);

/** A hidden mark's two ends look like one place. Puts the caret at the one that is meant. */
function moveCaret(view: EditorView, end: "from" | "to"): void {
  const { head, empty } = view.state.selection.main;
  const mark = hiddenMarks(view.state.doc).find(({ from, to }) => from <= head && head <= to);
  if (empty && mark && mark[end] !== head) view.dispatch({ selection: { anchor: mark[end] } });
}

function beforeKey({ key }: KeyboardEvent, view: EditorView): boolean {
  // Someone who types a mark wants to see it.
  if (key === "~" && !marksAreShown()) toggleMarks();
  else if (["Backspace", "ArrowLeft"].includes(key)) moveCaret(view, "from");
  else if (["Delete", "ArrowRight", "Enter", ")"].includes(key)) moveCaret(view, "to");
  return false;
}

/** A letter lengthens the concept, and anything else comes after its mark. */
const typingRound = EditorState.transactionFilter.of((change) => {
  if (!change.isUserEvent("input")) return change;
  const marks = hiddenMarks(change.startState.doc);
  const moved: TransactionSpec[] = [];
  change.changes.iterChanges((start, stop, _from, _to, insert) => {
    const mark = marks.find(({ from, to }) => start === stop && [from, to].includes(start));
    const from = mark?.[IN_A_SYMBOL.test(insert.toString()) ? "from" : "to"] ?? start;
    if (from === start) return;
    const anchor = change.newSelection.main.head + from - start;
    const userEvent = change.annotation(Transaction.userEvent);
    moved.push({ changes: { from, insert }, selection: { anchor }, userEvent });
  });
  return moved[0] ?? change;
});

export const alignmentMarks: Extension = [
  hidden,
  EditorView.atomicRanges.of((view) => view.plugin(hidden)?.marks ?? Decoration.none),
  Prec.highest(EditorView.domEventHandlers({ keydown: beforeKey })),
  typingRound,
];
