import { fetchAwaited } from "../deferred-parts";
import { byId, fill } from "../dom";
import { recovered } from "../page";
import { formQuery } from "../server";

const form = byId<HTMLFormElement>("export");
const account = byId("awaited");
const progress = [...account.children];
const url = account.dataset.url;

function showAccount(): void {
  fill(account, ...progress);
  account.querySelector("progress")?.setAttribute("value", "0");
  account.dataset.url = `${url}?${formQuery(form)}`;
  void fetchAwaited();
}

form.addEventListener("input", showAccount);
await recovered;
showAccount();
