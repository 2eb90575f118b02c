/** What each layer of labelled spans says and adds. */

import type { Editor } from "../../editor/editor";
import type { LayerInfo } from "../../types";
import type { Command, LayerEditor } from "..";
import { subjectOf } from "./chosen";
import { labelling, spanEditor } from "./editor";

const HINT = "Drag over words to label them.";
const POINTING: LayerEditor["crib"] = [
  ["Ctrl+click", "select words that stand apart"],
  ["1 … 9", "give the chosen words a label"],
];

const hasSeveralWords = (editor: Editor) => (subjectOf(editor)?.words.length ?? 0) > 1;

function strength(key: string, title: string): Command {
  return { ...labelling(key, title, title.toLowerCase()), applies: hasSeveralWords };
}

export const mwe: LayerEditor = {
  ...spanEditor({
    noun: "expression",
    placeholder: "She gave_ it _up",
    hint: "Drag over words, or Ctrl+click those that stand apart.",
    crib: [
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
  crib: [
    ["ferry = n.ARTIFACT", "a word and its supersense"],
    ["gave + up = v.social", "words that stand apart"],
    ["to = p.Recipient:p.Goal", "a role, and then a function"],
    ...POINTING,
  ],
});

export const entities = spanEditor({
  noun: "name",
  placeholder: "La Paz = LOC",
  hint: HINT,
  crib: [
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
    const crib: LayerEditor["crib"] = [[written, "the label of the whole sentence"]];
    return spanEditor({ placeholder: written, hint: "Give the sentence a label.", crib, keyed });
  }
  const written = `the cat = ${example}`;
  const crib: LayerEditor["crib"] = [[written, "words and their label"], ...POINTING];
  return spanEditor({ noun: "span", placeholder: written, hint: HINT, crib, keyed });
}
