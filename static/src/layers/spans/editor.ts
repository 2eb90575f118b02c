/** The editor that all layers of labelled spans share. */

import { counted } from "../../dom";
import type { Editor } from "../../editor/editor";
import { wordId } from "../../editor/layer-state";
import { isOpen } from "../../editor/proposals";
import type { Command, LayerEditor } from "..";
import { on } from "../commands";
import { chosenSpan, labelSlot, selectedWords, subjectOf } from "./chosen";
import * as gestures from "./gestures";
import { help } from "./help";

export interface SpanLayer extends Pick<LayerEditor, "placeholder" | "hint" | "crib"> {
  /** What one of its spans is called. Without one, they are not counted. */
  noun?: string;
  /** Commands that give a label at once. They come before the editor's own keys. */
  keyed?: Command[];
}

/** The command that gives the chosen words this label. */
export function labelling(key: string, title: string, label: string): Command {
  return on(subjectOf, key, title, (editor, subject) => gestures.label(editor, subject, label));
}

const spanAlone = (editor: Editor) => {
  const span = chosenSpan(editor);
  return (!span?.words.length || !selectedWords(editor).length) && span;
};
const openSpan = (editor: Editor) => {
  const span = spanAlone(editor);
  return span && isOpen(editor.layerState, labelSlot(span)) && span;
};

function reshaping(key: string, title: string, action: string, inside: boolean): Command {
  const spanWithWords = (editor: Editor) => {
    const [span, words] = [chosenSpan(editor), selectedWords(editor)];
    const fits = (id: string) => span?.words.map(wordId).includes(id) === inside;
    return Boolean(span?.words.length) && words.length > 0 && words.every(fits) && span;
  };
  return on(spanWithWords, key, title, (editor, span) =>
    gestures.reshape(editor, action, span, selectedWords(editor)),
  );
}

export function spanEditor({ noun, keyed = [], ...wording }: SpanLayer): LayerEditor {
  const free = (keys: string) => [...keys].find((key) => keyed.every((c) => c.key !== key)) ?? "";
  return {
    ...wording,
    textTitle: "Text",
    colours:
      /(?<faint>(?<!\S)\/\/.*|~\d+)|(?<variable>(?<=(?:^| )= )\S+)|(?<operator>(?<!\S)(?:=|\.\.|\+)(?!\S))/g,
    accept: on(openSpan, free("A'"), "Accept", gestures.accept),
    commands: [
      on(spanAlone, "Delete", "Remove", gestures.reject),
      on(subjectOf, free("L="), "Label", gestures.chooseLabel),
      reshaping(">", "Add them to the span", "extend", false),
      reshaping("<", "Take them out", "shrink", true),
      ...keyed,
    ],
    completes: /\S*/,
    sweeps: true,
    help,
    activate(editor, id) {
      gestures.click(editor, id);
      return true;
    },
    drag(editor, from, to) {
      gestures.sweep(editor, from, to);
      return true;
    },
    openNode: (editor, span) =>
      gestures.chooseLabel(editor, { span, words: span.words.map(wordId) }),
    markWords: ({ graph }) => ({ target: graph.nodes.flatMap((span) => span.words) }),
    summary: ({ spans }) => (noun ? counted(spans as number, noun) : ""),
  };
}
