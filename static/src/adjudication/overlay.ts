/** The picture of all versions, in which a click takes an option. */

import { byId } from "../dom";
import { Picture, zoomButtons } from "../editor/picture";
import { ignoreUnreachable } from "../server";
import type { Adjudication } from "./state";
import type { Part } from "./types";

export class Overlay {
  readonly #pane = byId("overlay");
  readonly picture = new Picture(this.#pane);
  #kind = "";

  constructor(readonly adjudication: Adjudication) {
    this.#pane.addEventListener("click", ({ target }) => this.#take(target as Element));
    this.picture.onResize = () => {
      const { picture } = this;
      if (picture.width !== adjudication.width && picture.needsWrapping(adjudication.width))
        adjudication.redraw().catch(ignoreUnreachable);
    };
    byId("zoom-overlay").append(...zoomButtons(this.picture));
  }

  draw(): void {
    const { outcome, state, setup } = this.adjudication;
    if (!outcome) return;
    if (outcome.picture !== this.#kind) {
      this.#kind = byId("dispute").dataset.picture = outcome.picture;
      this.picture.reset(setup.sentence_data.right_to_left);
      this.picture.measure();
    }
    this.picture.show(outcome, false);
    const parts = outcome.parts.filter(({ difference }) => difference === state.current);
    for (const element of this.#pane.querySelectorAll<SVGElement>(DRAWN)) {
      element.classList.toggle(
        "current",
        parts.some((part) => holds(part, element)),
      );
    }
    const first = this.#pane.querySelector(".current");
    if (first) this.picture.reveal(first);
  }

  #take(target: Element): void {
    const element = target.closest<SVGElement>(DRAWN);
    const [part, ...others] =
      this.adjudication.outcome?.parts.filter((each) => element && holds(each, element)) ?? [];
    if (!part) return;
    this.adjudication.goTo(part.difference);
    if (part.versions.length && !others.length)
      void this.adjudication.choose([part.difference], part.versions.slice(0, 1));
  }
}

const DRAWN = "[data-edge], [data-node], [data-caption]";

function holds(part: Part, { dataset }: SVGElement): boolean {
  if (dataset.edge) return part.edges.includes(Number(dataset.edge));
  return part.nodes.includes(dataset.node ?? dataset.caption ?? "");
}
