/** The pop-up that splits and joins sentences, and splits, joins and corrects the chosen tokens. */

import { button, byId, h } from "../dom";
import { elementOf } from "../editor/highlights";
import { wordId, wordNumber } from "../editor/layer-state";
import { popup, toast } from "../overlays";
import { get, post } from "../server";
import type { TokenEdit } from "../types";
import { boundChange, toggleDocumentStart } from "./document-bounds";
import { outbox } from "./outbox";
import type { Workbench } from "./workbench";

/** The last change of a sentence's tokens in words, unless there is none to undo. */
async function lastChange(sentenceId: number): Promise<string | null> {
  return (await get<{ last: string | null }>(`/sentences/${sentenceId}/tokens`)).last;
}

async function undoChange(workbench: Workbench): Promise<void> {
  await workbench.editor.edits.emptied();
  await outbox.flush();
  const { id, tokenisation_id } = workbench.opened;
  const [first] = await post<number[]>(`/sentences/${id}/tokens/undo`, tokenisation_id);
  await workbench.go(first ?? id, "replace");
  workbench.editor.focusWords();
  toast("The change of tokens is undone.");
}

export function showTokenTools(workbench: Workbench): void {
  const { selection, layerState } = workbench.editor;
  const { tokens } = layerState.sentence;
  const tokenOfWord = tokens.flatMap(({ parts }, number) => Array(parts.length || 1).fill(number));
  const words = selection.chosen.flatMap((id) => wordNumber(id) ?? []);
  const chosen: number[] = words.map((word) => tokenOfWord[word]);
  const [first, last] = [Math.min(...chosen), Math.max(...chosen)];
  const token = first === last ? tokens[first] : undefined;

  const run = async (edit: Partial<TokenEdit> & Pick<TokenEdit, "action">) => {
    const before = workbench.opened.tokenisation_id;
    await workbench.editTokens({ first, last, ...edit });
    modal.close();
    workbench.editor.focusWords();
    const { id, tokenisation_id } = workbench.opened;
    const made = tokenisation_id !== before && (await lastChange(id));
    // The offer outlives a move to another sentence, whose change it must not undo.
    if (made)
      toast(`${made}.`, ["Undo", () => workbench.opened.id === id && undoChange(workbench)]);
  };
  const undo = () => {
    modal.close();
    return undoChange(workbench);
  };
  const offer = (label: string, edit: Parameters<typeof run>[0]) => button(label, () => run(edit));
  const caption = (text: string) => h("p", { class: "caption-line" }, text);
  const field = (action: "retype" | "words", label: string, value: string) => {
    const input = h("input", { value, dir: "auto", spellcheck: "false", "aria-label": label });
    input.onfocus = () => input.select();
    const onsubmit = (event: SubmitEvent) => {
      event.preventDefault();
      void run({ action, text: input.value });
    };
    const form = h("form", { class: "row", onsubmit }, input, h("button", {}, "Change"));
    return [caption(label), form];
  };

  const bound = boundChange(workbench.opened);
  const following = tokens[last + 1];
  const splitBefore = (number: number) =>
    run({ action: "split-sentence", first: number, last: number });
  const places = tokens.map(({ form }, number) =>
    button(h("bdi", {}, form), () => splitBefore(number), {
      class: "quiet",
      disabled: number === 0,
      "aria-label": `Start a new sentence at ${form}`,
    }),
  );
  const tools = h(
    "div",
    // Without a field to type in, a stray Enter must not split the sentence.
    { class: "token-tools", tabindex: !token && -1, autofocus: !token },
    chosen.length > 0 && h("h3", {}, "Words"),
    ...(token ? field("retype", "Correct the token, or split it with spaces", token.form) : []),
    ...(token
      ? field("words", "Its words, if it holds several (du = de le)", token.parts.join(" "))
      : []),
    token &&
      following &&
      offer(`Join with “${following.form}”`, { action: "join", last: last + 1 }),
    first < last && offer("Join into one word", { action: "join" }),
    first < last && offer("Make them the words of one token", { action: "range" }),
    h("h3", {}, "Sentences"),
    ...(chosen.length && first > 0
      ? [offer("Start a new sentence here", { action: "split-sentence" })]
      : [
          caption("To split this sentence, choose the word that starts the new one"),
          h("div", { class: "split-places", dir: byId("strip").dir }, ...places),
        ]),
    !workbench.opened.ends_document &&
      offer("Join the next sentence to this one", { action: "join-sentence", first: 0, last: 0 }),
    bound && h("h3", {}, "Documents"),
    bound &&
      button(bound, () => {
        modal.close();
        return toggleDocumentStart(workbench);
      }),
    !chosen.length && h("h3", {}, "Words"),
    !chosen.length &&
      caption("To split, join or correct a word, close this and click it in the sentence first."),
  );
  const anchor = elementOf("strip", wordId(Math.min(...words))) ?? byId("show-tokens");
  const modal = popup("Split or join", anchor.getBoundingClientRect(), tools);
  void lastChange(workbench.opened.id).then((made) => {
    if (made) tools.append(button(`Undo: ${made}`, undo, { class: "quiet" }));
  });
}
