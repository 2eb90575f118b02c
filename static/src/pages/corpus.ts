import "../page";
import { byId } from "../dom";
import { followForm, reload } from "../reloading";

const POLL_MILLISECONDS = 1000;
const PARTS = ["progress", "sentences"];

async function followParser(): Promise<void> {
  if (!byId("progress").hasAttribute("data-parsing")) return;
  await reload(...PARTS).catch(() => {});
  setTimeout(followParser, POLL_MILLISECONDS);
}

followForm("filter", ...PARTS);
byId("filter").addEventListener("submit", (event) => event.preventDefault());
setTimeout(followParser, POLL_MILLISECONDS);
