/** A translation's source under its words: the links between them, and correcting those. */

import { byId, classes, fill, h, prose } from "../dom";
import { wordId } from "../editor/layer-state";
import { toast } from "../overlays";
import { keyName } from "../shortcuts";
import type { LinkedSource } from "../types";
import type { WorkbenchContext } from "../workbench/context";
import { showHistory } from "../workbench/history";
import { Corrections, linkedTo } from "./corrections";
import { type BySide, blockEnds, drawLines, isOneRow, type Side } from "./link-lines";
import { SourcePane } from "./source-pane";

interface Workbench extends WorkbenchContext {
  readonly isWorkedOn: boolean;
  renewUntouched(): Promise<void>;
}

interface Word {
  side: Side;
  number: number;
}

const SIDES: Side[] = ["target", "source"];
const OTHER = { target: "source", source: "target" } as const;
/** In pixels, as in the style sheet. */
const WORD_GAP = 4;

export class SourceWords {
  readonly pane: SourcePane | null;
  readonly #rows = byId("source-words");
  readonly #area = byId("source").parentElement as HTMLElement;
  #corrections: Corrections | null = null;
  #editing = false;
  #cursor: Word = { side: "target", number: 0 };
  #picked: Word | null = null;
  #hovered: Word[] = [];
  #elements: BySide<HTMLElement[]> = { target: [], source: [] };
  /** What the rows were laid out for. They stay while links change, so no word moves. */
  #layout = "";
  #warned = "";

  constructor(readonly workbench: Workbench) {
    const pointedAt = (words: number[]) =>
      this.#hover(words.map((number) => ({ side: "source", number })));
    this.pane = document.getElementById("source-pane") && new SourcePane(pointedAt);
    const rows = this.#rows;
    rows.addEventListener("pointerover", (event) => {
      event.stopPropagation();
      this.#hover([wordAt(event.target) ?? []].flat());
    });
    rows.addEventListener("pointerleave", () => this.#hover([]));
    rows.addEventListener("click", ({ target }) => {
      const word = wordAt(target);
      if (word && this.#source?.editable) void this.#activate(word);
    });
    rows.addEventListener("keydown", (event) => this.#press(event));
    byId("panes").addEventListener("click", () => this.#editing && this.#setEditing(false));
    const changes = { subtree: true, childList: true, attributeFilter: ["class"] };
    new MutationObserver(() => this.#paint()).observe(byId("strip"), changes);
    new ResizeObserver(() => requestAnimationFrame(() => this.#draw())).observe(this.#area);
    document.fonts.addEventListener("loadingdone", () => {
      this.#layout = "";
      this.#draw();
    });
  }

  get #source(): LinkedSource | undefined {
    return this.#corrections?.source;
  }

  /** Show the source of the workbench's sentence, with its annotation on the layer on show. */
  follow(): void {
    const { opened, editor } = this.workbench;
    const { source } = opened;
    if (
      source &&
      this.#corrections?.opened.id === opened.id &&
      this.#source?.digest === source.digest
    )
      this.#corrections.receive(source);
    else {
      const changed = (isSaved: boolean) => this.#corrections === own && this.#changed(isSaved);
      const own: Corrections | null = source && new Corrections(opened, source, changed);
      this.#corrections = own;
      [this.#cursor, this.#picked, this.#hovered] = [{ side: "target", number: 0 }, null, []];
      this.#editing &&= Boolean(source?.editable);
    }
    this.#draw();
    if (this.#editing) this.#rows.focus();
    else if (document.activeElement === this.#rows) editor.focusWords();
    void this.pane?.follow(opened.id, editor.layerState.layer, opened.stamp);
  }

  toggleEditing(): void {
    if (!this.#source?.editable) {
      toast("This sentence has no word links to correct.");
      return;
    }
    const { selection, layerState } = this.workbench.editor;
    const atCursor = layerState.words.findIndex((_, word) => wordId(word) === selection.cursor);
    if (!this.#editing) this.#cursor = { side: "target", number: Math.max(atCursor, 0) };
    this.#setEditing(!this.#editing);
    if (!this.#editing) this.workbench.editor.focusWords();
  }

  #setEditing(editing: boolean): void {
    [this.#editing, this.#picked] = [editing, null];
    this.#draw();
    if (editing) this.#rows.focus();
  }

  async #changed(isSaved: boolean): Promise<void> {
    const { opened, editor, setup } = this.workbench;
    opened.source = this.#source ?? null;
    this.#paint();
    if (!isSaved) return;
    await this.workbench.renewUntouched();
    const { layer } = editor.layerState;
    const isOwn = this.workbench.isWorkedOn;
    const place = `${opened.id} ${layer.name}`;
    if (!isOwn || !setup.projected.includes(layer.name) || this.#warned === place) return;
    this.#warned = place;
    const message = `This ${layer.title} has been worked on, so it stays. History has the new projection.`;
    toast(message, ["History", () => showHistory(this.workbench)]);
  }

  /** The first word is picked, and one on the other side is then linked to it, or unlinked. */
  async #activate(word: Word): Promise<void> {
    const picked = this.#picked;
    if (!this.#editing) this.#setEditing(true);
    this.#cursor = word;
    this.#picked = picked?.side === OTHER[word.side] || isSame(picked, word) ? null : word;
    this.#paint();
    if (picked?.side !== OTHER[word.side]) return;
    const [target, source] = word.side === "target" ? [word, picked] : [picked, word];
    await this.#corrections?.toggle(target.number, source.number);
  }

  #press(event: KeyboardEvent): void {
    const corrections = this.#corrections;
    if (!this.#editing || !corrections) return;
    const { side, number } = this.#cursor;
    const rightward = this.#elements[side][0]?.parentElement?.dir === "rtl" ? -1 : 1;
    const pick = async () => {
      const [picked, saved] = [this.#picked, this.#activate(this.#cursor)];
      if (this.#picked) this.#cross();
      else if (picked) this.#moveTo(picked);
      await saved;
    };
    const unlink = () => corrections.unlink(side, number);
    const actions: Record<string, () => unknown> = {
      Right: () => this.#moveTo({ side, number: number + rightward }),
      Left: () => this.#moveTo({ side, number: number - rightward }),
      Home: () => this.#moveTo({ side, number: 0 }),
      End: () => this.#moveTo({ side, number: Infinity }),
      Up: () => this.#cross(),
      Down: () => this.#cross(),
      Enter: pick,
      Space: pick,
      Delete: unlink,
      Backspace: unlink,
      R: () => corrections.handBack(side, number),
      "Ctrl+Z": () => corrections.undo(),
      "Ctrl+Shift+Z": () => corrections.undo(true),
      "Ctrl+Y": () => corrections.undo(true),
      "Shift+L": () => this.toggleEditing(),
      Escape: () => (this.#picked ? this.#setEditing(true) : this.toggleEditing()),
    };
    const name = keyName(event);
    if (actions[name]) event.preventDefault();
    // A letter must not act on a word of the editor's, which is out of sight.
    if (actions[name] || /^(Shift\+)?[A-Z0-9]$/.test(name)) event.stopPropagation();
    void actions[name]?.();
  }

  #moveTo({ side, number }: Word): void {
    const within = Math.max(0, Math.min(number, this.#elements[side].length - 1));
    [this.#cursor, this.#hovered] = [{ side, number: within }, []];
    this.#elements[side][within]?.scrollIntoView({ block: "nearest" });
    this.#paint();
  }

  /** To the other side: to a linked word, or else to the one in the same place. */
  #cross(): void {
    const { side, number } = this.#cursor;
    const [linked] = this.#source ? linkedTo(this.#source, side, number) : [];
    const scale = this.#elements[OTHER[side]].length / this.#elements[side].length;
    this.#moveTo({ side: OTHER[side], number: linked ?? Math.round(number * scale) });
  }

  #hover(words: Word[]): void {
    this.#hovered = words;
    const [target] = this.#withLinked(words).target;
    this.workbench.editor.highlight(target === undefined ? null : wordId(target));
    this.#paint();
  }

  #withLinked(words: Word[]): BySide<Set<number>> {
    const found = { target: new Set<number>(), source: new Set<number>() };
    for (const { side, number } of words) {
      found[side].add(number);
      for (const other of this.#source ? linkedTo(this.#source, side, number) : [])
        found[OTHER[side]].add(other);
    }
    return found;
  }

  #draw(): void {
    const { opened, editor } = this.workbench;
    if (!opened) return;
    const source = this.#source;
    const letters = (text: string | null) => text?.replace(/[\s‘’]/g, "");
    const isRepeated =
      letters(byId("translation").textContent) === letters(source?.words.join("") ?? "");
    this.#area.classList.toggle("repeats-source", isRepeated);
    this.#area.classList.toggle("linking", this.#editing);
    byId("link-keys").hidden = !this.#editing;
    byId("source-note").hidden = !noteOn(source);
    fill(byId("source-note"), ...prose(noteOn(source)));
    document.getElementById("correct-links")?.setAttribute("aria-pressed", String(this.#editing));
    this.#rows.hidden = !source;
    this.#rows.tabIndex = this.#editing ? 0 : -1;
    const layout = [opened.id, source?.digest, this.#editing, this.#rows.offsetWidth].join();
    if (layout !== this.#layout) {
      const words = {
        target: this.#editing ? editor.layerState.words : [],
        source: source?.words ?? [],
      };
      this.#layOut(words, { target: opened.right_to_left, source: Boolean(source?.right_to_left) });
    }
    this.#layout = layout;
    this.#paint();
  }

  #layOut(words: BySide<string[]>, rightToLeft: BySide<boolean>): void {
    const made = (side: Side) =>
      words[side].map((word, number) => {
        const place = { id: `linked-${side}-${number}`, "data-side": side, "data-number": number };
        return h("bdi", { class: "word", role: "option", ...place }, word);
      });
    this.#elements = { target: made("target"), source: made("source") };
    const row = (side: Side, start?: number, end?: number) =>
      h(
        "div",
        { class: `words ${side}`, dir: rightToLeft[side] ? "rtl" : "ltr" },
        ...this.#elements[side].slice(start, end),
      );
    fill(this.#rows, this.#editing && row("target"), row("source"));
    if (!this.#editing) return;
    const widths = (side: Side) =>
      this.#elements[side].map((word) => word.getBoundingClientRect().width + WORD_GAP);
    const sizes = { target: widths("target"), source: widths("source") };
    const ends = blockEnds(sizes, this.#rows.offsetWidth, this.#source?.links ?? []);
    const blocks = ends.map((end, n) =>
      h(
        "div",
        { class: "block" },
        ...SIDES.map((side) => row(side, ends[n - 1]?.[side], end[side])),
      ),
    );
    fill(this.#rows, ...blocks);
  }

  #paint(): void {
    const strip = [...byId("strip").querySelectorAll<HTMLElement>(".word")];
    const words = { ...this.#elements, target: this.#editing ? this.#elements.target : strip };
    const inEditor = (marks: string) =>
      strip.flatMap((word, number): Word[] =>
        word.matches(marks) ? [{ side: "target", number }] : [],
      );
    const own = this.#editing ? [this.#picked ?? this.#cursor] : inEditor(".cursor, .anchor");
    const active = [this.#hovered, inEditor(".lit"), own].find((each) => each.length) ?? [];
    const lit = this.#withLinked(active);
    const { links = [], corrected_by = {} } = this.#source ?? {};
    for (const side of SIDES) {
      const linked = new Set(links.map((link) => link[side]));
      for (const [number, element] of this.#elements[side].entries()) {
        const author = side === "target" && corrected_by[number];
        element.ariaSelected = String(isSame(this.#picked, { side, number }));
        element.title = author ? `Links set by ${author}` : "";
        element.className = classes({
          word: true,
          lit: lit[side].has(number),
          cursor: this.#editing && isSame(this.#cursor, { side, number }),
          unlinked: links.length && !linked.has(number),
          corrected: author,
        });
      }
    }
    for (const [number, word] of strip.entries())
      word.toggleAttribute("data-linked", this.#hovered.length > 0 && lit.target.has(number));
    const { side, number } = this.#cursor;
    this.#rows.setAttribute(
      "aria-activedescendant",
      this.#editing ? `linked-${side}-${number}` : "",
    );
    this.pane?.light(lit.source);
    // Between wrapped rows, lines would run through the words.
    const hasRoom = this.#editing || SIDES.every((each) => isOneRow(words[each]));
    this.#area.classList.toggle("with-lines", hasRoom && Boolean(this.#source?.digest));
    const lines = links.map((link) => ({
      ...link,
      corrected: link.target in corrected_by,
      lit: active.some(({ side, number }) => link[side] === number),
    }));
    const picture = this.#area.querySelector("svg") as SVGElement;
    drawLines(picture, words, hasRoom ? lines : lines.filter((line) => line.lit));
  }
}

function wordAt(target: EventTarget | null): Word | null {
  const found = (target as Element).closest<HTMLElement>("[data-side]")?.dataset;
  return found ? { side: found.side as Side, number: Number(found.number) } : null;
}

function isSame(one: Word | null, other: Word): boolean {
  return one?.side === other.side && one.number === other.number;
}

function noteOn(source: LinkedSource | undefined): string {
  if (!source) return "No sentence of the source is paired with this one.";
  if (source.failure) return `Nothing is projected here: ${source.failure}.`;
  return source.waiting && !source.links.length ? "Its words are being linked…" : "";
}
