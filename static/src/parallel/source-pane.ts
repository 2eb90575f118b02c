/** The pane that shows the source's annotation on the layer in front of the person. */

import { button, byId, type Child, fill, h, meta } from "../dom";
import { wordNumber } from "../editor/layer-state";
import { staticPicture } from "../editor/svg";
import { ignoreUnreachable, newestOnly, request, route } from "../server";
import type { Graph, LayerName, State } from "../types";

interface SourceAnnotation {
  sentence_id: number;
  start: number;
  author: string;
  state: State;
  text: string;
  graph: Graph | null;
  svg: string | null;
}

const SWITCH = `annotator:${meta("install")}:source-pane`;
/** A picture that is this many times as wide as the pane gives way to the text. */
const TOO_WIDE = 1.3;

export class SourcePane {
  readonly #element = byId("source-pane");
  readonly #body = byId("source-annotation");
  readonly #freshSignal = newestOnly();
  /** By layer, whether the person has chosen the picture. */
  readonly #choices = new Map<string, boolean>();
  #wanted: { path: string; key: string; layer: LayerName } | null = null;
  #shown = "";
  /** The source's words behind each node of the pictures. */
  #words = new Map<Element, number[]>();

  constructor(pointedAt: (words: number[]) => void) {
    this.#body.addEventListener("pointerover", ({ target }) => {
      const node = (target as Element).closest("[data-node]");
      pointedAt((node && this.#words.get(node)) ?? []);
    });
    this.#body.addEventListener("pointerleave", () => pointedAt([]));
    this.#setOpen(localStorage.getItem(SWITCH) !== "off");
  }

  toggle(): Promise<void> {
    localStorage.setItem(SWITCH, this.#element.hidden ? "on" : "off");
    this.#setOpen(Boolean(this.#element.hidden));
    return this.#fetch();
  }

  /** `version` changes when the annotation may have. */
  follow(sentenceId: number, layer: LayerName, version: string): Promise<void> {
    const path = `/sentences/${sentenceId}/source/${layer.name}`;
    this.#wanted = { path, key: `${path} ${version}`, layer };
    return this.#fetch();
  }

  light(words: Set<number>): void {
    for (const [node, own] of this.#words)
      node.classList.toggle(
        "lit",
        own.some((word) => words.has(word)),
      );
  }

  #setOpen(open: boolean): void {
    this.#element.hidden = !open;
    byId("toggle-source").ariaExpanded = String(open);
  }

  async #fetch(): Promise<void> {
    if (!this.#wanted || this.#element.hidden || this.#wanted.key === this.#shown) return;
    const { path, key, layer } = this.#wanted;
    // Another sentence's annotation must not stand beside this one while the server answers.
    if (!this.#shown.startsWith(`${path} `)) this.#body.replaceChildren();
    this.#shown = key;
    byId("source-layer").textContent = layer.title;
    const url = route(`${path}?width=${this.#room}`);
    const response = await request(url, { signal: this.#freshSignal() }).catch(ignoreUnreachable);
    if (response) this.#draw(await response.json(), layer);
    else this.#shown = "";
  }

  get #room(): number {
    return Math.round(Number.parseFloat(getComputedStyle(this.#body).width)) - 28;
  }

  #draw(annotations: SourceAnnotation[], layer: LayerName): void {
    this.#words = new Map();
    const pictures = annotations.map((each) => this.#picture(each));
    const fits = pictures.every((svg) => svg && svg.viewBox.baseVal.width < TOO_WIDE * this.#room);
    const drawn = this.#choices.get(layer.name) ?? fits;
    const choice = (label: string, picture: boolean) =>
      button(
        label,
        () => {
          this.#choices.set(layer.name, picture);
          this.#draw(annotations, layer);
        },
        { class: "quiet", "aria-pressed": drawn === picture },
      );
    const kinds = annotations.length ? [choice("Picture", true), choice("Text", false)] : [];
    fill(byId("source-kinds"), ...kinds);
    const parts = annotations.flatMap(({ sentence_id, state, author, text }, n): Child[] => [
      h(
        "p",
        { class: "row muted" },
        h("span", { class: "stage", "data-stage": state }, `${state} by ${author}`),
        h("span", { class: "spacer" }),
        h("a", { href: route(`/sentences/${sentence_id}?layer=${layer.name}`) }, "Open"),
      ),
      (drawn && pictures[n]) || h("pre", { dir: "ltr" }, text),
    ]);
    const absence = h("p", { class: "muted" }, "The source has nothing on this layer.");
    fill(this.#body, ...(parts.length ? parts : [absence]));
  }

  #picture({ svg, graph, start }: SourceAnnotation): SVGSVGElement | null {
    if (!svg) return null;
    const picture = staticPicture(svg, graph);
    for (const element of picture.querySelectorAll<SVGElement>("[data-node]")) {
      const id = element.dataset.node ?? "";
      const word = wordNumber(id);
      const words = word === null ? graph?.nodes.find((node) => node.id === id)?.words : [word];
      this.#words.set(element, words?.map((each) => each + start) ?? []);
    }
    return picture;
  }
}
