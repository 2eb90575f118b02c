/** One person's editing of one layer of a sentence, and the saves that it makes. */

import type { LayerState } from "../editor/layer-state";
import type { Opened, WorkbenchSetup } from "../types";
import { outbox, type Save, type SaveResult } from "./outbox";

const TYPING_PAUSE_MILLISECONDS = 500;
/** A Done waits this long, so that on a laptop the next sentence is drawn first. */
const DRAWING_MILLISECONDS = 100;
/** No revision has this id, so a save that names it stays a conflict until a person chooses. */
const UNSETTLED = 0;

export class EditSession {
  readonly id = crypto.getRandomValues(new Uint32Array(2)).join("-");
  /** While its text conflicts with another version, the state that it was to be saved in. */
  conflict: Save["state"] | null;
  /** Why its saves do not count, if they do not. */
  refusal: string | null = null;
  /** Set while the page waits to hear whether the server has a question. */
  onQuestion: ((question: string) => void) | null = null;
  touched = false;
  /** The stopwatch adds to it. */
  seconds = 0;

  constructor(
    readonly opened: Opened,
    readonly layerState: LayerState,
    readonly setup: WorkbenchSetup,
  ) {
    this.conflict = layerState.data.conflict?.state ?? null;
  }

  get path(): string {
    return `/sentences/${this.opened.id}/layers/${this.layerState.layer.name}`;
  }

  /** What "Keep mine" makes of a text that is in conflict. */
  get stateToKeep(): Save["state"] {
    const { final_id, changed_by, ruled_by } = this.layerState.status;
    const otherIsFinal = final_id !== null && !changed_by && !ruled_by;
    return this.conflict === "draft" && otherIsFinal ? "done" : (this.conflict ?? "draft");
  }

  onSaved(saved: SaveResult): void {
    this.conflict = saved.conflict ? (saved.state as Save["state"]) : null;
    this.refusal = saved.refusal;
    this.layerState.status = saved.status;
    if (!saved.conflict) this.layerState.data.seen_id = saved.revision_id;
  }

  save(state: Save["state"], reason = "", confirmed = false): void {
    const { opened, layerState } = this;
    this.touched = true;
    if (this.setup.read_only) return;
    const save = {
      text: layerState.text,
      state,
      tokenisation_id: opened.tokenisation_id,
      sitting: this.id,
      seen_id: this.conflict ? UNSETTLED : layerState.data.seen_id,
      parent_id: layerState.start.revision_id,
      prediction_id: layerState.start.prediction_id,
      supersedes: layerState.data.rivals.map((other) => other.revision_id),
      accepted: layerState.proposal.accepted,
      rejected: layerState.proposal.rejected,
      proposed: layerState.proposal.decisions,
      seconds: Math.round(10 * this.seconds) / 10,
      batch_id: this.setup.batch_id,
      blind: this.setup.blind,
      reason,
      confirmed,
    };
    const delay = state === "draft" ? TYPING_PAUSE_MILLISECONDS : DRAWING_MILLISECONDS;
    outbox.put(this.path, save, delay);
  }
}
