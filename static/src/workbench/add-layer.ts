/** The list behind the `+` beside the tabs, which switches on one more of the corpus's layers. */

import { byId, h } from "../dom";
import { oneAtATime } from "../double-clicks";
import { popup } from "../overlays";
import { post } from "../server";
import type { WorkbenchContext } from "./context";
import { outbox } from "./outbox";

export function showAddableLayers({ setup, editor }: WorkbenchContext): void {
  const add = oneAtATime(async (name: string) => {
    await editor.edits.emptied();
    await outbox.flush();
    await post(`/corpora/${setup.corpus_id}/settings/layers/${name}`, {});
    const url = new URL(location.href);
    url.searchParams.set("layer", name);
    location.replace(url);
  });
  const offers = setup.addable.map(({ name, title, introduction }) =>
    h(
      "button",
      { class: "quiet described", onclick: () => add(name) },
      h("b", {}, title),
      introduction && ` ${introduction.full_name}`,
      introduction && h("small", { class: "muted" }, introduction.summary),
    ),
  );
  popup(
    "Add a layer",
    byId("add-layer").getBoundingClientRect(),
    h("p", { class: "caption-line" }, "Add a layer to the whole corpus"),
    h("div", { class: "menu" }, ...offers),
  );
}
