import { setup } from "../dom";
import { recovered } from "../page";
import { drawGuidelines } from "../workbench/guide";
import { outbox } from "../workbench/outbox";
import { type Setup, Workbench } from "../workbench/workbench";

const bench = new Workbench(setup<Setup>());

addEventListener("popstate", ({ state }) => state && bench.go(state, "replace"));
document.addEventListener("visibilitychange", () => outbox.flush());
addEventListener("focus", () => bench.opened && bench.catchUp());

void drawGuidelines();
await recovered;
void bench.go(bench.setup.sentence_id, "replace");
