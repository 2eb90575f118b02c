/** Decorations of the notation. */

import { type Extension, StateEffect, StateField } from "@codemirror/state";
import {
  Decoration,
  type DecorationSet,
  Direction,
  EditorView,
  MatchDecorator,
  ViewPlugin,
  type ViewUpdate,
} from "@codemirror/view";

function matching(regexp: RegExp, decoration: (match: RegExpExecArray) => Decoration | null) {
  const decorator = new MatchDecorator({ regexp, decoration });
  return ViewPlugin.define(
    (view) => ({
      marks: decorator.createDeco(view),
      update(update: ViewUpdate) {
        this.marks = decorator.updateDeco(update, this.marks);
      },
    }),
    { decorations: (plugin) => plugin.marks },
  );
}

/** Each named group of the pattern is a class of the style layer. */
export function colouring(pattern: RegExp): Extension {
  return matching(pattern, ({ groups = {} }) => {
    const name = Object.keys(groups).find((group) => groups[group] !== undefined);
    return name ? Decoration.mark({ class: name }) : null;
  });
}

const isolate = Decoration.mark({
  class: "right-to-left",
  attributes: { dir: "rtl" },
  bidiIsolate: Direction.RTL,
});
const isolates = matching(/[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc]+/g, () => isolate);

/** Lines run left to right whatever their words, so that an arrow always points at the head. */
export const isolatingWords: Extension = [
  isolates,
  EditorView.bidiIsolatedRanges.of((view) => view.plugin(isolates)?.marks ?? Decoration.none),
];

export const light = StateEffect.define<{ from: number; to: number }[]>();

const lit = Decoration.mark({ class: "lit" });

export const lighting = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update(marks, transaction) {
    const ranges = transaction.effects.find((effect) => effect.is(light))?.value;
    if (!ranges) return transaction.docChanged ? Decoration.none : marks;
    const filled = ranges.filter(({ from, to }) => from < to);
    return Decoration.set(
      filled.map(({ from, to }) => lit.range(from, to)),
      true,
    );
  },
  provide: (field) => EditorView.decorations.from(field),
});

/** A line that wraps goes on further in than it began, so that indentation still shows the depth. */
export const hangingIndent = EditorView.decorations.compute(["doc"], ({ doc }) => {
  const lines = Array.from({ length: doc.lines }, (_, number) => doc.line(number + 1));
  const hung = lines.map(({ text, from }) => {
    const depth = text.length - text.trimStart().length + 2;
    const style = `padding-left: calc(6px + ${depth}ch); text-indent: -${depth}ch`;
    return Decoration.line({ attributes: { style } }).range(from);
  });
  return Decoration.set(hung);
});
