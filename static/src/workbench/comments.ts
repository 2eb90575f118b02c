/** The dialog of a sentence's comments. */

import { fill, h, timeOf } from "../dom";
import { oneAtATime } from "../double-clicks";
import { dialog } from "../overlays";
import { post } from "../server";
import type { Remark } from "../types";
import type { Workbench } from "./workbench";

const DEEDS = { remark: "", question: " asked a reviewer,", skip: " skipped it," };

/** What was typed and not sent, by sentence, in case the dialog is closed by accident. */
const unsent = new Map<number, string>();

export function showComments(bench: Workbench): void {
  const { opened } = bench;
  const list = h("div", { class: "comments" });
  const drawList = () => {
    const none = !opened.comments.length && h("p", { class: "muted" }, "No comments yet.");
    fill(list, none, ...opened.comments.map(remark));
    list.scrollTop = list.scrollHeight;
  };
  const input = h("textarea", { rows: 3, dir: "auto", autofocus: true, "aria-label": "Comment" });
  input.value = unsent.get(opened.id) ?? "";
  input.oninput = () => unsent.set(opened.id, input.value);
  input.onkeydown = (event) => {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) form.requestSubmit();
  };
  const send = oneAtATime(async (submitter: HTMLElement | null) => {
    const kind = submitter === ask ? "questions" : "comments";
    opened.comments = await post(`/sentences/${opened.id}/${kind}`, input.value);
    input.value = "";
    unsent.delete(opened.id);
    drawList();
    bench.drawHeader();
  });
  const onsubmit = (event: SubmitEvent) => {
    event.preventDefault();
    void send(event.submitter);
  };
  const submit = h("button", { class: "primary" }, "Comment", h("kbd", {}, "Ctrl+Enter"));
  const ask = bench.setup.in_team && h("button", {}, "Ask a reviewer");
  const actions = h("div", { class: "row" }, h("span", { class: "spacer" }), ask, submit);
  const form = h("form", { class: "stack", onsubmit }, input, actions);
  dialog("Comments", "small", list, !bench.setup.read_only && form);
  drawList();
}

function remark({ author, text, time, kind }: Remark): HTMLElement {
  const when = h("span", { class: "muted" }, `${DEEDS[kind]} ${timeOf(time)}`);
  const heading = h("h3", {}, author, when);
  return h("article", {}, heading, h("p", { dir: "auto" }, text));
}
