/** What a concept and its roles mean, and how the corpus has annotated a word before. */

import { type Child, h, pairs } from "../../dom";
import { doubtsAbout, entryHeading, numberedButton } from "../../editor/help";
import type { EditorContext } from "../../editor/layer-editor";
import { wordId, wordNumber } from "../../editor/layer-state";
import { codePoints } from "../../editor/places";
import { route } from "../../server";
import type { Suggestion } from "../../types";
import { alternativeList, alternativesOf } from "./alternatives";
import { insert, precedentsOf } from "./gestures";

const ROLESET = /-\d\d+$/;

export async function help(editor: EditorContext, id: string | null): Promise<Child[] | null> {
  const { layerState } = editor;
  if (id === "root") return null;
  if (id === null) return editor.typing ? helpAtCaret(editor) : null;
  // They are those of the selection, whatever the pointer is over, so that their keys hold still.
  const offered = alternativesOf(editor);
  const node = layerState.node(id);
  const word = wordNumber(id) ?? node?.words[0];
  const [explained, alternatives, earlier] = await Promise.all([
    node
      ? layerState.cached(`help on ${node.label}`, () =>
          layerState.suggest({ kind: "help", nodes: [node.id] }),
        )
      : [],
    offered,
    word === undefined ? [] : offered.then(({ length }) => precedentList(editor, word, length)),
  ]);
  const [heading, roles] = explanation(layerState.label(id), explained);
  return [
    heading,
    ...alternativeList(editor, alternatives),
    roles,
    !node && h("p", { class: "muted" }, "No concept is aligned to this word."),
    !alternatives.length && pairs(doubtsAbout(layerState, id)),
    ...earlier,
  ];
}

async function helpAtCaret({ layerState }: EditorContext): Promise<Child[] | null> {
  const offset = codePoints(layerState.textState.doc, layerState.textState.selection.main.head);
  const explained = await layerState.suggest({ kind: "help-at", offset });
  return explained[0] ? explanation(explained[0].label, explained) : null;
}

function explanation(name: string, [own, ...roles]: Suggestion[]): Child[] {
  return [
    entryHeading(name, ROLESET.test(name) ? "propbank" : null, own?.hint),
    pairs(roles.map(({ label, hint }) => [h("code", {}, label), hint])),
  ];
}

/** Without the one that is only this word's own annotation. `taken` keys are in use. */
async function precedentList(editor: EditorContext, word: number, taken: number): Promise<Child[]> {
  const form = editor.layerState.words[word] ?? "";
  const found = (await precedentsOf(editor.layerState, form)).filter(
    ({ uses, text }) =>
      uses > 1 || text !== editor.layerState.sentence.text || !editor.layerState.node(wordId(word)),
  );
  const rows = found.map(({ fragment, uses, sentence_id, text }, number) => {
    const href = route(`/sentences/${sentence_id}?layer=${editor.layerState.layer.name}`);
    return h(
      "li",
      {},
      numberedButton(taken + number, h("code", {}, fragment), () =>
        insert(editor, fragment, wordId(word)),
      ),
      h(
        "a",
        { class: "muted clipped", href, target: "precedent", title: text },
        `${uses}× ${text}`,
      ),
    );
  });
  if (!rows.length) return [];
  return [h("h3", {}, `How “${form}” was annotated before`), h("ul", { class: "keyed" }, ...rows)];
}
