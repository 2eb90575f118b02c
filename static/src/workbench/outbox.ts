/** Saves on their way to the server. The browser keeps each one until the server has it. */

import { meta } from "../dom";
import { toast } from "../overlays";
import { post, RETRY_MILLISECONDS, Refusal } from "../server";
import type { LayerStatus, State } from "../types";

/** On a shared computer, one person's work must not be sent in another's name. */
const PREFIX = `annotator:${meta("install")}${meta("account")}:outbox:`;

export interface Save {
  text: string;
  state: Exclude<State, "predicted">;
  tokenisation_id: number;
  /** The edit session's id. Unsent saves in browsers' storage have it under this name. */
  sitting: string;
  seen_id: number | null;
  parent_id: number | null;
  prediction_id: number | null;
  supersedes: number[];
  accepted: string[];
  rejected: [slot: string, value: string][];
  proposed: Record<string, string>;
  seconds: number;
  batch_id: number | null;
  blind: boolean;
  reason: string;
  confirmed: boolean;
}

export interface SaveResult {
  revision_id: number;
  state: State;
  status: LayerStatus;
  conflict: boolean;
  refusal: string | null;
}

/** A Done or a skip that has a question is not stored until it is sent again as confirmed. */
export type SaveResponse = SaveResult | { question: string };

/** What went wrong with a save, for a person who has already moved on. */
export function saveWarning(save: Save, answer: SaveResponse): string | null {
  if ("question" in answer)
    return `An earlier sentence is not ${save.state} yet, and waits for your answer: ${answer.question}`;
  if (answer.refusal) return answer.refusal;
  if (answer.conflict)
    return "An earlier sentence was also changed elsewhere. Go back to choose a version.";
  return answer.state === save.state
    ? null
    : "An earlier sentence has errors, and was kept as a draft.";
}

interface PendingSave {
  key: string;
  path: string;
  save: Save;
}

class Outbox {
  /** Why the last attempt failed, if it did. */
  failure: Error | null = null;
  onStatus = () => {};
  onAnswer = (_path: string, save: Save, answer: SaveResponse) => {
    const message = saveWarning(save, answer);
    if (message) toast(message);
  };
  #queue: PendingSave[] = [];
  #count = 0;
  #sending: Promise<void> | null = null;
  #timer: number | undefined;

  get empty(): boolean {
    return this.#queue.length === 0;
  }

  /** Take over what earlier pages could not send. */
  recover(): Promise<void> {
    const keys = Object.keys(localStorage).filter((key) => key.startsWith(PREFIX));
    this.#queue = keys.sort().flatMap((key) => JSON.parse(localStorage.getItem(key) ?? "[]"));
    return this.flush();
  }

  /** A draft takes the place of its own edit session's draft, if that is still waiting. */
  put(path: string, save: Save, delay: number): void {
    const last = this.#queue.findLast((pending) => pending.save.sitting === save.sitting);
    const order = `${Date.now()}:${String(this.#count++).padStart(6, "0")}`;
    const pending = { key: `${PREFIX}${order}:${save.sitting}`, path, save };
    if (save.state === "draft" && last?.save.state === "draft") this.#forget(last);
    this.#queue.push(pending);
    this.#flushIn(delay);
    this.onStatus();
    localStorage.setItem(pending.key, JSON.stringify(pending));
  }

  /** Resolves when all is sent, or an attempt has failed. */
  flush(): Promise<void> {
    this.#sending ??= this.#sendAll().finally(() => {
      this.#sending = null;
      this.onStatus();
    });
    return this.#sending;
  }

  async #sendAll(): Promise<void> {
    const refused = new Set<PendingSave>();
    const next = () => this.#queue.find((pending) => !refused.has(pending));
    for (let pending = next(); pending; pending = next()) {
      try {
        const answer = await post<SaveResponse>(pending.path, pending.save);
        this.#forget(pending);
        this.onAnswer(pending.path, pending.save, answer);
      } catch (error) {
        this.failure = error as Error;
        this.#flushIn(RETRY_MILLISECONDS);
        // One save that is refused must not hold up the others.
        if (!(error instanceof Refusal) || error.status >= 500) return;
        refused.add(pending);
      }
    }
    if (!refused.size) this.failure = null;
  }

  #flushIn(milliseconds: number): void {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.flush(), milliseconds);
  }

  #forget(pending: PendingSave): void {
    this.#queue = this.#queue.filter((other) => other !== pending);
    localStorage.removeItem(pending.key);
  }
}

export const outbox = new Outbox();
