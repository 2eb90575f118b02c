/** The pop-up that splits, joins and corrects the chosen tokens. */

import { elementOf } from "../desk/lighting";
import { wordId, wordNumber } from "../desk/sheet";
import { button, byId, h } from "../dom";
import { popup, toast } from "../overlays";
import { get, post } from "../server";
import { outbox } from "./outbox";
import type { Workbench } from "./workbench";

export interface TokenEdit {
  action: "retype" | "join" | "range" | "words" | "split-sentence" | "join-sentence";
  first: number;
  last: number;
  text?: string;
}

/** The last change of a sentence's tokens in words, unless there is none to undo. */
async function lastChange(sentenceId: number): Promise<string | null> {
  return (await get<{ last: string | null }>(`/sentences/${sentenceId}/tokens`)).last;
}

async function undoChange(bench: Workbench): Promise<void> {
  await bench.desk.edits.emptied();
  await outbox.flush();
  const { id, tokenisation_id } = bench.opened;
  const [first] = await post<number[]>(`/sentences/${id}/tokens/undo`, tokenisation_id);
  await bench.go(first ?? id, "replace");
  bench.desk.focusWords();
  toast("The change of tokens is undone.");
}

export function showTokenTools(bench: Workbench): void {
  const { selection, sheet } = bench.desk;
  const { tokens } = sheet.sentence;
  const tokenOfWord = tokens.flatMap(({ parts }, number) => Array(parts.length || 1).fill(number));
  const words = selection.chosen.flatMap((id) => wordNumber(id) ?? []);
  const chosen: number[] = words.map((word) => tokenOfWord[word]);
  const [first, last] = [Math.min(...chosen), Math.max(...chosen)];
  const token = first === last ? tokens[first] : undefined;

  const run = async (edit: Partial<TokenEdit> & Pick<TokenEdit, "action">) => {
    const before = bench.opened.tokenisation_id;
    await bench.editTokens({ first, last, ...edit });
    modal.close();
    bench.desk.focusWords();
    const { id, tokenisation_id } = bench.opened;
    const made = tokenisation_id !== before && (await lastChange(id));
    // The offer outlives a move to another sentence, whose change it must not undo.
    if (made) toast(`${made}.`, ["Undo", () => bench.opened.id === id && undoChange(bench)]);
  };
  const undo = () => {
    modal.close();
    return undoChange(bench);
  };
  const offer = (label: string, edit: Parameters<typeof run>[0]) =>
    button(label, () => run(edit), { class: "quiet" });
  const field = (action: "retype" | "words", label: string, value: string) => {
    const input = h("input", { value, dir: "auto", spellcheck: "false", "aria-label": label });
    input.onfocus = () => input.select();
    const onsubmit = (event: SubmitEvent) => {
      event.preventDefault();
      void run({ action, text: input.value });
    };
    const form = h("form", { class: "row", onsubmit }, input, h("button", {}, "Change"));
    return [h("p", { class: "caption-line" }, label), form];
  };

  const following = tokens[last + 1];
  const tools = h(
    "div",
    { class: "token-tools" },
    !chosen.length &&
      h("p", { class: "caption-line" }, "Click a word first, to split, join or correct it."),
    ...(token ? field("retype", "Correct the token, or split it with spaces", token.form) : []),
    ...(token
      ? field("words", "Its words, if it holds several (du = de le)", token.parts.join(" "))
      : []),
    token &&
      following &&
      offer(`Join with “${following.form}”`, { action: "join", last: last + 1 }),
    first < last && offer("Join into one word", { action: "join" }),
    first < last && offer("Make them the words of one token", { action: "range" }),
    chosen.length > 0 &&
      first > 0 &&
      offer("Start a new sentence here", { action: "split-sentence" }),
    !bench.opened.ends_document &&
      offer("Join the next sentence to this one", { action: "join-sentence", first: 0, last: 0 }),
  );
  const anchor = elementOf("strip", wordId(Math.min(...words))) ?? byId("show-tokens");
  const modal = popup("Tokens", anchor.getBoundingClientRect(), tools);
  void lastChange(bench.opened.id).then((made) => {
    if (made) tools.append(button(`Undo: ${made}`, undo, { class: "quiet" }));
  });
}
