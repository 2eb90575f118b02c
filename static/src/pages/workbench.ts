import { setup } from "../dom";
import { drawGuidelines } from "../guidelines";
import { recovered } from "../page";
import type { WorkbenchSetup } from "../types";
import { shortcuts } from "../workbench/controls";
import { outbox } from "../workbench/outbox";
import { Workbench } from "../workbench/workbench";

const workbench = new Workbench(setup<WorkbenchSetup>(), shortcuts);

addEventListener("popstate", ({ state }) => state && workbench.go(state, "replace"));
document.addEventListener("visibilitychange", () => outbox.flush());
addEventListener("focus", () => workbench.opened && workbench.catchUp());

void drawGuidelines();
await recovered;
void workbench.go(workbench.setup.sentence_id, "replace");
