/** The dialog that edits a sentence's metadata. */

import { button, h } from "../dom";
import { dialog } from "../overlays";
import { post, route } from "../server";
import type { Field } from "../types";
import type { WorkbenchContext } from "./context";

/** These follow the sentence itself. */
const FIXED_KEYS = ["sent_id", "text"];
/** These let a format write back what its file held. */
const FORMATS_RECORD = /_(source|alignments)$/;
/** The document's own page edits these. */
const OF_THE_DOCUMENT = /^(newdoc( id)?$|meta::)/;

function asText(value: unknown): string {
  return typeof value === "string" ? value : value === null ? "" : JSON.stringify(value);
}

/** A row of the form, and a reader of it. An untouched entry stays exactly as it was. */
function entry(field: Field) {
  const isRecord = FORMATS_RECORD.test(field.key) && Boolean(field.written);
  const isOfDocument = OF_THE_DOCUMENT.test(field.key);
  const hasGlosses = field.key === "MISC" && typeof field.value !== "string";
  const disabled = isRecord || hasGlosses || isOfDocument || FIXED_KEYS.includes(field.key);
  const key = h("input", {
    value: field.key,
    disabled,
    placeholder: "translation",
    "aria-label": "Name",
  });
  const value = h("input", {
    value: asText(field.value),
    disabled,
    dir: "auto",
    "aria-label": "Value",
  });
  const untouched = [key.value, value.value].join("\n");
  const remove = button("Remove", () => row.remove(), { class: "quiet" });
  const row = h("div", { class: "row", hidden: disabled }, key, value, remove);
  const read = (): unknown[][] => {
    if (!row.isConnected || !(key.value || value.value || field.written)) return [];
    if ([key.value, value.value].join("\n") === untouched)
      return [[field.key, field.value, field.written]];
    return [[key.value.trim() || key.placeholder, value.value, ""]];
  };
  return { row, read, key };
}

export function showMetadata({ opened, editor }: WorkbenchContext): void {
  const entries = opened.sentence.metadata.map(entry);
  const rows = h("div", { class: "metadata" }, ...entries.map(({ row }) => row));
  const add = () => {
    const added = entry({ key: "", value: "", written: "" });
    entries.push(added);
    rows.append(added.row);
    added.key.focus();
  };
  const save = async (event: SubmitEvent) => {
    event.preventDefault();
    const fields = entries.flatMap(({ read }) => read());
    opened.sentence.metadata = await post(`/sentences/${opened.id}/metadata`, { fields });
    modal.close();
    editor.draw();
  };
  const actions = h(
    "div",
    { class: "row" },
    button("Add an entry", add),
    h("span", { class: "spacer" }),
    h("button", { class: "primary" }, "Save"),
  );
  const about = h(
    "p",
    { class: "muted" },
    "Sentence ",
    h("code", {}, opened.key),
    " of ",
    h(
      "a",
      { href: route(`/sentences/${opened.id}/about-document`), title: "Its id and metadata" },
      h("bdi", {}, opened.document),
    ),
  );
  const modal = dialog(
    "Metadata",
    "small",
    about,
    h("form", { class: "stack", onsubmit: save }, rows, actions),
  );
  add();
}
