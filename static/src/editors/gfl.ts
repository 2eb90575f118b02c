import type { Desk } from "../desk/desk";
import { wordId } from "../desk/sheet";
import { counted, percent } from "../dom";
import type { LayerEditor } from ".";
import { detach, gesture, single, tidy } from "./commands";

const MOST_DIGITS = 9;

/** Several nodes are made into a group, and one group is taken apart again. */
const grouping = (kind: string) => (desk: Desk) =>
  desk.selection.chosen.length > 1 || single(desk)?.kind === kind;

const isMember = (desk: Desk) =>
  desk.sheet.graph.edges.some(
    ({ dependent, kind }) => dependent === single(desk)?.id && ["member", "top"].includes(kind),
  );

/** Those in the tree. A multiword's first word stands for all of it, as in the picture. */
function wordsInTree({ selection, sheet }: Desk): string[] {
  return selection.chosen.flatMap((id) => {
    const node = sheet.node(id);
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
  crib: [
    ["a > b", "a depends on b"],
    ["{a b} > c", "several dependents"],
    ["(a > b) > c", "a phrase stands for its head"],
    ["a**", "the root of an utterance"],
    ["[a b]", "a multiword"],
    ["(a b* c)", "a fudge expression, with its top"],
    ["$x :: {a b} :: and", "a coordination"],
    ["a = b", "anaphora"],
    ["the~2", "the second “the”"],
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
    gesture("=", "Anaphora", "anaphora", (desk) => desk.selection.chosen.length === 2),
    gesture("*", "Top", "top", isMember),
    detach,
    {
      key: "X",
      label: "Leave out",
      applies: (desk) => wordsInTree(desk).length > 0,
      run: (desk) => desk.edit({ action: "omit", nodes: wordsInTree(desk) }),
    },
    tidy,
  ],
  namesWords: true,
  fragments: true,
  link(desk, dependent, head, secondary) {
    const nodes = [dependent, head];
    if (secondary) return desk.edit({ action: "anaphora", nodes });
    return desk.edit(
      { action: "attach", nodes },
      `${desk.sheet.node(dependent)?.id ?? dependent}.head`,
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
