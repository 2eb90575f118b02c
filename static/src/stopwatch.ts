/** Measures active time: from each key or pointer event to the next, unless the gap is long. */

const IDLE_AFTER_SECONDS = 60;
const ACTIVITY_EVENTS = ["keydown", "pointerdown", "pointermove", "wheel"];

class Stopwatch {
  #timed: { seconds: number } | null = null;
  #last = performance.now();

  constructor() {
    for (const type of ACTIVITY_EVENTS)
      addEventListener(type, () => this.#tick(), { capture: true, passive: true });
    document.addEventListener("visibilitychange", () => {
      if (document.hidden) this.#tick();
      else this.#last = performance.now();
    });
  }

  /** From now on, time is added to this. */
  startFor(timed: { seconds: number }): void {
    this.#tick();
    this.#timed = timed;
  }

  #tick(): void {
    const now = performance.now();
    const seconds = (now - this.#last) / 1000;
    if (this.#timed && seconds <= IDLE_AFTER_SECONDS) this.#timed.seconds += seconds;
    this.#last = now;
  }
}

export const stopwatch = new Stopwatch();
