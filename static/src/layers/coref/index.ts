/** The editor of coreference. A sentence's mentions name entities of its whole document. */

import { button, type Child, counted, h, pairs } from "../../dom";
import { cheatSheet, doubt, HELP_KEYS, numberedButton } from "../../editor/help";
import type { EditorContext, LayerEditor } from "../../editor/layer-editor";
import { wordId } from "../../editor/layer-state";
import { isOpen } from "../../editor/proposals";
import { surroundings } from "../../surroundings";
import { atRest, on } from "../commands";
import { accept, click, reject, reshape } from "../spans/gestures";
import { chosenSpan, labelSlot, selectedWords, subjectOf } from "../spans/selection";
import { entityOf } from "./entities";
import * as gestures from "./gestures";

const mention = (editor: EditorContext) => !selectedWords(editor).length && chosenSpan(editor);
const inDocument = (editor: EditorContext) => surroundings.sentenceId() !== null && mention(editor);
const proposed = (editor: EditorContext) => {
  const span = mention(editor);
  return span && isOpen(editor.layerState, labelSlot(span)) && span;
};
/** A mention that is selected together with words. */
const withWords = (editor: EditorContext) => {
  const [span, words] = [chosenSpan(editor), selectedWords(editor)];
  if (!span || !words.length) return undefined;
  const own = span.words.map(wordId);
  return { span, words, own, inside: words.every((word) => own.includes(word)) };
};
const wordsInside = (editor: EditorContext) => withWords(editor)?.inside && withWords(editor);
const wordsOutside = (editor: EditorContext) => !wordsInside(editor) && withWords(editor);
/** A word that is not the whole of its phrase. */
const loneWord = (editor: EditorContext) => {
  const subject = subjectOf(editor);
  return gestures.mentionOf(editor)?.words.length !== subject?.words.length && subject;
};

function offerToRead({ states, layerState }: EditorContext): Child {
  const isInMisc = states.some(({ layer, text }) => layer.name === "ud" && /\bEntity=/.test(text));
  if (!isInMisc || layerState.text || surroundings.sentenceId() === null) return null;
  const read = button("Read it into this layer", surroundings.readStored, { class: "primary" });
  return h("p", {}, "This file's trees have coreference in their MISC column. ", read);
}

async function help(editor: EditorContext): Promise<Child[]> {
  const { layerState } = editor;
  const subject = gestures.mentionOf(editor);
  if (!subject) return [offerToRead(editor), cheatSheet(editor.layerEditor)];
  const entity = subject.span && entityOf(editor, subject.span);
  const { bridge, split } = subject.span?.features ?? {};
  const doubts = layerState.drawn.doubts.filter(
    (s) => subject.span && s === labelSlot(subject.span),
  );
  const facts: [string, Child][] = [
    ["refers to", entity && `${entity.text} (${gestures.describe({ ...entity, nearest: "" })})`],
    ["bridged to", bridge],
    ["made up of", split],
  ];
  const rows = gestures
    .candidates(editor, subject)
    .slice(0, HELP_KEYS.length)
    .map((each, number) => {
      const run = () => gestures.refer(editor, subject, each.name, each.type);
      const label = h("bdi", { class: "clipped entity-name" }, each.text);
      const about = h("span", { class: "muted clipped" }, gestures.describe(each));
      return h("li", { title: each.text }, numberedButton(number, label, run), about);
    });
  return [
    offerToRead(editor),
    h("h2", {}, h("bdi", {}, gestures.titleOf(editor, subject))),
    pairs([...doubts.map((slot) => doubt(layerState, slot)), ...facts.filter(([, said]) => said)]),
    h("ul", { class: "keyed" }, ...rows),
  ];
}

export const coref: LayerEditor = {
  textTitle: "Text",
  runningText: true,
  placeholder: "The mayor = mayor3 person",
  hint: "Drag over a mention's words, or click its head.",
  prompt: () => "Now a number, a mention in the document, or:",
  colours:
    /(?<faint>(?<!\S)\/\/.*|~\d+|(?<!\S)\w+=\S+)|(?<variable>(?<=(?:^| )= )\S+)|(?<operator>(?<!\S)(?:=|\.\.|\+)(?!\S))/g,
  cheatSheet: [
    ["she = ana1 person", "a mention, its entity and its type"],
    ["The .. town = x2", "all the words from one to the other"],
    ["head=mayor", "its head, if not the tree's"],
    ["bridge=house1", "understood through that entity"],
    ["split=ana1,bo2", "made up of these entities"],
    ["1 … 9", "join one of the nearest entities"],
  ],
  accept: on(proposed, "A", "Accept", accept),
  commands: [
    on(gestures.mentionOf, "L", "Refers to…", gestures.chooseEntity),
    on(gestures.mentionOf, "O", "New entity", gestures.startEntity),
    on(loneWord, "W", "This word alone…", gestures.chooseEntity),
    on(mention, "Delete", "Remove", reject),
    on(inDocument, "Y", "Type", gestures.retype),
    on(inDocument, "M", "Merge entity", gestures.merge),
    on(inDocument, "X", "Split from here", gestures.split),
    on(mention, "B", "Bridge", gestures.toggleLink("bridge", "is understood through")),
    on(mention, "S", "Member", gestures.toggleLink("split", "has as a member")),
    on(wordsOutside, ">", "Add them to the mention", (editor, { span, words, own }) =>
      reshape(editor, "move", span, [...new Set([...own, ...words])]),
    ),
    on(wordsInside, "<", "Take them out", (editor, { span, words, own }) =>
      reshape(
        editor,
        "move",
        span,
        own.filter((word) => !words.includes(word)),
      ),
    ),
    on(wordsInside, "R", "Head", (editor, { span, words, own }) =>
      reshape(editor, "move", span, [...own, ...words.slice(0, 1)]),
    ),
    on(atRest, "D", "Draft the rest again", () => surroundings.draft()),
    on(atRest, "Q", "Undo entity change", () => surroundings.undoRename()),
    on(atRest, "C", "All entities", () => surroundings.showWhole()),
  ],
  completes: /\S*/,
  dragSelectsWords: true,
  help,
  activate(editor, id) {
    click(editor, id);
    return true;
  },
  drag(editor, from, to) {
    gestures.dragOverWords(editor, from, to);
    return true;
  },
  openNode: (editor, span) =>
    gestures.chooseEntity(editor, { span, words: span.words.map(wordId) }),
  follow(editor) {
    const subject = editor.selection.nodes.length ? gestures.mentionOf(editor) : undefined;
    surroundings.focus({
      name: chosenSpan(editor)?.label,
      take: subject && (({ name, kind }) => gestures.refer(editor, subject, name, kind)),
    });
  },
  markWords: ({ graph }) => ({ target: graph.nodes.flatMap((span) => span.words) }),
  summary: ({ mentions }) => counted(mentions as number, "mention"),
};
