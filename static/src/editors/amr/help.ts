/** What a concept and its roles mean, and how the corpus has annotated a word before. */

import type { Desk } from "../../desk/desk";
import { doubtsAbout, entryHeading, keyedButton } from "../../desk/help";
import { codePoints } from "../../desk/places";
import { wordId, wordNumber } from "../../desk/sheet";
import { type Child, h, pairs } from "../../dom";
import { route } from "../../server";
import type { Suggestion } from "../../types";
import { insert } from "./gestures";
import { precedentsOf } from "./precedents";

const ROLESET = /-\d\d+$/;

export async function help(desk: Desk, id: string | null): Promise<Child[] | null> {
  const { sheet } = desk;
  if (id === "root") return null;
  if (id === null) return desk.notation.view.hasFocus ? helpAtCaret(desk) : null;
  const node = sheet.node(id);
  const word = wordNumber(id) ?? node?.words[0];
  const [explained, earlier] = await Promise.all([
    node
      ? sheet.remembered(`help on ${node.label}`, () =>
          sheet.suggest({ kind: "help", nodes: [node.id] }),
        )
      : [],
    word === undefined ? [] : precedentList(desk, word),
  ]);
  return [
    ...explanation(sheet.label(id), explained),
    !node && h("p", { class: "muted" }, "No concept is aligned to this word."),
    pairs(doubtsAbout(sheet, id)),
    ...earlier,
  ];
}

async function helpAtCaret({ sheet }: Desk): Promise<Child[] | null> {
  const offset = codePoints(sheet.state.doc, sheet.state.selection.main.head);
  const explained = await sheet.suggest({ kind: "help-at", offset });
  return explained[0] ? explanation(explained[0].label, explained) : null;
}

function explanation(name: string, [own, ...roles]: Suggestion[]): Child[] {
  return [
    entryHeading(name, ROLESET.test(name) ? "propbank" : null, own?.hint),
    pairs(roles.map(({ label, hint }) => [h("code", {}, label), hint])),
  ];
}

/** Without the one that is only this word's own annotation. */
async function precedentList(desk: Desk, word: number): Promise<Child[]> {
  const form = desk.sheet.words[word] ?? "";
  const found = (await precedentsOf(desk.sheet, form)).filter(
    ({ uses, text }) =>
      uses > 1 || text !== desk.sheet.sentence.text || !desk.sheet.node(wordId(word)),
  );
  const rows = found.map(({ fragment, uses, sentence_id, text }, number) => {
    const href = route(`/sentences/${sentence_id}?layer=${desk.sheet.layer.name}`);
    return h(
      "li",
      {},
      keyedButton(number, h("code", {}, fragment), () => insert(desk, fragment, wordId(word))),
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
