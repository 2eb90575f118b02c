/** The picture pane. It fits the picture to itself until a person pans or zooms. */

import { select } from "d3-selection";
import { zoom, zoomIdentity, zoomTransform } from "d3-zoom";
import { byId, h } from "../dom";
import type { View } from "../types";
import { parsePicture, SVG } from "./svg";

const LARGEST_FIT = 1.25;
/** A picture that would be smaller than this overflows instead, to stay readable. */
const SMALLEST: Record<string, number> = { graph: 0.55, arcs: 0.78, spans: 0.6 };
const MARGIN = 10;

type Drawn = Pick<View, "svg" | "graph">;

export class Picture {
  readonly #pane: HTMLElement;
  readonly #canvas = document.createElementNS(SVG, "svg");
  readonly #stage = document.createElementNS(SVG, "g");
  readonly #blank = h("p", {}, "Nothing to draw yet. Type, or click a word.");
  readonly #selection = select(this.#canvas);
  readonly #zoom = zoom<SVGSVGElement, unknown>().scaleExtent([0.05, 4]);
  #size = { width: 1, height: 1 };
  #shown: Drawn | null = null;
  #moved = false;
  #kind = "graph";
  #rightToLeft = false;

  constructor(pane = byId("picture")) {
    this.#pane = pane;
    this.#canvas.append(this.#stage);
    this.#canvas.setAttribute("role", "img");
    this.#canvas.setAttribute("aria-label", "Picture of the annotation");
    this.#pane.append(this.#canvas, this.#blank);
    this.#zoom.filter(isForZoom).on("zoom", ({ transform, sourceEvent }) => {
      this.#stage.setAttribute("transform", transform.toString());
      const end = transform.applyX(this.#size.width);
      this.#pane.classList.toggle("more-left", transform.x < -MARGIN);
      this.#pane.classList.toggle("more-right", end > this.#pane.clientWidth + MARGIN);
      const bottom = transform.applyY(this.#size.height);
      this.#pane.classList.toggle("more-below", bottom > this.#pane.clientHeight + MARGIN);
      if (sourceEvent) this.#moved = true;
    });
    this.#selection.call(this.#zoom).on("dblclick.zoom", null);
    this.#pane.addEventListener("wheel", (event) => this.#scroll(event), { passive: false });
    new ResizeObserver(() => this.#fitUnlessMoved()).observe(this.#pane);
  }

  get width(): number {
    return Math.max(this.#pane.clientWidth - 4 * MARGIN, 0);
  }

  /** The next picture is of something else. */
  reset(kind: string, rightToLeft: boolean): void {
    this.#kind = kind;
    this.#moved = false;
    this.#shown = null;
    this.#rightToLeft = rightToLeft;
  }

  show(view: Drawn, stale: boolean): void {
    this.#canvas.classList.toggle("stale", stale);
    if (view === this.#shown) return;
    this.#shown = view;
    const hasContent = this.#kind === "spans" || view.graph?.nodes.some((n) => n.kind !== "root");
    const svg = view.svg && view.graph && hasContent ? parsePicture(view.svg, view.graph) : null;
    this.#blank.hidden = Boolean(svg) || stale;
    if (svg) this.#size = { width: svg.viewBox.baseVal.width, height: svg.viewBox.baseVal.height };
    // Fitting forces a layout, which is cheap while the stage is empty.
    this.#stage.replaceChildren();
    this.#fitUnlessMoved();
    this.#stage.append(...(svg?.children ?? []));
  }

  fit(smallest = 0): void {
    const { clientWidth: across, clientHeight: down } = this.#pane;
    const { width, height } = this.#size;
    if (!across || !down) return;
    const [byWidth, byHeight] = [(across - 2 * MARGIN) / width, (down - MARGIN) / height];
    const whole = Math.min(byWidth, byHeight, LARGEST_FIT);
    // Lines of text start in the corner and run on downwards. A row of words must stay in sight.
    const isText = this.#kind === "spans";
    const fills = isText && smallest ? Math.max(smallest, Math.min(byWidth, 1)) : smallest;
    const least = this.#kind === "arcs" ? Math.min(smallest, byHeight) : fills;
    const scale = Math.max(whole, least);
    const spare = across - width * scale;
    const x = spare >= 0 && !isText ? spare / 2 : this.#rightToLeft ? spare - MARGIN : MARGIN;
    const y = isText ? MARGIN : Math.max((down - height * scale) / 2, 0);
    this.#zoom.transform(this.#selection, zoomIdentity.translate(x, y).scale(scale));
    this.#moved = smallest === 0 && whole < (isText ? 1 : this.#smallest);
  }

  zoomBy(factor: number): void {
    this.#zoom.scaleBy(this.#selection, factor);
    this.#moved = true;
  }

  /** Bring a part of the picture into sight. */
  reveal(part: Element): void {
    const [box, pane] = [part.getBoundingClientRect(), this.#pane.getBoundingClientRect()];
    const dx = box.left < pane.left || box.right > pane.right ? centre(pane).x - centre(box).x : 0;
    const dy = box.top < pane.top || box.bottom > pane.bottom ? centre(pane).y - centre(box).y : 0;
    if (dx || dy) this.#pan(dx, dy);
  }

  get #smallest(): number {
    return SMALLEST[this.#kind] ?? 0;
  }

  #fitUnlessMoved(): void {
    if (!this.#moved) this.fit(this.#smallest);
  }

  #scroll(event: WheelEvent): void {
    if (event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    const fitsDown = this.#size.height * zoomTransform(this.#canvas).k <= this.#pane.clientHeight;
    if (fitsDown) this.#pan(-event.deltaX - event.deltaY, 0);
    else this.#pan(-event.deltaX, -event.deltaY);
  }

  #pan(dx: number, dy: number): void {
    const { k } = zoomTransform(this.#canvas);
    this.#zoom.translateBy(this.#selection, dx / k, dy / k);
    this.#moved = true;
  }
}

/** A drag from a node draws an arc, and a plain wheel pans. */
function isForZoom(event: MouseEvent): boolean {
  if (event.type === "wheel") return event.ctrlKey || event.metaKey;
  return !event.button && !(event.target as Element).closest(".node, .edge");
}

function centre(box: DOMRect) {
  return { x: box.left + box.width / 2, y: box.top + box.height / 2 };
}
