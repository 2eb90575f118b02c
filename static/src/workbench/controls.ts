/** The workbench's buttons and keys. */

import { byId } from "../dom";
import { showGlosses } from "../glossing-dialog";
import { toggleGuidelines } from "../guidelines";
import { post } from "../server";
import type { Shortcut } from "../shortcuts";
import { showAddableLayers } from "./add-layer";
import { askModel } from "./ask-model";
import { showComments } from "./comments";
import { toggleDocumentStart } from "./document-bounds";
import { showHistory } from "./history";
import { showMetadata } from "./metadata";
import { showTokenTools } from "./token-tools";
import type { Workbench } from "./workbench";

/** Returns the workbench's shortcuts, and makes each one's button do the same. */
export function shortcuts(workbench: Workbench): Shortcut[] {
  const follow = (id: string) => () => location.assign(byId<HTMLAnchorElement>(id).href);
  const controls: [id: string, key: string, label: string, run: () => unknown][] = [
    ["done", "Ctrl+Enter", "Done with this layer, and go on", () => workbench.finish("done")],
    ["skip", "Ctrl+Shift+Enter", "Skip this sentence", () => workbench.finish("skipped")],
    ["next", "PageDown", "Next sentence", () => workbench.step("next_id")],
    ["previous", "PageUp", "Previous sentence", () => workbench.step("previous_id")],
    [
      "show-tokens",
      "T",
      "Split or join sentences and words (tokens)",
      () => showTokenTools(workbench),
    ],
    ["flag", "!", "Flag", () => workbench.toggleFlag()],
    ["show-comments", ";", "Comments and questions", () => showComments(workbench)],
    ["show-metadata", "I", "Metadata and translation", () => showMetadata(workbench)],
    ["show-glosses", "G", "Morphemes and glosses", () => showGlosses(workbench)],
    ["show-history", "H", "History", () => showHistory(workbench)],
    ["find-similar", "/", "Find similar", () => findSimilar(workbench)],
    ["ask-model", "", "Ask the language model", () => askModel(workbench)],
    ["show-guidelines", "U", "Guidelines", toggleGuidelines],
    [
      "toggle-document",
      "Ctrl+B",
      "Show or hide the document",
      () => workbench.documentPane.toggle(),
    ],
    [
      "correct-links",
      "Shift+L",
      "Word links to the source",
      () => workbench.source?.toggleEditing(),
    ],
    [
      "toggle-source",
      "Shift+S",
      "Show or hide the source’s annotation",
      () => workbench.source?.pane?.toggle(),
    ],
    ["add-layer", "", "Add a layer", () => showAddableLayers(workbench)],
    ["export", "", "Export or download the corpus", follow("export")],
    ["all-sentences", "", "List all sentences", follow("all-sentences")],
    ["about-document", "", "This document's id and metadata", follow("about-document")],
    ["all-documents", "", "Documents and the bin", follow("all-documents")],
  ];
  document
    .getElementById("done-as-typed")
    ?.addEventListener("click", () => workbench.finish("done", true));
  const offered = controls.filter(([id]) => document.getElementById(id));
  const buttons = offered.map(([id, key, label, run]) => {
    if (byId(id) instanceof HTMLButtonElement) byId(id).onclick = run;
    return { keys: key ? [key] : [], label, run };
  });
  const label = "Start a document here, or join it to the one before";
  const bounds = { keys: [], label, run: () => toggleDocumentStart(workbench) };
  return workbench.setup.read_only ? buttons : [...buttons, bounds];
}

/** Goes to a search for what is like the selection. */
async function findSimilar({ editor, opened }: Workbench): Promise<void> {
  const { edge, chosen } = editor.selection;
  const nodes = edge ? [edge.head, edge.dependent] : chosen;
  const selected = { layer: editor.layerState.layer.name, text: editor.layerState.text, nodes };
  const { url } = await post<{ url: string }>(`/sentences/${opened.id}/similar`, selected);
  location.assign(url);
}
