/** UMR's editor: AMR's, with attributes, and links to the rest of the document. */

import type { EditorContext, LayerEditor } from "../editor/layer-editor";
import { type Choice, pick } from "../editor/picker";
import { surroundings } from "../surroundings";
import type { Edge, GraphNode } from "../types";
import { amr } from "./amr";
import { atRest, on, single } from "./commands";

const concept = (editor: EditorContext) => single(editor)?.kind === "concept" && single(editor);
const chosenLink = ({ selection: { edge } }: EditorContext) => edge?.kind === "secondary" && edge;

function choose(
  editor: EditorContext,
  node: GraphNode,
  title: string,
  choices: Promise<Choice[]>,
  current?: string,
) {
  return pick({ title, anchor: editor.boxOf(node.id), choices, current, typed: "never" });
}

function attribute(role: string, title: string) {
  return async (editor: EditorContext, node: GraphNode) => {
    const { layerState } = editor;
    const edge = layerState.graph.edges.find(
      ({ head, label }) => head === node.id && label === role,
    );
    const current = layerState.node(edge?.dependent ?? "")?.label ?? "";
    const choices = layerState.suggest({ kind: "attribute", nodes: [role] });
    const value = await choose(editor, node, `${title} of “${node.label}”`, choices, current);
    if (value !== null)
      await editor.edit({ action: "attribute", nodes: [node.id], key: role, value });
  };
}

/** Constants first, then this sentence's concepts, and then the document's, the nearest first. */
async function otherEnds(
  editor: EditorContext,
  node: GraphNode,
  relation: string,
): Promise<Choice[]> {
  const { layerState } = editor;
  const [constants, names] = await Promise.all([
    layerState.suggest({ kind: "constant", nodes: [relation] }),
    surroundings.names(),
  ]);
  const own = layerState.graph.nodes.filter((other) => other.kind === "concept" && other !== node);
  const isHere = ({ sentence_id }: (typeof names)[number]) =>
    sentence_id === surroundings.sentenceId();
  const here = names.some(isHere) ? names.findIndex(isHere) : names.length;
  const others = [
    ...names.slice(0, here).reverse(),
    ...names.slice(here).filter((each) => !isHere(each)),
  ];
  return [
    ...constants,
    ...own.map(({ label, id }) => ({ label, value: id, hint: "in this sentence" })),
    ...others.map(({ first }) => ({ label: first.kind, value: first.name, hint: first.text })),
  ];
}

async function link(editor: EditorContext, node: GraphNode) {
  const relations = editor.layerState.suggest({ kind: "relation", nodes: [] });
  const key = await choose(editor, node, `A link whose second end is “${node.label}”`, relations);
  const value =
    key &&
    (await choose(
      editor,
      node,
      `Its first end: … ${key} ${node.label}`,
      otherEnds(editor, node, key),
    ));
  if (key && value) await editor.edit({ action: "link", nodes: [node.id], key, value });
}

function unlink(editor: EditorContext, { head, dependent, label }: Edge) {
  return editor.edit({ action: "unlink", nodes: [head, dependent], value: label });
}

export const umr: LayerEditor = {
  ...amr,
  hint: "Edit the graph as an AMR. Select a concept for its aspect, or to link it to the document.",
  cheatSheet: [
    ...amr.cheatSheet,
    [":aspect state", "an attribute"],
    ["(s1r :after l)", "a link: l comes after sentence 1's r"],
  ],
  commands: [
    on(chosenLink, "Delete", "Remove link", unlink),
    on(concept, "D", "Link", link),
    on(concept, "S", "Aspect", attribute(":aspect", "Aspect")),
    on(concept, "O", "Modal strength", attribute(":modal-strength", "Modal strength")),
    on(concept, "@", "Person", attribute(":refer-person", "Person")),
    on(concept, "#", "Number", attribute(":refer-number", "Number")),
    ...amr.commands.map((command) => ({
      ...command,
      applies: (editor: EditorContext) => !chosenLink(editor) && command.applies(editor),
    })),
    on(atRest, "D", "Draft the rest again", () => surroundings.draft()),
    on(atRest, "Q", "Document graph", () => surroundings.showWhole("Document graph")),
  ],
  follow: undefined,
  openEdge: (editor, edge) => edge.kind === "secondary" || amr.openEdge?.(editor, edge),
};
