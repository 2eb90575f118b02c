/** Active time: that between one sign of life and the next, unless the page was left idle. */

const IDLE_AFTER_SECONDS = 60;
const SIGNS_OF_LIFE = ["keydown", "pointerdown", "pointermove", "wheel"];

class Stopwatch {
  #charged: { seconds: number } | null = null;
  #last = performance.now();

  constructor() {
    for (const sign of SIGNS_OF_LIFE)
      addEventListener(sign, () => this.#tick(), { capture: true, passive: true });
    document.addEventListener("visibilitychange", () => {
      if (document.hidden) this.#tick();
      else this.#last = performance.now();
    });
  }

  /** From now on, time is added to this. */
  charge(account: { seconds: number }): void {
    this.#tick();
    this.#charged = account;
  }

  #tick(): void {
    const now = performance.now();
    const seconds = (now - this.#last) / 1000;
    if (this.#charged && seconds <= IDLE_AFTER_SECONDS) this.#charged.seconds += seconds;
    this.#last = now;
  }
}

export const stopwatch = new Stopwatch();
