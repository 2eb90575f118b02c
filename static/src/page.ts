/** What every page does. */

import { reportFailedRequests } from "./overlays";
import { outbox } from "./workbench/outbox";

reportFailedRequests();

/** Resolves once the saves that earlier pages left in the browser have been tried. */
export const recovered = outbox.recover();
