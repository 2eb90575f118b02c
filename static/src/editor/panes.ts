/** The panes' sizes: dividers to drag, a pane that fills the editor, and their memory. */

import { byId, meta } from "../dom";

/**
 * Where the picture stands. One over a row of words needs the whole width. `tall` is beside a text
 * that shares its pane with remarks.
 */
export type Layout = "beside" | "tall" | "above";
type Axis = "across" | "down";
type Pane = "picture" | "text";

/** `across` and `down` are the shares before each divider, once a person has moved it. */
interface Sizes extends Partial<Record<Axis, number>> {
  maximised?: Pane;
}

const USUAL: Record<Layout, Record<Axis, number>> = {
  beside: { across: 0.35, down: 0.64 },
  tall: { across: 0.38, down: 0.76 },
  above: { across: 0.73, down: 0.5 },
};
const LEAST_SHARE = 0.15;
const KEY_STEP = 0.03;
/** In pixels: what a picture that grows by itself leaves to the text. */
const LEAST_TEXT_HEIGHT = 136;
const STORED = `annotator:${meta("install")}:panes`;

export class Panes {
  readonly #element = byId("panes");
  readonly #sizes: Partial<Record<Layout, Sizes>> = JSON.parse(
    localStorage.getItem(STORED) ?? "{}",
  );
  #layout: Layout = "beside";
  #pictureHeight = 0;

  constructor() {
    for (const axis of ["across", "down"] as const) this.#listenTo(axis);
    for (const pane of ["picture", "text"] as const)
      byId(`maximise-${pane}`).onclick = () => this.toggleMaximised(pane);
  }

  use(layout: Layout): void {
    this.#layout = layout;
    this.#pictureHeight = 0;
    this.#draw();
  }

  /** A picture above the text grows to this height, unless a person has set it. It never shrinks. */
  makeRoom(pictureHeight: number): void {
    if (this.#layout !== "above" || pictureHeight <= this.#pictureHeight) return;
    this.#pictureHeight = pictureHeight;
    this.#draw();
  }

  toggleMaximised(pane: Pane): void {
    this.#keep({ maximised: this.#own.maximised === pane ? undefined : pane });
  }

  /** Brings a pane back, if the other one hides it. */
  uncover(pane: Pane): void {
    if (this.#own.maximised && this.#own.maximised !== pane) this.#keep({ maximised: undefined });
  }

  get #own(): Sizes {
    return this.#sizes[this.#layout] ?? {};
  }

  #keep(changes: Sizes): void {
    this.#sizes[this.#layout] = { ...this.#own, ...changes };
    localStorage.setItem(STORED, JSON.stringify(this.#sizes));
    this.#draw();
  }

  #draw(): void {
    const [{ style, dataset }, own, isAbove] = [this.#element, this.#own, this.#layout === "above"];
    Object.assign(dataset, { layout: this.#layout, maximised: own.maximised ?? "" });
    for (const axis of ["across", "down"] as const) {
      const percent = 100 * (own[axis] ?? USUAL[this.#layout][axis]);
      const wanted = `calc(${this.#pictureHeight}px + var(--picture-bars))`;
      const grown = `clamp(${percent}%, ${wanted}, 100% - ${LEAST_TEXT_HEIGHT}px)`;
      const grows = isAbove && axis === "down" && own.down === undefined;
      style.setProperty(`--${axis}`, grows ? grown : `${percent}%`);
      byId(`divider-${axis}`).ariaValueNow = percent.toFixed();
    }
    for (const pane of ["picture", "text"] as const)
      byId(`maximise-${pane}`).ariaPressed = String(own.maximised === pane);
  }

  #listenTo(axis: Axis): void {
    const divider = byId(`divider-${axis}`);
    const shareAt = ({ x, y }: { x: number; y: number }) => {
      const box = this.#element.getBoundingClientRect();
      return axis === "across" ? (x - box.left) / box.width : (y - box.top) / box.height;
    };
    const moveTo = (share: number) =>
      this.#keep({ [axis]: Math.min(Math.max(share, LEAST_SHARE), 1 - LEAST_SHARE) });
    divider.onpointerdown = (event) => divider.setPointerCapture(event.pointerId);
    divider.onmousedown = (event) => event.preventDefault();
    divider.onpointermove = (event) => {
      if (divider.hasPointerCapture(event.pointerId)) moveTo(shareAt(event));
    };
    divider.ondblclick = () => this.#keep({ [axis]: undefined });
    divider.onkeydown = (event) => {
      const step = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 }[event.key];
      if (step) moveTo(shareAt(divider.getBoundingClientRect()) + step * KEY_STEP);
      else if (event.key === "Enter") this.#keep({ [axis]: undefined });
      else return;
      event.preventDefault();
    };
  }
}

const WIDTHS = "picture_widths";

/** Tells the server where each layer wraps here, so that the next sentence arrives drawn to fit. */
export function rememberWidth(layer: string, width: number): void {
  const stored = new RegExp(`(?:^|; )${WIDTHS}=([^;]*)`).exec(document.cookie)?.[1];
  const widths = new URLSearchParams(stored);
  if (widths.get(layer) === String(width)) return;
  widths.set(layer, String(width));
  const scope = `path=${meta("root") || "/"}${location.protocol === "https:" ? "; secure" : ""}`;
  // biome-ignore lint/suspicious/noDocumentCookie: the Cookie Store needs HTTPS
  document.cookie = `${WIDTHS}=${widths}; ${scope}; max-age=31536000; samesite=strict`;
}
