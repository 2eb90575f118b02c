import "../page";
import { byId, debounced } from "../dom";
import { showTypeset } from "../guidelines";
import { newestOnly, request } from "../server";

const TYPING_PAUSE_MILLISECONDS = 250;

const form = byId<HTMLFormElement>("guidelines-form");
const markdown = byId<HTMLTextAreaElement>("markdown");
const signal = newestOnly();
let saving = false;

async function preview(): Promise<void> {
  const options = { method: "POST", body: new FormData(form), signal: signal() };
  await showTypeset(byId("typeset"), await request(form.dataset.preview ?? "", options));
}

markdown.oninput = debounced(TYPING_PAUSE_MILLISECONDS, preview);
form.onsubmit = () => {
  saving = true;
};
addEventListener("beforeunload", (event) => {
  if (!saving && markdown.value !== markdown.defaultValue) event.preventDefault();
});
void preview();
