/** A picture in a pane. It opens readable and from its start, and stays so until a person zooms. */

import { select } from "d3-selection";
import { type ZoomTransform, zoom, zoomIdentity, zoomTransform } from "d3-zoom";
import { button, byId, debounced, h } from "../dom";
import type { View } from "../types";
import { parsePicture, readableScale, SVG } from "./svg";

const LARGEST_FIT = 1.25;
const MARGIN = 6;
/** How much stays in sight around a part that is revealed, in pixels. */
const CONTEXT = 60;
/** In pixels. A pane that is only this much wider is not worth a new picture. */
const WIDTH_SLACK = 40;
const RESIZE_PAUSE_MILLISECONDS = 80;
const SIDES = ["left", "right", "above", "below"] as const;

type Drawn = Pick<View, "svg"> & Partial<Pick<View, "graph" | "folding">>;

/** In a tall window, text is set larger before it wraps. */
function usualScale(): number {
  return Math.min(Math.max(innerHeight / 850, 1), LARGEST_FIT);
}

export class Picture {
  readonly #pane: HTMLElement;
  readonly #canvas = document.createElementNS(SVG, "svg");
  readonly #stage = document.createElementNS(SVG, "g");
  readonly #blank: HTMLElement;
  readonly #legend = h("span", { class: "about-folds", hidden: true }, "Click ⊕ to open a node");
  readonly #selection = select(this.#canvas);
  readonly #zoom = zoom<SVGSVGElement, unknown>().scaleExtent([0.05, 4]);
  /** The pane's size. It is kept, since asking for it would force a layout. */
  #room = { width: 0, height: 0 };
  #size = { width: 1, height: 1 };
  #leastScale = 1;
  #inRows = false;
  #isWrapped = false;
  /** Where across a graph its root stands. */
  #rootAt = 0;
  #shown: Drawn | null = null;
  #panned = false;
  #zoomed = false;
  #rightToLeft = false;
  #linked: Picture[] = [this];
  onResize = () => {};

  constructor(pane = byId("picture"), blank = "Nothing to draw yet. Type, or click a word.") {
    this.#pane = pane;
    this.#blank = h("p", {}, blank);
    this.#canvas.append(this.#stage);
    this.#canvas.setAttribute("role", "img");
    this.#canvas.setAttribute("aria-label", "Picture of the annotation");
    const more = button("More below ↓", () => this.pan(0, -0.8 * this.#room.height), {
      class: "more",
      tabindex: -1,
      "data-repeats": true,
    });
    this.#pane.append(this.#canvas, this.#blank, this.#legend, more);
    this.#zoom
      .extent(() => [
        [0, 0],
        [this.#room.width, this.#room.height],
      ])
      .constrain((transform) => this.#inSight(transform))
      .filter(isForZoom)
      .on("zoom", ({ transform, sourceEvent }) => this.#moveTo(transform, sourceEvent));
    this.#selection.call(this.#zoom).on("dblclick.zoom", null);
    this.#pane.addEventListener("wheel", (event) => this.#scroll(event), { passive: false });
    const resized = debounced(RESIZE_PAUSE_MILLISECONDS, () => this.onResize());
    new ResizeObserver(() => {
      this.measure();
      this.#arrange();
      resized();
    }).observe(this.#pane);
  }

  /** These pictures pan and zoom as one. */
  static link(pictures: Picture[]): void {
    for (const picture of pictures) picture.#linked = pictures;
  }

  /** The width at which its words should wrap, or 0 if it is not on show. */
  get width(): number {
    if (!this.#room.width) this.measure();
    return Math.max(Math.floor((this.#room.width - 2 * MARGIN) / usualScale()), 0);
  }

  /** Whether it stands on rows of words, which wrap. Other pictures fold. */
  get inRows(): boolean {
    return this.#inRows;
  }

  get isWrapped(): boolean {
    return this.#isWrapped;
  }

  /** Whether it should be drawn again, as its words were wrapped at a width that no longer suits. */
  needsWrapping(drawnAt: number): boolean {
    if (!this.#inRows || !this.width) return false;
    const spare = this.width - drawnAt;
    return this.#isWrapped ? spare < 0 || spare >= WIDTH_SLACK : this.#size.width > this.width + 1;
  }

  /** How high the pane must be to show all of it. */
  get wantedHeight(): number {
    return Math.ceil(this.#size.height * usualScale()) + MARGIN;
  }

  /** Takes the pane's size now, rather than at the next frame. */
  measure(): void {
    this.#room = { width: this.#pane.clientWidth, height: this.#pane.clientHeight };
  }

  /** The next picture is of something else. */
  reset(rightToLeft: boolean): void {
    this.#panned = this.#zoomed = false;
    this.#shown = null;
    this.#rightToLeft = rightToLeft;
  }

  show(view: Drawn, stale: boolean): void {
    this.#canvas.classList.toggle("stale", stale);
    if (view === this.#shown) return;
    this.#shown = view;
    if (!this.#room.width) this.measure();
    const svg = view.svg ? parsePicture(view.svg, view.graph, view.folding) : null;
    const drawn = svg?.querySelector(".node:not(.root)") ? svg : null;
    this.#blank.hidden = Boolean(drawn) || stale;
    const { width = 1, height = 1 } = drawn?.viewBox.baseVal ?? {};
    this.#size = { width, height };
    this.#leastScale = readableScale(view.svg ?? "");
    this.#inRows = Boolean(svg?.querySelector(".rows"));
    this.#isWrapped = Boolean(svg?.querySelector(".wrapped"));
    this.#legend.hidden = !drawn?.querySelector(".fold");
    this.#rootAt = Number(drawn?.querySelector(".root text")?.getAttribute("x") ?? 0);
    this.#stage.replaceChildren(...(drawn?.children ?? []));
    this.#arrange();
  }

  /** Shows all of it, however small. If it is so already, it goes back to how it opened. */
  fit(): void {
    const whole = this.#wholeScale;
    const toggles = this.#zoomed && Math.abs(this.#transform.k - whole) < 0.001;
    this.#remember(false, !toggles && whole < this.#readableScale);
    if (toggles) this.#arrange();
    else this.#set(zoomIdentity.scale(whole));
  }

  zoomBy(factor: number): void {
    this.#remember(true, true);
    this.#zoom.scaleBy(this.#selection, factor);
  }

  /** Returns whether it moved. */
  pan(dx: number, dy: number): boolean {
    const { k, x, y } = this.#transform;
    this.#set(zoomIdentity.translate(x + dx, y + dy).scale(k));
    const moved = this.#transform.x !== x || this.#transform.y !== y;
    if (moved) this.#remember(true, this.#zoomed);
    return moved;
  }

  /** Brings a part of the picture into sight, by as short a move as will do. */
  reveal(part: Element): void {
    if (!SIDES.some((side) => this.#pane.classList.contains(`more-${side}`))) return;
    const [box, pane] = [part.getBoundingClientRect(), this.#pane.getBoundingClientRect()];
    this.pan(
      shortfall(box.left, box.right, pane.left, pane.right),
      shortfall(box.top, box.bottom, pane.top, pane.bottom),
    );
  }

  get #transform(): ZoomTransform {
    return zoomTransform(this.#canvas);
  }

  /** Linked pictures take the room of the largest. */
  get #extent() {
    const sizes = this.#linked.map((picture) => picture.#size);
    const largest = (side: "width" | "height") => Math.max(...sizes.map((size) => size[side]));
    return { width: largest("width"), height: largest("height") };
  }

  get #wholeScale(): number {
    const [{ width, height }, room] = [this.#extent, this.#room];
    return Math.min((room.width - 2 * MARGIN) / width, room.height / height, LARGEST_FIT);
  }

  get #readableScale(): number {
    return Math.max(...this.#linked.map((picture) => picture.#leastScale));
  }

  #arrange(): void {
    if (!this.#room.width || !this.#room.height) return;
    const k = this.#zoomed ? this.#transform.k : Math.max(this.#wholeScale, this.#readableScale);
    const start = this.#rightToLeft ? -Infinity : Infinity;
    const opening = { x: this.#rootAt && !this.#inRows ? this.#centring(k) : start, y: Infinity };
    const { x, y } = this.#panned ? this.#transform : opening;
    this.#set(zoomIdentity.translate(x, y).scale(k));
  }

  #centring(scale: number): number {
    return this.#room.width / 2 - (this.#rootAt + this.#indent) * scale;
  }

  /** How far it stands from the left of the widest picture that it is linked to. */
  get #indent(): number {
    const spare = this.#extent.width - this.#size.width;
    return !this.#inRows ? spare / 2 : this.#rightToLeft ? spare : 0;
  }

  /** What fits the pane is in its middle, and what does not leaves no part of it empty. */
  #inSight({ k, x, y }: ZoomTransform): ZoomTransform {
    const within = (at: number, spare: number) =>
      spare >= -0.5 ? spare / 2 : Math.min(Math.max(at, spare - MARGIN), MARGIN);
    const [{ width, height }, room] = [this.#extent, this.#room];
    const spareDown = room.height - height * k;
    // Lines of text start at the top.
    const top = this.#inRows && spareDown > 0 ? Math.min(spareDown / 2, 4 * MARGIN) : undefined;
    return zoomIdentity
      .translate(within(x, room.width - width * k), top ?? within(y, spareDown))
      .scale(k);
  }

  #set(transform: ZoomTransform): void {
    this.#zoom.transform(this.#selection, this.#inSight(transform));
  }

  #remember(panned: boolean, zoomed: boolean): void {
    for (const picture of this.#linked) [picture.#panned, picture.#zoomed] = [panned, zoomed];
  }

  #moveTo(transform: ZoomTransform, byHand?: Event): void {
    if (byHand) this.#remember(true, this.#zoomed || byHand.type !== "mousemove");
    for (const picture of this.#linked) {
      picture.#selection.property("__zoom", transform);
      picture.#paint(transform);
    }
  }

  #paint(transform: ZoomTransform): void {
    const { k, x, y } = transform.translate(this.#indent, 0);
    this.#stage.setAttribute("transform", `translate(${x},${y}) scale(${k})`);
    const beyond = {
      left: -x,
      right: x + this.#size.width * k - this.#room.width,
      above: -y,
      below: y + this.#size.height * k - this.#room.height,
    };
    for (const side of SIDES) this.#pane.classList.toggle(`more-${side}`, beyond[side] > 3);
  }

  #scroll(event: WheelEvent): void {
    if (event.ctrlKey || event.metaKey) return;
    const fitsDown = this.#extent.height * this.#transform.k <= this.#room.height;
    const { deltaX, deltaY } = event;
    if (fitsDown ? this.pan(-deltaX - deltaY, 0) : this.pan(-deltaX, -deltaY))
      event.preventDefault();
  }
}

/** A drag from a node draws an arc, and a plain wheel pans. */
function isForZoom(event: MouseEvent): boolean {
  if (event.type === "wheel") return event.ctrlKey || event.metaKey;
  return !event.button && !(event.target as Element).closest(".node, .edge, .fold");
}

/** How far a stretch must move to be inside another. What is inside already stays where it is. */
function shortfall(start: number, end: number, from: number, to: number): number {
  const context = Math.max(Math.min(CONTEXT, (to - from - (end - start)) / 2), 0);
  if (start < from) return from + context - start;
  return end > to ? to - context - end : 0;
}

/** The buttons that zoom a picture, and all that are linked to it. */
export function zoomButtons(picture: Picture): HTMLElement[] {
  const sign = (label: string, title: string, factor: number) =>
    button(label, () => picture.zoomBy(factor), {
      class: "quiet sign",
      "data-repeats": true,
      "aria-label": title,
      title: `${title} (${label.replace("−", "-")})`,
    });
  return [
    sign("−", "Zoom out", 0.8),
    sign("+", "Zoom in", 1.25),
    button("Fit", () => picture.fit(), { class: "quiet", title: "Fit the whole picture (0)" }),
  ];
}
