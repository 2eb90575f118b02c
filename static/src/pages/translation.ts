/** The Translation page: the plan follows the form, and the progress follows the worker. */

import "../page";
import { fetchAwaited } from "../deferred-parts";
import { byId, debounced, fill, h } from "../dom";
import { followParser } from "../live-parts";

const TYPING_PAUSE_MILLISECONDS = 200;

function followPlan(form: HTMLFormElement): void {
  const [other, by] = ["other", "by"].map(
    (name) => form.elements.namedItem(name) as HTMLSelectElement,
  ) as [HTMLSelectElement, HTMLSelectElement];
  const plan = byId("awaited");
  const ask = debounced(TYPING_PAUSE_MILLISECONDS, () => {
    const query = new URLSearchParams([...new FormData(form)] as [string, string][]);
    query.delete("csrf_token");
    plan.dataset.url = `${form.dataset.plan}?${query}`;
    void fetchAwaited();
  });
  const update = () => {
    byId("new-corpus").hidden = other.value !== "";
    const column = [...by.options].find(({ value }) => value.startsWith("column:"));
    if (!other.value && column && !by.value.startsWith("column:")) by.value = column.value;
    // The plan holds the button, so what is linked is always what was shown.
    fill(plan, h("p", { class: "muted" }, "Pairing the sentences…"));
    ask();
  };
  form.addEventListener("input", ({ target }) => plan.contains(target as Node) || update());
  update();
}

const form = document.querySelector<HTMLFormElement>("#link");
if (form) followPlan(form);
if (document.getElementById("progress")) void followParser("progress");
