/** The words as a table, moved through with the arrow keys and edited like a spreadsheet. */

import { byId, classes, fill, h } from "../dom";
import type { GraphNode } from "../types";
import { cellOf, chooseCell } from "./columns";
import type { Column, EditorContext } from "./layer-editor";
import type { LayerState } from "./layer-state";

const MOVES: Record<string, [down: number, right: number]> = {
  ArrowUp: [-1, 0],
  ArrowDown: [1, 0],
  ArrowLeft: [0, -1],
  ArrowRight: [0, 1],
};

function rowsOf(layerState: LayerState): GraphNode[] {
  return layerState.graph.nodes.filter((node) => node.kind !== "root");
}

/** Words count from 1. A node without a word is numbered after the word before it: 2.1. */
export function rowNumber(layerState: LayerState, node: GraphNode): string {
  if (node.kind === "root") return "0";
  if (node.words[0] !== undefined) return String(node.words[0] + 1);
  const before = rowsOf(layerState).slice(0, rowsOf(layerState).indexOf(node) + 1);
  const last = before.findLastIndex((other) => other.words.length > 0);
  return `${(before[last]?.words[0] ?? -1) + 1}.${before.length - 1 - last}`;
}

export class WordTable {
  readonly element = byId("word-table");
  #place = { row: 0, column: 0 };

  constructor(readonly editor: EditorContext & { readonly outdated: boolean }) {
    this.element.addEventListener("keydown", (event) => this.#press(event));
  }

  draw(): void {
    if (this.element.hidden) return;
    const { layerState } = this.editor;
    const columns = this.editor.layerEditor.table ?? [];
    const focused = this.element.contains(document.activeElement);
    const titles = ["No.", "Word", ...columns.map((column) => column.title)];
    const rows = rowsOf(layerState).map((node, row) =>
      h(
        "tr",
        {},
        h("td", { class: "number" }, rowNumber(layerState, node)),
        h("th", { scope: "row", "data-node": node.id }, node.label),
        ...columns.map((column, number) => this.#cell(node, column, row, number)),
      ),
    );
    const head = h("tr", {}, ...titles.map((title) => h("th", { scope: "col" }, title)));
    fill(this.element, h("table", { role: "grid" }, h("thead", {}, head), h("tbody", {}, ...rows)));
    this.element.classList.toggle("stale", this.editor.outdated || !layerState.view.graph);
    this.#moveTo(this.#place.row, this.#place.column, focused);
  }

  focus(node: string | null): void {
    const row = rowsOf(this.editor.layerState).findIndex(({ id }) => id === node);
    this.#moveTo(Math.max(row, 0), this.#place.column, true);
  }

  #cell(node: GraphNode, column: Column, row: number, number: number): HTMLElement {
    const { layerState } = this.editor;
    const slot = `${node.id}.${column.key}`;
    const { shown } = cellOf(column, layerState, node);
    const looks = {
      provisional: layerState.drawn.provisional.includes(slot),
      doubtful: layerState.drawn.doubts.includes(slot),
      faulty: layerState.view.problems.some(
        (p) => p.severity === "error" && p.nodes[0] === node.id && p.feature === column.key,
      ),
    };
    const onclick = () => {
      this.#moveTo(row, number, true);
      this.#open();
    };
    const attributes = { class: classes(looks), title: shown, tabindex: -1, onclick };
    return h("td", { ...attributes, "data-key": column.key }, shown);
  }

  #current(): HTMLElement | undefined {
    const row = this.element.querySelectorAll("tbody tr")[this.#place.row];
    return row?.querySelectorAll<HTMLElement>("[data-key]")[this.#place.column];
  }

  #moveTo(row: number, column: number, focus: boolean): void {
    const { layerState } = this.editor;
    const within = (number: number, length = 1) => Math.max(0, Math.min(number, length - 1));
    this.#current()?.setAttribute("tabindex", "-1");
    this.#place = {
      row: within(row, rowsOf(layerState).length),
      column: within(column, this.editor.layerEditor.table?.length),
    };
    this.#current()?.setAttribute("tabindex", "0");
    if (!focus) return;
    this.#current()?.focus();
    this.editor.selection.moveTo(rowsOf(layerState)[this.#place.row]?.id ?? null);
  }

  #open(opening?: string): void {
    const { layerState } = this.editor;
    const [node, column] = [
      rowsOf(layerState)[this.#place.row],
      this.editor.layerEditor.table?.[this.#place.column],
    ];
    const anchor = this.#current()?.getBoundingClientRect();
    if (node && column) void chooseCell(this.editor, node.id, column, anchor, opening);
  }

  #press(event: KeyboardEvent): void {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const move = MOVES[event.key];
    if (move) this.#moveTo(this.#place.row + move[0], this.#place.column + move[1], true);
    else if (event.key === "Enter" || event.key === "F2") this.#open();
    else if (event.key === "Delete" || event.key === "Backspace") this.#open("");
    else if ([...event.key].length === 1) this.#open(event.key);
    else return;
    event.preventDefault();
  }
}
