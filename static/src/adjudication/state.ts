/** A reviewer's choices and edits. The browser keeps them until the sentence is done. */

import { meta } from "../dom";
import { post, Refusal } from "../server";
import { stopwatch } from "../stopwatch";
import type { Stage } from "../types";
import type { Choices, Clash, Outcome, Setup } from "./types";

interface State {
  choices: Choices;
  edited: { text: string; choices: Choices } | null;
  current: number;
}

export class Adjudication {
  state: State;
  outcome: Outcome | null = null;
  clashes: Clash[] = [];
  /** The stopwatch adds to it. */
  seconds = 0;
  /** Where the picture's words were last asked to wrap. */
  width = 0;
  readonly #ids: number[];
  readonly #storageKey: string;
  readonly #earlier: State[] = [];
  #work: Promise<unknown> = Promise.resolve();
  #answered: State | null = null;

  constructor(
    readonly setup: Setup,
    readonly listener: { changed(): void; width(): number },
  ) {
    this.#ids = setup.versions.map(({ id }) => id);
    this.#storageKey = `adjudication:${meta("install")}:${this.#ids}:${setup.questions.length}`;
    const kept = localStorage.getItem(this.#storageKey);
    this.state = kept ? JSON.parse(kept) : { choices: {}, edited: null, current: 0 };
    stopwatch.startFor(this);
  }

  /** The numbers of the differences that are still to be decided. */
  get open(): number[] {
    return [...this.setup.questions.keys()].filter((number) => !this.state.choices[number]);
  }

  /** Resolves once the outcome is that of the state. Steps wait for those before them. */
  refresh(): Promise<void> {
    return this.#enqueue(async () => {
      while (!this.#isAnswered) {
        const { state } = this;
        try {
          this.outcome = await this.#ask(state, []);
          this.#answered = state;
        } catch (error) {
          if (error instanceof Refusal && this.#answered) this.#become(this.#answered);
          throw error;
        }
        this.listener.changed();
      }
    });
  }

  /** Asks for the same outcome again, for a picture of another width. */
  redraw(): Promise<void> {
    return this.#enqueue(async () => {
      if (!this.#answered) return;
      this.outcome = await this.#ask(this.#answered, []);
      this.listener.changed();
    });
  }

  goTo(current: number): void {
    if (this.setup.questions[current]) this.#become({ ...this.state, current });
  }

  /** Take these versions' side in each of some differences, and move on to the next open one. */
  choose(differences: number[], versions: number[]): Promise<void> {
    const made = Object.fromEntries(differences.map((number) => [number, versions]));
    return this.#decide({ ...this.state.choices, ...made });
  }

  reopen(): Promise<void> {
    const { [this.state.current]: _, ...choices } = this.state.choices;
    this.#earlier.push(this.state);
    this.#become({ ...this.state, choices });
    return this.refresh();
  }

  undo(): Promise<void> {
    this.#become(this.#earlier.pop() ?? this.state);
    return this.refresh();
  }

  async merge(differences: number[]): Promise<void> {
    await this.#enqueue(async () => {
      const { choices, clashes } = await this.#ask(this.state, differences);
      const merged = Object.entries(choices).filter(([n]) => differences.includes(Number(n)));
      this.#record({ ...this.state.choices, ...Object.fromEntries(merged) }, !clashes.length);
      this.clashes = clashes;
    });
    await this.refresh();
  }

  edit(text: string): void {
    const { choices, edited } = this.state;
    if (edited?.choices !== choices) this.#earlier.push(this.state);
    this.#become({ ...this.state, edited: { text, choices } });
  }

  async settle(text: string): Promise<Stage> {
    const ruling = { versions: this.#ids, text, seconds: Math.round(10 * this.seconds) / 10 };
    const { stage } = await post<{ stage: Stage }>(this.setup.url, ruling);
    localStorage.removeItem(this.#storageKey);
    return stage;
  }

  get #isAnswered(): boolean {
    const { choices, edited } = this.state;
    return choices === this.#answered?.choices && edited === this.#answered.edited;
  }

  #decide(choices: Choices): Promise<void> {
    this.#record(choices, true);
    return this.refresh();
  }

  #record(choices: Choices, movesOn: boolean): void {
    const { current } = this.state;
    const open = [...this.setup.questions.keys()].filter((number) => !choices[number]);
    const onward = open.find((number) => number >= current) ?? open[0] ?? current;
    const stays = !movesOn && this.state.choices[current];
    this.clashes = [];
    this.#earlier.push(this.state);
    this.#become({ ...this.state, choices, current: stays ? current : onward });
  }

  #become(state: State): void {
    this.state = state;
    if (state.edited || Object.keys(state.choices).length)
      localStorage.setItem(this.#storageKey, JSON.stringify(state));
    else localStorage.removeItem(this.#storageKey);
    this.listener.changed();
  }

  #ask({ choices, edited }: State, merge: number[]): Promise<Outcome> {
    this.width = this.listener.width();
    const asked = { versions: this.#ids, choices, edited, merge, width: this.width };
    return post(`${this.setup.url}/outcome`, asked);
  }

  #enqueue(step: () => Promise<void>): Promise<void> {
    const made = this.#work.then(step);
    this.#work = made.catch(() => {});
    return made;
  }
}
