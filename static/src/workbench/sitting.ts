/** One spell of editing on one sheet, and the saves that it makes. */

import type { Sheet } from "../desk/sheet";
import type { Opened } from "../types";
import { outbox, type Save } from "./outbox";
import type { Setup } from "./workbench";

const TYPING_PAUSE_MILLISECONDS = 500;
/** On a laptop, the server would take its time from drawing the next sentence. */
const DRAWING_MILLISECONDS = 100;
/** No revision has this id, so a save that names it stays a conflict until a person chooses. */
const UNSETTLED = 0;

export class Sitting {
  readonly id = crypto.getRandomValues(new Uint32Array(2)).join("-");
  conflicted: boolean;
  touched = false;
  /** The stopwatch adds to it. */
  seconds = 0;

  constructor(
    readonly opened: Opened,
    readonly sheet: Sheet,
    readonly setup: Setup,
  ) {
    this.conflicted = sheet.data.conflict !== null;
  }

  save(state: Save["state"], reason = ""): void {
    const { opened, sheet } = this;
    this.touched = true;
    if (this.setup.read_only) return;
    const save = {
      text: sheet.text,
      state,
      tokenisation_id: opened.tokenisation_id,
      sitting: this.id,
      seen_id: this.conflicted ? UNSETTLED : sheet.data.seen_id,
      parent_id: sheet.start.revision_id,
      prediction_id: sheet.start.prediction_id,
      supersedes: sheet.data.rivals.map((rival) => rival.revision_id),
      accepted: sheet.proposal.accepted,
      rejected: sheet.proposal.rejected,
      proposed: sheet.proposal.decisions,
      seconds: Math.round(10 * this.seconds) / 10,
      batch_id: this.setup.batch_id,
      reason,
    };
    const delay = state === "draft" ? TYPING_PAUSE_MILLISECONDS : DRAWING_MILLISECONDS;
    outbox.put(`/sentences/${opened.id}/layers/${sheet.layer.name}`, save, delay);
  }
}
