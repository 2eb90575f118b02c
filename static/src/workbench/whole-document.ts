/** What is asked of the whole document, on a layer whose scope it is. */

import { button, counted, h, prose } from "../dom";
import { staticPicture } from "../editor/svg";
import { confirmed, dialog, toast } from "../overlays";
import { get, post } from "../server";
import { type Named, type Renaming, surroundings } from "../surroundings";
import type { WorkbenchContext } from "./context";
import type { DocumentPane } from "./document-pane";
import { outbox } from "./outbox";

interface Workbench extends WorkbenchContext {
  readonly documentPane: DocumentPane;
  go(id: number, how: "replace"): Promise<void>;
  visit(id: number): Promise<void>;
}

type Offer = Parameters<typeof toast>[1];

interface Whole {
  svg: string | null;
  problems: { number: number; sentence_id: number; message: string }[];
}

export function surround(workbench: Workbench): void {
  const { documentPane: pane } = workbench;
  /** Resolves once the server has all that was done here. */
  const pathTo = async (what: string) => {
    await workbench.editor.edits.emptied();
    await outbox.flush();
    const { opened, editor } = workbench;
    return `/sentences/${opened.id}/layers/${editor.layerState.layer.name}/${what}${location.search}`;
  };
  const names = async () => get<Named[]>(await pathTo("names"));

  async function rename(renaming: Renaming, agreed = false): Promise<void> {
    const request = { ...renaming, batch_id: workbench.setup.batch_id, confirmed: agreed };
    if (workbench.setup.read_only) return toast("As a viewer, you cannot change the document.");
    const answer = await post<number | { question: string }>(await pathTo("rename"), request);
    if (typeof answer !== "number") {
      if (await confirmed("Change finished work?", answer.question, "Change it"))
        await rename(renaming, true);
      return;
    }
    await workbench.go(workbench.opened.id, "replace");
    // The offer outlives a move to another document, whose changes it must not undo.
    const path = await pathTo("undo-rename");
    const undo = answer ? (["Undo", () => undoRename(path)] satisfies Offer) : undefined;
    toast(`Changed in ${counted(answer, "sentence")}.`, undo);
  }

  async function undoRename(path?: string): Promise<void> {
    const here = await pathTo("undo-rename");
    const restored = await post<number>(path ?? here, {});
    await workbench.go(workbench.opened.id, "replace");
    toast(`Undone in ${counted(restored, "sentence")}.`);
  }

  async function readStored(): Promise<void> {
    await outbox.flush();
    const read = await post<number>(`/sentences/${workbench.opened.id}/stored-coreference`, {});
    await workbench.go(workbench.opened.id, "replace");
    toast(`Read the coreference of ${counted(read, "sentence")}.`);
  }

  async function draft(): Promise<void> {
    const path = await pathTo("draft");
    toast("Drafting the document…");
    const changed = await post<number>(path, {});
    await workbench.go(workbench.opened.id, "replace");
    toast(changed ? `Drafted ${counted(changed, "sentence")}.` : "The draft is as it was.");
  }

  async function showWhole(title?: string): Promise<void> {
    const [all, { svg, problems }] = await Promise.all([
      names(),
      get<Whole>(await pathTo("document")),
    ]);
    const link = (label: string, id: number) =>
      button(
        h("bdi", {}, label),
        () => {
          modal.close();
          return workbench.visit(id);
        },
        { class: "quiet" },
      );
    const rows = all
      .sort((one, other) => other.spans - one.spans)
      .map(({ first, sentence_id, spans }) =>
        h(
          "tr",
          {},
          h("td", {}, link(first.text, sentence_id)),
          h("td", {}, first.kind),
          h("td", {}, String(spans)),
        ),
      );
    const headings = ["First mention", "Type", "Mentions"].map((each) => h("th", {}, each));
    const faults = problems.map(({ number, sentence_id, message }) =>
      h("li", {}, link(`Sentence ${number}`, sentence_id), ...prose(message)),
    );
    const picture = svg ? staticPicture(svg) : h("p", { class: "muted" }, "No links yet.");
    const table = h("table", {}, h("thead", {}, h("tr", {}, ...headings)), h("tbody", {}, ...rows));
    const modal = dialog(
      title ?? `Entities of this document (${all.length})`,
      "huge",
      faults.length > 0 && h("ul", { class: "document-problems" }, ...faults),
      h(
        "div",
        { class: "whole-document" },
        !title && h("div", { class: "entities" }, table),
        h("div", { tabindex: 0, role: "group", "aria-label": "Picture of the document" }, picture),
      ),
    );
  }

  Object.assign(surroundings, {
    sentenceId: () => workbench.opened.id,
    neighbours: () => pane.neighbours(),
    focus: (focus) => pane.focus(focus),
    names,
    rename,
    undoRename,
    showWhole,
    readStored,
    draft,
  } satisfies typeof surroundings);
}
