/** Decorations of the text wherever a pattern matches. */

import { type Decoration, MatchDecorator, ViewPlugin, type ViewUpdate } from "@codemirror/view";

/** The plug-in keeps them in `marks`. Whoever uses it says how they are shown. */
export function matching(
  regexp: RegExp,
  decoration: (match: RegExpExecArray) => Decoration | null,
) {
  const decorator = new MatchDecorator({ regexp, decoration });
  return ViewPlugin.define((view) => ({
    marks: decorator.createDeco(view),
    update(update: ViewUpdate) {
      this.marks = decorator.updateDeco(update, this.marks);
    },
  }));
}
