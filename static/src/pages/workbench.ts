import { setup } from "../dom";
import { recovered } from "../page";
import { drawGuidelines } from "../workbench/guide";
import { outbox } from "../workbench/outbox";
import { type Setup, Workbench } from "../workbench/workbench";

const workbench = new Workbench(setup<Setup>());

addEventListener("popstate", ({ state }) => state && workbench.go(state, "replace"));
document.addEventListener("visibilitychange", () => outbox.flush());
addEventListener("focus", () => workbench.opened && workbench.catchUp());

void drawGuidelines();
await recovered;
void workbench.go(workbench.setup.sentence_id, "replace");
