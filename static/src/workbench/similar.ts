/** From what is selected to a search for others like it. */

import { post } from "../server";
import type { Workbench } from "./workbench";

export async function findSimilar({ editor, opened }: Workbench): Promise<void> {
  const { edge, chosen } = editor.selection;
  const nodes = edge ? [edge.head, edge.dependent] : chosen;
  const selected = { layer: editor.layerState.layer.name, text: editor.layerState.text, nodes };
  const { url } = await post<{ url: string }>(`/sentences/${opened.id}/similar`, selected);
  location.assign(url);
}
