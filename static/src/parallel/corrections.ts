/** A person's changes to word links: shown at once, saved in order, and undone. */

import { post } from "../server";
import type { LinkedSource, Opened } from "../types";
import type { Side } from "./link-lines";

/** By word, all its source words. Null follows the aligner. */
type Words = Record<number, number[] | null>;

export function linkedTo({ links }: LinkedSource, side: Side, word: number): number[] {
  const other = side === "target" ? "source" : "target";
  return links.filter((link) => link[side] === word).map((link) => link[other]);
}

export class Corrections {
  #undone: Words[] = [];
  #done: Words[] = [];
  #turn: Promise<unknown> = Promise.resolve();
  #unanswered = 0;
  #stored: LinkedSource;

  constructor(
    readonly opened: Opened,
    public source: LinkedSource,
    readonly changed: (isSaved: boolean) => unknown,
  ) {
    this.#stored = source;
  }

  /** Take newer links from the server, unless some of the person's are on their way there. */
  receive(source: LinkedSource): void {
    if (!this.#unanswered) this.source = this.#stored = source;
  }

  toggle(word: number, sourceWord: number): Promise<void> {
    const linked = new Set(linkedTo(this.source, "target", word));
    if (!linked.delete(sourceWord)) linked.add(sourceWord);
    return this.#change({ [word]: [...linked] });
  }

  unlink(side: Side, word: number): Promise<void> {
    if (side === "target") return this.#change({ [word]: [] });
    const rest = (target: number) =>
      linkedTo(this.source, "target", target).filter((n) => n !== word);
    return this.#change(this.#forTargets(side, word, rest));
  }

  handBack(side: Side, word: number): Promise<void> {
    return this.#change(this.#forTargets(side, word, () => null));
  }

  async undo(again = false): Promise<void> {
    const [from, to] = again ? [this.#undone, this.#done] : [this.#done, this.#undone];
    const words = from.pop();
    if (!words) return;
    to.push(this.#asTheyAre(words));
    await this.#save(words);
  }

  #forTargets(side: Side, word: number, links: (target: number) => number[] | null): Words {
    const targets = side === "target" ? [word] : linkedTo(this.source, side, word);
    return Object.fromEntries(targets.map((target) => [target, links(target)]));
  }

  #asTheyAre(words: Words): Words {
    const { source } = this;
    const now = (word: string) =>
      word in source.corrected_by ? linkedTo(source, "target", Number(word)) : null;
    return Object.fromEntries(Object.keys(words).map((word) => [word, now(word)]));
  }

  async #change(words: Words): Promise<void> {
    if (!Object.keys(words).length) return;
    this.#done.push(this.#asTheyAre(words));
    this.#undone = [];
    await this.#save(words);
  }

  /** If it cannot be saved, the links go back to those that the server has. */
  async #save(words: Words): Promise<void> {
    const { links, corrected_by, digest } = this.source;
    const set = Object.entries(words).flatMap(([word, own]) => (own ? [{ word, own }] : []));
    const added = set.flatMap(({ word, own }) =>
      own.map((source) => ({ source, target: Number(word), probability: 1 })),
    );
    this.source = {
      ...this.source,
      links: [...links.filter(({ target }) => !words[target]), ...added],
      corrected_by: {
        ...corrected_by,
        ...Object.fromEntries(set.map(({ word }) => [word, "you"])),
      },
    };
    this.#unanswered++;
    this.changed(false);
    const send = () => post<LinkedSource>(`/sentences/${this.opened.id}/links`, { digest, words });
    const answer = this.#turn.then(send);
    this.#turn = answer.catch(() => {});
    try {
      this.#stored = await answer;
    } finally {
      if (!--this.#unanswered) {
        this.source = this.#stored;
        this.changed(true);
      }
    }
  }
}
