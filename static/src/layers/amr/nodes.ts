/** Finding one's way in an AMR's graph. */

import type { EditorContext } from "../../editor/layer-editor";
import type { LayerState } from "../../editor/layer-state";
import type { Edge, GraphNode } from "../../types";

/** The edge by which a node hangs, unless it is the top. */
export function edgeTo({ layerState }: EditorContext, node?: GraphNode): Edge | undefined {
  return layerState.graph.edges.find(
    (e) => e.dependent === node?.id && e.kind === "arc" && e.label,
  );
}

/** The named entity that a node is, or whose name or `:wiki` it is part of. */
export function entityOf(editor: EditorContext, node?: GraphNode): GraphNode | undefined {
  const { layerState } = editor;
  if (!node || below(layerState, node, ":name")) return node;
  const edge = edgeTo(editor, node);
  const head = edge && layerState.node(edge.head);
  const isPart = [":name", ":wiki"].includes(edge?.label ?? "") || head?.label === "name";
  return isPart ? entityOf(editor, head) : undefined;
}

function below({ graph }: LayerState, node: GraphNode, role: string): GraphNode | undefined {
  const edge = graph.edges.find(({ head, label }) => head === node.id && label === role);
  return graph.nodes.find(({ id }) => id === edge?.dependent);
}

/** The words of an entity's name. */
export function partsOf(layerState: LayerState, entity: GraphNode): string[] {
  const id = below(layerState, entity, ":name")?.id;
  const edges = layerState.graph.edges.filter(({ head }) => head === id);
  return edges.map(({ dependent }) => layerState.label(dependent).replace(/^"|"$/g, ""));
}
