/** The editors of labelled spans: what they share, and what each layer adds. */

import { counted } from "../../dom";
import type { Command, EditorContext, LayerEditor } from "../../editor/layer-editor";
import { wordId } from "../../editor/layer-state";
import { isOpen } from "../../editor/proposals";
import type { LayerInfo } from "../../types";
import { on } from "../commands";
import * as gestures from "./gestures";
import { help } from "./help";
import { chosenSpan, labelSlot, selectedWords, subjectOf } from "./selection";

interface SpanLayer extends Pick<LayerEditor, "placeholder" | "hint" | "cheatSheet"> {
  /** What one of its spans is called. Without one, they are not counted. */
  noun?: string;
  /** Commands that give a label at once. They come before the editor's own keys. */
  keyed?: Command[];
}

/** The command that gives the chosen words this label. */
function labelling(key: string, title: string, label: string): Command {
  return on(subjectOf, key, title, (editor, subject) => gestures.label(editor, subject, label));
}

const spanAlone = (editor: EditorContext) => {
  const span = chosenSpan(editor);
  return (!span?.words.length || !selectedWords(editor).length) && span;
};
const openSpan = (editor: EditorContext) => {
  const span = spanAlone(editor);
  return span && isOpen(editor.layerState, labelSlot(span)) && span;
};

function reshaping(key: string, title: string, action: string, inside: boolean): Command {
  const spanWithWords = (editor: EditorContext) => {
    const [span, words] = [chosenSpan(editor), selectedWords(editor)];
    const fits = (id: string) => span?.words.map(wordId).includes(id) === inside;
    return Boolean(span?.words.length) && words.length > 0 && words.every(fits) && span;
  };
  return on(spanWithWords, key, title, (editor, span) =>
    gestures.reshape(editor, action, span, selectedWords(editor)),
  );
}

function spanEditor({ noun, keyed = [], ...wording }: SpanLayer): LayerEditor {
  const free = (keys: string) => [...keys].find((key) => keyed.every((c) => c.key !== key)) ?? "";
  return {
    ...wording,
    textTitle: "Text",
    runningText: true,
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
    dragSelectsWords: true,
    help,
    activate(editor, id) {
      gestures.click(editor, id);
      return true;
    },
    drag(editor, from, to) {
      gestures.dragOverWords(editor, from, to);
      return true;
    },
    openNode: (editor, span) =>
      gestures.chooseLabel(editor, { span, words: span.words.map(wordId) }),
    markWords: ({ graph }) => ({ target: graph.nodes.flatMap((span) => span.words) }),
    summary: ({ spans }) => (noun ? counted(spans as number, noun) : ""),
  };
}

const HINT = "Drag over words to label them.";
const POINTING: LayerEditor["cheatSheet"] = [
  ["Ctrl+click", "select words that stand apart"],
  ["1 … 9", "give the chosen words a label"],
];

const hasSeveralWords = (editor: EditorContext) => (subjectOf(editor)?.words.length ?? 0) > 1;

function strength(key: string, title: string): Command {
  return { ...labelling(key, title, title.toLowerCase()), applies: hasSeveralWords };
}

export const mwe: LayerEditor = {
  ...spanEditor({
    noun: "expression",
    placeholder: "She gave_ it _up",
    hint: "Drag over words, or Ctrl+click those that stand apart.",
    cheatSheet: [
      ["ice_cream", "a strong expression"],
      ["heavy~rain", "a weak one"],
      ["gave_ it _up", "a gap"],
      ["gave_up|VPC.full", "a category"],
      ...POINTING,
    ],
    keyed: [strength("S", "Strong"), strength("W", "Weak")],
  }),
  prompt: (editor) => (hasSeveralWords(editor) ? "" : "Ctrl+click its other words."),
  colours: /(?<faint>(?<!\S)\/\/.*)|(?<variable>(?<!\\)\|[^\s_~|]+)|(?<operator>(?<!\\)[_~])/g,
  // The sentence is there already, so offers of its words would only be in the way.
  completes: /(?<== )\S*/,
};

export const supersenses = spanEditor({
  noun: "supersense",
  placeholder: "ferry = n.ARTIFACT",
  hint: "Click a noun, a verb or a preposition to label it.",
  cheatSheet: [
    ["ferry = n.ARTIFACT", "a word and its supersense"],
    ["gave + up = v.social", "words that stand apart"],
    ["to = p.Recipient:p.Goal", "a role, and then a function"],
    ...POINTING,
  ],
});

export const entities = spanEditor({
  noun: "name",
  placeholder: "No names yet. For example: La Paz = LOC",
  hint: HINT,
  cheatSheet: [
    ["La Paz = LOC", "a name and its class"],
    ["Bank .. Wales = ORG", "all the words from one to the other"],
    ["1 … 9", "give the chosen words a class"],
  ],
});

export function ownScheme({ scheme }: LayerInfo): LayerEditor {
  const example = scheme?.labels[0]?.name ?? "label";
  const keyed = scheme?.labels
    .filter(({ key }) => key)
    .map(({ key, name }) => ({ ...labelling(key.toUpperCase(), name, name), unlisted: true }));
  if (scheme?.on === "sentences") {
    const written = `= ${example}`;
    const cheatSheet: LayerEditor["cheatSheet"] = [[written, "the label of the whole sentence"]];
    return spanEditor({
      placeholder: written,
      hint: "Give the sentence a label.",
      cheatSheet,
      keyed,
    });
  }
  const written = `the cat = ${example}`;
  const cheatSheet: LayerEditor["cheatSheet"] = [[written, "words and their label"], ...POINTING];
  return spanEditor({ noun: "span", placeholder: written, hint: HINT, cheatSheet, keyed });
}
