/** The document as running text, with the sentence on show lit, and each sentence's state. */

import { button, byId, type Child, classes, counted, fill, h, meta, painted } from "../dom";
import { get, ignoreUnreachable, route } from "../server";
import { type Focus, type NamedSpan, spansOf } from "../surroundings";
import type { LayerStatus } from "../types";
import type { WorkbenchContext } from "./context";
import { markedText } from "./marked-text";
import { outbox } from "./outbox";

const OPEN_KEY = `annotator:${meta("install")}:document-pane`;
/** In a window narrower than this, in pixels, the pane starts folded. */
const ROOM_FOR_THE_PANE = 1100;
const MORE_SENTENCES = 100;
/** The text is kept in place until the sentence on show comes this near to an end of it. */
const MARGIN_SENTENCES = 5;
const DOCUMENT_LAYERS = ["coref"];
/** Steps of this many degrees keep neighbouring hues far apart. */
const GOLDEN_ANGLE = 137.5;

interface DocumentSentence {
  id: number;
  number: number;
  text: string;
  starts_paragraph: boolean;
  flagged: boolean;
  stages: Record<string, Pick<LayerStatus, "mark" | "title">> | null;
  begins: string | null;
  spans: NamedSpan[];
  offsets: [start: number, end: number][];
}

interface DocumentPart {
  document_id: number;
  start: number;
  stop: number;
  size: number;
  sentences: DocumentSentence[];
  spans_of: string | null;
}

/** Counts a, b, … z, aa, as indices are written. Digits would be taken for the keys 1 to 9. */
function letters(number: number): string {
  const last = String.fromCharCode("a".charCodeAt(0) + ((number - 1) % 26));
  return number > 26 ? letters(Math.floor((number - 1) / 26)) + last : last;
}

export class DocumentPane {
  readonly #text = byId("document-text");
  #part: DocumentPart | null = null;
  #requests = 0;
  #focus: Focus = {};
  /** A name keeps its number and its colour while the page is open. */
  readonly #numbers = new Map<string, number>();

  constructor(readonly workbench: WorkbenchContext & { visit(id: number): Promise<void> }) {
    const chosen = localStorage.getItem(OPEN_KEY);
    const room = innerWidth - (document.getElementById("source-pane")?.offsetWidth ?? 0);
    this.#setOpen(chosen === null ? room >= ROOM_FOR_THE_PANE : chosen === "open");
    this.#text.addEventListener("keydown", (event) => this.#press(event));
  }

  get isOpen(): boolean {
    return !byId("document-pane").hidden;
  }

  toggle(): Promise<void> {
    this.#setOpen(!this.isOpen);
    localStorage.setItem(OPEN_KEY, this.isOpen ? "open" : "folded");
    return this.follow();
  }

  /** Lights the sentence on show at once, and then fetches what has changed around it. */
  async follow(): Promise<void> {
    if (!this.isOpen && !this.#hasSpans) return;
    const { start = 0, stop = 0, size = 0, sentences = [] } = this.#part ?? {};
    const here = sentences.findIndex(({ id }) => id === this.workbench.opened.id);
    if (here >= 0) this.#drawAndReveal();
    const hasRoom =
      (start === 0 ? here >= 0 : here >= MARGIN_SENTENCES) &&
      (stop === size || here < sentences.length - MARGIN_SENTENCES);
    await painted();
    // One more at the end, in case the sentence has just been split.
    if (await this.#load(hasRoom ? [start, stop + Number(stop === size)] : null)) {
      this.#drawAndReveal();
      // The editor's help lists the names near by.
      if (this.#showsSpans) this.workbench.editor.selection.changed();
    }
  }

  showLayer(): void {
    this.#focus = {};
    this.draw();
    if (this.#hasSpans && this.#part && !this.#showsSpans) void this.follow();
  }

  focus(focus: Focus): void {
    const { opened, editor } = this.workbench;
    const current = this.#part?.sentences.find(({ id }) => id === opened.id);
    if (current && this.#showsSpans) current.spans = focus.spans ?? spansOf(editor.layerState);
    this.#focus = focus;
    this.draw();
  }

  /** The spans of the sentences at hand that are in the same document as the one on show. */
  neighbours(): { before: NamedSpan[]; after: NamedSpan[] } {
    const sentences = this.#ofThisDocument();
    const here = sentences.findIndex(({ id }) => id === this.workbench.opened.id);
    const spans = (some: DocumentSentence[]) => some.flatMap((each) => each.spans);
    return { before: spans(sentences.slice(0, here)), after: spans(sentences.slice(here + 1)) };
  }

  /** Takes in the answer to a save, which may be of a sentence that is no longer on show. */
  onSaved(path: string, status: LayerStatus): void {
    const [, id, layer = ""] = /(\d+)\/layers\/(.+)/.exec(path) ?? [];
    const stages = this.#part?.sentences.find((each) => each.id === Number(id))?.stages;
    if (!stages || stages[layer]?.title === status.title) return;
    stages[layer] = status;
    this.draw();
  }

  draw(): void {
    if (!this.#part || !this.isOpen) return;
    const { start, stop, size, sentences } = this.#part;
    const dir = this.workbench.opened.right_to_left ? "rtl" : "ltr";
    const marked = this.#ofThisDocument();
    const counts = new Map<string, number>();
    for (const { name } of marked.flatMap(({ spans }) => spans))
      counts.set(name, (counts.get(name) ?? 0) + 1);
    const blocks: HTMLElement[] = [];
    for (const sentence of sentences) {
      const { text, offsets, spans, begins } = sentence;
      if (begins !== null) blocks.push(h("h2", { dir: "auto" }, begins));
      if (sentence.starts_paragraph || !blocks.length) blocks.push(h("p", { dir }));
      const words = marked.includes(sentence)
        ? markedText(text, offsets, spans, (span) => this.#look(span, counts.get(span.name) ?? 0))
        : [text];
      blocks.at(-1)?.append(this.#sentence(sentence, words), " ");
    }
    const more = (label: string, from: number, to: number) =>
      button(label, () => this.#extend(from, to), { class: "quiet" });
    const focused = this.#text.querySelector<HTMLElement>(":focus")?.dataset.sentence;
    this.#text.classList.toggle("with-spans", marked.length > 0);
    this.#text.classList.toggle("choosing", Boolean(this.#focus.take));
    fill(
      this.#text,
      start > 0 && more(counted(start, "earlier sentence"), start - MORE_SENTENCES, stop),
      ...blocks,
      stop < size && more(counted(size - stop, "later sentence"), start, stop + MORE_SENTENCES),
    );
    if (focused) this.#element(Number(focused))?.focus({ preventScroll: true });
  }

  get #hasSpans(): boolean {
    const { name } = this.workbench.editor.layerState.layer;
    return DOCUMENT_LAYERS.includes(name) || name.startsWith("rel-");
  }

  get #showsSpans(): boolean {
    return this.#part?.spans_of === this.workbench.editor.layerState.layer.name;
  }

  #ofThisDocument(): DocumentSentence[] {
    const sentences = this.#showsSpans ? (this.#part?.sentences ?? []) : [];
    const here = sentences.findIndex(({ id }) => id === this.workbench.opened.id);
    if (here < 0) return [];
    const start = sentences.findLastIndex(({ begins }, n) => begins !== null && n <= here);
    const stop = sentences.findIndex(({ begins }, n) => begins !== null && n > here);
    return sentences.slice(Math.max(start, 0), stop < 0 ? undefined : stop);
  }

  /** A name that stands alone has no index. */
  #look(span: NamedSpan, count: number) {
    const { name, take, linked, describe } = this.#focus;
    if (count > 1 && !this.#numbers.has(span.name))
      this.#numbers.set(span.name, this.#numbers.size + 1);
    const number = count > 1 ? this.#numbers.get(span.name) : undefined;
    const onclick = (event: MouseEvent) => {
      if (!take) return;
      event.preventDefault();
      event.stopPropagation();
      this.workbench.editor.focusWords();
      return take(span);
    };
    return {
      class: classes({ named: true, lit: span.name === name || linked?.includes(span.name) }),
      title: describe?.(span) ?? `${span.name} ${span.kind}`,
      "data-name": span.name,
      "data-index": number && letters(number),
      "data-hue": number && Math.round(((number * GOLDEN_ANGLE) % 360) / 30) % 12,
      onclick,
    };
  }

  #setOpen(open: boolean): void {
    byId("document-pane").hidden = !open;
    byId("toggle-document").ariaExpanded = String(open);
  }

  /** Resolves to whether the answer came, and is still the one that is wanted. */
  async #load(positions: [start: number, stop: number] | null): Promise<boolean> {
    const request = ++this.#requests;
    const query = new URLSearchParams(location.search);
    if (positions) {
      query.set("start", String(positions[0]));
      query.set("stop", String(positions[1]));
    }
    const path = `/sentences/${this.workbench.opened.id}/document?${query}`;
    await outbox.flush();
    const part = await get<DocumentPart>(path).catch(ignoreUnreachable);
    if (!part || request !== this.#requests) return false;
    this.#part = part;
    return true;
  }

  async #extend(start: number, stop: number): Promise<void> {
    const anchor = this.#part?.sentences.at(start < this.#part.start ? 0 : -1)?.id ?? 0;
    if (!(await this.#load([Math.max(start, 0), stop]))) return;
    this.draw();
    this.#element(anchor)?.scrollIntoView({ block: "center" });
    this.#element(anchor)?.focus();
  }

  #element(id: number): HTMLElement | null {
    return this.#text.querySelector(`[data-sentence="${id}"]`);
  }

  #drawAndReveal(): void {
    this.draw();
    const current = this.#element(this.workbench.opened.id);
    if (!current) return;
    const [box, pane] = [current.getBoundingClientRect(), this.#text.getBoundingClientRect()];
    const margin = pane.height / 8;
    if (box.top < pane.top + margin || box.bottom > pane.bottom - margin)
      this.#text.scrollTop += box.top - pane.top - pane.height / 4;
  }

  #sentence({ id, number, flagged, stages }: DocumentSentence, text: Child[]): HTMLElement {
    const { opened, editor } = this.workbench;
    const words = h("bdi", {}, ...text);
    if (!stages)
      return h(
        "span",
        { class: "outside", "data-sentence": id, title: "Not in this batch" },
        words,
      );
    const isCurrent = id === opened.id;
    const { layer, status } = editor.layerState;
    const stage = isCurrent ? status : stages[layer.name];
    const isFlagged = isCurrent ? opened.flagged : flagged;
    const title = `Sentence ${number}: ${stage?.title} on ${layer.title}${isFlagged ? ", flagged" : ""}`;
    const onclick = (event: MouseEvent) => {
      if (event.ctrlKey || event.metaKey || event.shiftKey) return;
      event.preventDefault();
      return this.workbench.visit(id);
    };
    const attributes = {
      href: route(`/sentences/${id}${location.search}`),
      class: classes({ flagged: isFlagged }),
      title,
      // The arrow keys move between them, so that Tab need not pass through a whole document.
      tabindex: isCurrent ? 0 : -1,
      "aria-current": isCurrent,
      "data-sentence": id,
      onclick,
    };
    return h("a", attributes, h("span", { class: "stage", "data-stage": stage?.mark }), words);
  }

  #press(event: KeyboardEvent): void {
    const by = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!by) return;
    event.preventDefault();
    const links = [...this.#text.querySelectorAll<HTMLElement>("a")];
    links[links.indexOf(event.target as HTMLElement) + by]?.focus();
  }
}
