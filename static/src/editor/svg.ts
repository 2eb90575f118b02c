/** Graphviz's SVG as elements of the page. */

import type { Graph } from "../types";

export const SVG = "http://www.w3.org/2000/svg";
const NOT_DRAWN = /<title>[^<]*<\/title>\n?|<!--[^>]*-->\n?|(?<=>)\n/g;

/** Given the graph, its nodes get `data-node` and its edges `data-edge`, to be pointed at. */
export function parsePicture(markup: string, graph?: Graph): SVGSVGElement {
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
  svg.setAttribute("role", "img");
  svg.setAttribute("aria-label", "Picture of the annotation");
  return svg;
}

/** For a picture that is only looked at: one point to the pixel, as in the editor. */
export function staticPicture(markup: string): SVGSVGElement {
  const svg = parsePicture(markup);
  svg.setAttribute("width", String(svg.viewBox.baseVal.width));
  svg.setAttribute("height", String(svg.viewBox.baseVal.height));
  return svg;
}

/** A thin line is hard to click. */
function widen(edge: SVGGElement, number: number): void {
  edge.dataset.edge = String(number);
  if (!edge.classList.contains("edge")) return;
  const reach = edge.querySelector("path")?.cloneNode() as SVGPathElement | undefined;
  reach?.classList.add("reach");
  if (reach) edge.prepend(reach);
}
