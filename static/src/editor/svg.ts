/** The server's SVG as elements of the page. */

import type { Folding, Graph } from "../types";

export const SVG = "http://www.w3.org/2000/svg";
const NOT_DRAWN = /<title>[^<]*<\/title>\n?|<!--[^>]*-->\n?|(?<=>)\n/g;
/** In pixels. */
const SMALLEST_TEXT = 11;

/**
 * Given the graph, its nodes get `data-node` and its edges `data-edge`, to be pointed at.
 * A folded node lists those that it hides in `data-holds`.
 */
export function parsePicture(markup: string, graph?: Graph | null, folding?: Folding) {
  // The HTML parser is several times faster than the XML one.
  const template = document.createElement("template");
  template.innerHTML = markup.replace(NOT_DRAWN, "");
  const svg = document.adoptNode(template.content.querySelector("svg") as SVGSVGElement);
  for (const group of svg.querySelectorAll<SVGGElement>("g[id]")) {
    const [, kind, number] = /^([ncew])(\d+)(?:-\d+)?$/.exec(group.id) ?? [];
    group.removeAttribute("id");
    if (!graph || !kind) continue;
    if (kind === "e") widen(group, Number(number));
    else if (kind === "w") group.dataset.node = `w${number}`;
    else group.dataset[kind === "n" ? "node" : "caption"] = graph.nodes[Number(number)]?.id;
  }
  const hidden = Map.groupBy(Object.entries(folding?.hidden ?? {}), ([, shown]) => shown);
  for (const group of graph ? svg.querySelectorAll<SVGGElement>(".folded") : []) {
    const held = hidden.get(group.dataset.node ?? "") ?? [];
    group.dataset.holds = held.map(([id]) => id).join(" ");
    addUnfoldButton(group);
  }
  svg.setAttribute("role", "img");
  svg.setAttribute("aria-label", "Picture of the annotation");
  return svg;
}

/** The least scale at which all of a picture's text can be read. */
export function readableScale(markup: string): number {
  const sizes = [...markup.matchAll(/ font-size="([\d.]+)"/g)].map(([, size]) => Number(size));
  const smallest = sizes.reduce((least, size) => Math.min(least, size), 14);
  return Math.ceil((1000 * SMALLEST_TEXT) / smallest) / 1000;
}

/** For a picture that is only looked at: one point to the pixel, or as much less as will read. */
export function staticPicture(markup: string, graph?: Graph | null): SVGSVGElement {
  const svg = parsePicture(markup, graph);
  const { width, height } = svg.viewBox.baseVal;
  svg.setAttribute("width", String(width));
  svg.setAttribute("height", String(height));
  svg.classList.add("static");
  svg.style.setProperty("--readable-width", `${Math.ceil(width * readableScale(markup))}px`);
  return svg;
}

/** Makes the pictures that a template has put in the page readable, as `staticPicture` does. */
export function adoptPictures(place: ParentNode): void {
  for (const graph of place.querySelectorAll("svg:not(.static) > .graph")) {
    graph.parentElement?.replaceWith(staticPicture(graph.parentElement.outerHTML));
  }
}

/** A thin line is hard to click. */
function widen(edge: SVGGElement, number: number): void {
  edge.dataset.edge = String(number);
  if (!edge.classList.contains("edge")) return;
  const reach = edge.querySelector("path")?.cloneNode() as SVGPathElement | undefined;
  reach?.classList.add("reach");
  if (reach) edge.prepend(reach);
}

/** At the lower right corner of the node's outline, which is read from its points. */
function addUnfoldButton(node: SVGGElement): void {
  const outline = node.querySelector("path, polygon, ellipse");
  const given = (name: string) => Number(outline?.getAttribute(name));
  const points = outline?.getAttribute("d") ?? outline?.getAttribute("points") ?? "";
  const numbers = points.match(/-?[\d.]+/g)?.map(Number) ?? [
    given("cx") + given("rx"),
    given("cy") + given("ry") / 2,
  ];
  const [x, y] = [0, 1].map((axis) => Math.max(...numbers.filter((_, n) => n % 2 === axis)));
  const button = document.createElementNS(SVG, "g");
  button.setAttribute("class", "fold");
  button.setAttribute("transform", `translate(${Number(x) - 2} ${Number(y) - 2})`);
  button.dataset.fold = node.dataset.node;
  button.innerHTML = '<title>Unfold (Z)</title><circle r="7"/><path d="M-3.5 0h7M0-3.5v7"/>';
  node.after(button);
}
