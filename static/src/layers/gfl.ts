import { counted, percent } from "../dom";
import type { EditorContext, LayerEditor } from "../editor/layer-editor";
import { wordId } from "../editor/layer-state";
import { detach, gesture, single, tidy } from "./commands";

const MOST_DIGITS = 9;

/** Several nodes are made into a group, and one group is taken apart again. */
const grouping = (kind: string) => (editor: EditorContext) =>
  editor.selection.chosen.length > 1 || single(editor)?.kind === kind;

const isMember = (editor: EditorContext) =>
  editor.layerState.graph.edges.some(
    ({ dependent, kind }) => dependent === single(editor)?.id && ["member", "top"].includes(kind),
  );

/** Those in the tree. A multiword's first word stands for all of it, as in the picture. */
function wordsInTree({ selection, layerState }: EditorContext): string[] {
  return selection.chosen.flatMap((id) => {
    const node = layerState.node(id);
    if (!node || !["word", "multiword"].includes(node.kind)) return [];
    return node.id === id ? node.words.map(wordId) : [id];
  });
}

export const gfl: LayerEditor = {
  textTitle: "GFL",
  placeholder: "the > cat > sleeps**",
  hint: "Click a word and then its head. Shift+click or Ctrl+click to select several.",
  colours:
    /(?<faint>(?<!\S)\/\/.*|~\d+)|(?<variable>\$[a-z]\w*)|(?<operator>(?<!\S)(?:[<>=]|::)(?!\S)|[()[\]{}]|\*+(?![^\s)\]}]))/g,
  cheatSheet: [
    ["a > b", "a depends on b"],
    ["{a b} > c", "several dependents"],
    ["(a > b) > c", "a phrase stands for its head"],
    ["a**", "the root of an utterance"],
    ["[a b]", "a multiword"],
    ["(a b* c)", "a fudge expression, with its top"],
    ["$x :: {a b} :: and", "a coordination"],
    ["a = b", "anaphora"],
    ["the~2", "the second “the”"],
    ["~(  )~1", "a word that would be read as notation"],
    ["New␣York", "a word with a space in it"],
  ],
  commands: [
    gesture(
      "R",
      "Root",
      "root",
      ({ selection: { chosen } }) => chosen.length === 1 && chosen[0] !== "root",
    ),
    gesture("M", "Multiword", "multiword", grouping("multiword")),
    gesture("F", "Fudge", "fudge", grouping("fudge")),
    gesture("C", "Coordination", "coordination", grouping("coordination")),
    gesture("=", "Anaphora", "anaphora", (editor) => editor.selection.chosen.length === 2),
    gesture("*", "Top", "top", isMember),
    detach,
    {
      key: "X",
      label: "Leave out",
      applies: (editor) => wordsInTree(editor).length > 0,
      run: (editor) => editor.edit({ action: "omit", nodes: wordsInTree(editor) }),
    },
    tidy,
  ],
  namesWords: true,
  runningText: true,
  fragments: true,
  link(editor, dependent, head, secondary) {
    const nodes = [dependent, head];
    if (secondary) return editor.edit({ action: "anaphora", nodes });
    return editor.edit(
      { action: "attach", nodes },
      `${editor.layerState.node(dependent)?.id ?? dependent}.head`,
    );
  },
  summary({ commitment, promiscuity, exact }) {
    if (typeof commitment !== "number") return "";
    const digits = String(promiscuity);
    const trees =
      digits.length > MOST_DIGITS
        ? `${digits[0]}.${digits[1]}e${digits.length - 1} trees`
        : counted(Number(digits), "tree");
    const [least, most] = exact ? ["", ""] : ["at least ", "at most "];
    return `Commitment ${least}${percent(commitment)} · ${most}${trees}`;
  },
};
