/** Edits that the server has yet to make. They go one after another, and wait while it is away. */

import { RETRY_MILLISECONDS, Unreachable } from "../server";

export class EditQueue {
  /** Whether the first edit has found the server away. */
  stalled = false;
  #length = 0;
  #last: Promise<unknown> = Promise.resolve();
  #stall = Promise.withResolvers<void>();

  constructor(readonly onStalled: () => void) {
    addEventListener("beforeunload", (event) => this.#length > 0 && event.preventDefault());
  }

  get empty(): boolean {
    return this.#length === 0;
  }

  add(edit: () => Promise<void>): Promise<void> {
    this.#length++;
    const made = this.#last.then(() => this.#make(edit));
    this.#last = made.catch(() => {});
    // A promise of its own, so that a refusal that nobody awaits is still reported.
    return made.then();
  }

  /** Resolves once all are made. Rejects if they have to wait for the server. */
  async emptied(): Promise<void> {
    while (!this.empty && !this.stalled) await Promise.race([this.#last, this.#stall.promise]);
    if (this.stalled)
      throw new Unreachable("Your last edit is waiting for the server. Go on once it is back.");
  }

  async #make(edit: () => Promise<void>): Promise<void> {
    try {
      for (;;) {
        try {
          return await edit();
        } catch (error) {
          if (!(error instanceof Unreachable)) throw error;
        }
        this.#setStalled(true);
        await new Promise((resolve) => setTimeout(resolve, RETRY_MILLISECONDS));
      }
    } finally {
      this.#length--;
      this.#setStalled(false);
    }
  }

  #setStalled(stalled: boolean): void {
    if (stalled === this.stalled) return;
    this.stalled = stalled;
    if (stalled) this.#stall.resolve();
    else this.#stall = Promise.withResolvers();
    this.onStalled();
  }
}
