/** What each layer's editor adds to the desk. */

import type { Column } from "../desk/columns";
import type { Desk } from "../desk/desk";
import type { Sheet } from "../desk/sheet";
import type { Edge } from "../types";
import { gfl } from "./gfl";
import { tags } from "./tags";
import { ud } from "./ud";

export interface Command {
  key: string;
  label: string;
  applies(desk: Desk): boolean;
  run(desk: Desk): unknown;
}

export interface LayerEditor {
  textTitle: string;
  placeholder: string;
  /** Shown above the picture while nothing is selected. */
  hint: string;
  /** Its named groups are classes of the style sheet. */
  colours: RegExp;
  crib: [written: string, meaning: string][];
  commands: Command[];
  /** Columns for a table that can stand in for the text. */
  table?: Column[];
  /** What joining two nodes does. It is `secondary` while Alt is held. */
  link?(desk: Desk, dependent: string, head: string, secondary: boolean): Promise<void>;
  openEdge?(desk: Desk, edge: Edge): unknown;
  openCaption?(desk: Desk, node: string): unknown;
  summary?(measures: Record<string, unknown>): string;
  glosses?(sheet: Sheet): string[];
}

const EDITORS: Record<string, LayerEditor> = { gfl, ud, tags };

export function editorFor(layer: string): LayerEditor {
  const editor = EDITORS[layer];
  if (!editor) throw new Error(`no editor is registered for the layer ${layer}`);
  return editor;
}
