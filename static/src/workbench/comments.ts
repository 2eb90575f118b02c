/** The dialog of a sentence's comments. */

import { fill, h, timeOf } from "../dom";
import { oneAtATime } from "../double-clicks";
import { dialog } from "../overlays";
import { post } from "../server";
import type { Remark } from "../types";
import type { WorkbenchContext } from "./context";
import { drawHeader } from "./header";

const ACTIONS = { remark: "", question: "asked a reviewer", skip: "skipped it" };

/** What was typed and not sent, by sentence, in case the dialog is closed by accident. */
const unsent = new Map<number, string>();

/** With `asking`, what is typed goes to a reviewer unless the person chooses otherwise. */
export function showComments(workbench: WorkbenchContext, asking = false): void {
  const { opened, setup } = workbench;
  const { name: layer } = workbench.editor.layerState.layer;
  const actions = h("div", { class: "row wrapping" });
  const list = h("div", { class: "comments" });
  const draw = () => {
    const none = !opened.comments.length && h("p", { class: "muted" }, "No comments yet.");
    fill(list, none, ...opened.comments.map((each) => remark(each, workbench)));
    list.scrollTop = list.scrollHeight;
    const buttons = waysToSend(opened.comments, setup.in_team, asking).map(([label, value], n) =>
      h("button", { value, class: n ? "" : "primary" }, label, !n && h("kbd", {}, "Ctrl+Enter")),
    );
    fill(actions, h("span", { class: "spacer" }), ...buttons.reverse());
  };
  const input = h("textarea", { rows: 3, dir: "auto", autofocus: true, "aria-label": "Comment" });
  input.value = unsent.get(opened.id) ?? "";
  input.oninput = () => unsent.set(opened.id, input.value);
  input.onkeydown = (event) => {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey))
      form.requestSubmit(actions.querySelector<HTMLElement>(".primary"));
  };
  const send = oneAtATime(async (way: string) => {
    opened.comments = await post(`/sentences/${opened.id}/${way}layer=${layer}`, input.value);
    input.value = "";
    unsent.delete(opened.id);
    draw();
    input.focus();
    drawHeader(workbench.opened);
  });
  const onsubmit = (event: SubmitEvent) => {
    event.preventDefault();
    void send((event.submitter as HTMLButtonElement).value);
  };
  const form = h("form", { class: "stack", onsubmit }, input, actions);
  dialog("Comments", "small", list, !setup.read_only && form);
  draw();
}

/** Each as its label and the start of its address, the likeliest first. */
function waysToSend(comments: Remark[], inTeam: boolean, asking: boolean): [string, string][] {
  const waiting = comments.filter(({ answerable }) => answerable).reverse();
  const answers = waiting.map(({ id, author }, n): [string, string] => {
    const isOlder = waiting.slice(0, n).some((other) => other.author === author);
    return [`Answer ${author}${isOlder ? "’s earlier one" : ""}`, `comments?answers=${id}&`];
  });
  const comment: [string, string] = [
    answers.length ? "Comment only" : "Comment",
    "comments?answers=0&",
  ];
  const question: [string, string] = ["Ask a reviewer", "questions?"];
  if (answers.length || !inTeam) return [...answers, comment];
  return asking ? [question, comment] : [comment, question];
}

function remark(said: Remark, { opened, setup }: WorkbenchContext): HTMLElement {
  const { author, text, time, kind, layer, reply_to_id } = said;
  const asker = opened.comments.find(({ id }) => id === reply_to_id)?.author;
  const title = setup.layers.find(({ name }) => name === layer)?.title;
  const action = [asker ? `answered ${asker}` : ACTIONS[kind], title && `on ${title}`];
  const parts = [action.filter(Boolean).join(" "), timeOf(time)].filter(Boolean);
  const heading = h("h3", {}, author, h("span", { class: "muted" }, ` ${parts.join(", ")}`));
  return h("article", {}, heading, h("p", { dir: "auto" }, text));
}
