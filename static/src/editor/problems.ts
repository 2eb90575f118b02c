/** The list of problems. Several fold to a count, with the first error and those at the cursor. */

import { button, byId, counted, fill, h, prose } from "../dom";
import type { Place, Problem } from "../types";
import type { LayerState } from "./layer-state";
import type { Selection } from "./selection";

interface ProblemsContext {
  readonly layerState: LayerState;
  readonly selection: Selection;
  readonly outdated: boolean;
  readonly edits: { stalled: boolean };
  applyFix(place: Place, fix: string): void;
  goTo(place: Place): void;
}

export class Problems {
  readonly #list = byId("problems");
  #items = new Map<Problem, HTMLElement>();
  #unfolded = false;

  constructor(readonly editor: ProblemsContext) {}

  draw(): void {
    const { editor } = this;
    const problems = editor.outdated ? [] : editor.layerState.view.problems;
    this.#items = new Map(problems.map((problem) => [problem, this.#item(problem)]));
    if (editor.outdated) fill(this.#list, h("li", { class: "warning" }, whyOutdated(editor)));
    else if (!problems.length) fill(this.#list, h("li", { class: "sound" }, "No problems"));
    else fill(this.#list, problems.length > 1 && this.#count(problems), ...this.#items.values());
    this.followCursor();
  }

  followCursor(): void {
    const { layerState, selection } = this.editor;
    const here = [selection.cursor, layerState.node(selection.cursor ?? "")?.id];
    const [first] = this.#items.keys();
    for (const [problem, item] of this.#items) {
      const leads = problem === first && (problem.severity === "error" || this.#items.size === 1);
      item.hidden = !(this.#unfolded || leads || problem.nodes.some((id) => here.includes(id)));
    }
  }

  #count(problems: Problem[]): HTMLElement {
    const errors = problems.filter(({ severity }) => severity === "error").length;
    const warnings = problems.length - errors;
    const counts = [errors && counted(errors, "error"), warnings && counted(warnings, "warning")];
    const toggle = () => {
      this.#unfolded = !this.#unfolded;
      count.ariaExpanded = String(this.#unfolded);
      this.followCursor();
    };
    const count = button(counts.filter(Boolean).join(", "), toggle, {
      class: "quiet",
      title: "Show or fold all problems",
      "aria-expanded": this.#unfolded,
    });
    return h("li", { class: "count" }, count);
  }

  #item({ severity, message, place, fixes }: Problem): HTMLElement {
    const offers = place && [
      ...fixes.map((fix) =>
        button(fix ? `Write ${fix}` : "Remove it", () => this.editor.applyFix(place, fix)),
      ),
      button(`Line ${place.line}`, () => this.editor.goTo(place), { class: "quiet" }),
    ];
    const sentence = message.charAt(0).toUpperCase() + message.slice(1);
    return h("li", { class: severity }, ...prose(sentence), ...(offers ?? []));
  }
}

function whyOutdated({ layerState: { failure }, edits }: ProblemsContext): string {
  if (edits.stalled)
    return "The server cannot be reached. Your edit will be made when it is back: keep this page open.";
  return `Not checked, and the picture is out of date. ${failure?.message}`;
}
