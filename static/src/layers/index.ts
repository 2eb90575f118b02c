/** What each layer's editor adds to the editor. */

import type { Extension } from "@codemirror/state";
import type { Child } from "../dom";
import type { Column } from "../editor/columns";
import type { Editor } from "../editor/editor";
import type { LayerState } from "../editor/layer-state";
import type { Edge, GraphNode, LayerInfo } from "../types";
import { amr } from "./amr";
import { frames } from "./frames";
import { gfl } from "./gfl";
import { semdep } from "./semdep";
import { entities, mwe, ownScheme, supersenses } from "./spans";
import { tags } from "./tags";
import { textOnly } from "./text-only";
import { trees } from "./trees";
import { ud } from "./ud";

export interface Command {
  key: string;
  label: string;
  /** Whether the help pane shows it, so that it needs no button. */
  unlisted?: boolean;
  applies(editor: Editor): boolean;
  run(editor: Editor): unknown;
}

export interface LayerEditor {
  textTitle: string;
  placeholder: string;
  /** Shown above the picture while nothing is selected. */
  hint: string;
  /** The same, while something is. */
  prompt?(editor: Editor): string;
  /** Its named groups are classes of the style layer. */
  colours: RegExp;
  crib: [written: string, meaning: string][];
  commands: Command[];
  /** In place of the usual one, which accepts what the parser said of the chosen nodes. */
  accept?: Command;
  /** Columns for a table that can stand in for the text. */
  table?: Column[];
  /** Whether its arcs say which words make a phrase. */
  isSyntax?: boolean;
  /** Whether the parser completes the text in the picture, as it is typed. */
  fragments?: boolean;
  /** Whether a double click on a word writes its name in the text. */
  namesWords?: boolean;
  typing?: Extension;
  /** What has been typed of something that the layer completes. Otherwise words are offered. */
  completes?: RegExp;
  /** For the node or word at the cursor. Null leaves it to the editor. */
  help?(editor: Editor, id: string | null): Promise<Child[] | null>;
  helpsOnHover?: boolean;
  /** Whether a drag passes over words, rather than from one node to another. */
  sweeps?: boolean;
  /** Each returns whether it has dealt with the click or the drag. If not, nodes are linked. */
  activate?(editor: Editor, id: string, secondary: boolean): boolean;
  drag?(editor: Editor, from: string, to: string): boolean;
  /** What joining two nodes does. It is `secondary` while Alt is held. */
  link?(editor: Editor, dependent: string, head: string, secondary: boolean): Promise<void>;
  openEdge?(editor: Editor, edge: Edge): unknown;
  openNode?(editor: Editor, node: GraphNode): unknown;
  openCaption?(editor: Editor, node: string): unknown;
  summary?(measures: Record<string, unknown>): string;
  /** The words that have each of these classes of the style layer. */
  markWords?(layerState: LayerState): Record<string, number[]>;
  glosses?(layerState: LayerState): string[];
}

const EDITORS: Record<string, LayerEditor> = {
  gfl,
  ud,
  frames,
  amr,
  mwe,
  supersenses,
  entities,
  semdep,
  trees,
  tags,
};

export function layerEditorFor(layer: LayerInfo): LayerEditor {
  if (layer.name.startsWith("own-")) return ownScheme(layer);
  return EDITORS[layer.name] ?? textOnly;
}
