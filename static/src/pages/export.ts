import { byId } from "../dom";
import { recovered } from "../page";
import { formQuery, newestOnly, request } from "../server";

const form = byId<HTMLFormElement>("export");
const account = byId("account");
const freshSignal = newestOnly();

async function showAccount(): Promise<void> {
  account.ariaBusy = "true";
  const url = `${form.dataset.account}?${formQuery(form)}`;
  account.innerHTML = await (await request(url, { signal: freshSignal() })).text();
  account.ariaBusy = "false";
}

form.addEventListener("input", showAccount);
await recovered;
void showAccount();
