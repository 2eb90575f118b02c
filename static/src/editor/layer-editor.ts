/** The contract between the editor and a layer: what each may ask of the other. */

import type { Extension } from "@codemirror/state";
import type { Child } from "../dom";
import type { Edge, Edit, GraphNode, Proposal } from "../types";
import type { LayerState, Request } from "./layer-state";
import type { Choice } from "./picker";
import type { Selection } from "./selection";

/** The part of the editor that commands, gestures and help can use. */
export interface EditorContext {
  /** One for each layer of the sentence. */
  readonly states: LayerState[];
  /** The layer on show. */
  readonly layerState: LayerState;
  readonly layerEditor: LayerEditor;
  readonly selection: Selection;
  /** Whether the text has the focus. */
  readonly typing: boolean;
  layerEditorOf(layerState: LayerState): LayerEditor;
  edit(edit: Edit, confirms?: string): Promise<void>;
  ask(request: Request | (() => Promise<Request>), confirms?: string): Promise<void>;
  accept(slots: string[]): void;
  amend(changes: Partial<Proposal>): void;
  link(dependent: string, head: string, secondary: boolean): void;
  boxOf(id: string, within?: "picture" | "strip"): DOMRect;
}

/** What one layer adds to the editor. `layers/index.ts` lists them. */
export interface LayerEditor {
  textTitle: string;
  placeholder: string;
  /** Shown above the picture while nothing is selected. */
  hint: string;
  /** The same, while something is. */
  prompt?(editor: EditorContext): string;
  /** Syntax highlighting: each named group is a CSS class. */
  colours: RegExp;
  /** Examples of the notation, for the help pane and the list of keys. */
  cheatSheet: [written: string, meaning: string][];
  commands: Command[];
  /** In place of the usual one, which accepts what the parser said of the chosen nodes. */
  accept?: Command;
  /** Columns for a table that can stand in for the text. */
  table?: Column[];
  /** Whether its `graph` picture stands over a row of words, as arcs do. */
  overWords?: boolean;
  /** Whether its text follows the sentence's words, and so runs in their direction. */
  runningText?: boolean;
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
  help?(editor: EditorContext, id: string | null): Promise<Child[] | null>;
  helpsOnHover?: boolean;
  /** Whether a drag passes over words, rather than from one node to another. */
  dragSelectsWords?: boolean;
  /** If so, whether one from this node leads to another all the same. */
  dragsFrom?(node: string): boolean;
  /** Each returns whether it has dealt with the click or the drag. If not, nodes are linked. */
  activate?(editor: EditorContext, id: string, secondary: boolean): boolean;
  drag?(editor: EditorContext, from: string, to: string, shifted: boolean): boolean;
  /** What joining two nodes does. It is `secondary` while Alt is held. */
  link?(editor: EditorContext, dependent: string, head: string, secondary: boolean): Promise<void>;
  openEdge?(editor: EditorContext, edge: Edge): unknown;
  openNode?(editor: EditorContext, node: GraphNode): unknown;
  openCaption?(editor: EditorContext, node: string): unknown;
  /** After each new view or selection: fills `#under-text` and `#over-picture`. */
  follow?(editor: EditorContext): void;
  summary?(measures: Record<string, unknown>): string;
  /** By CSS class, the words that get it. */
  markWords?(layerState: LayerState): Record<string, number[]>;
  /** Each word's MISC cell, for the glosses in it. */
  misc?(layerState: LayerState): string[];
}

/** An action with a key, and with a button while it applies. */
export interface Command {
  key: string;
  label: string;
  /** Whether the help pane shows it, so that it needs no button. */
  unlisted?: boolean;
  /** Whether it is one of the parser's next best, which stand beside the count of doubts. */
  isAlternative?: boolean;
  applies(editor: EditorContext): boolean;
  run(editor: EditorContext): unknown;
}

/** A feature of nodes, as a column of the word table or a list to choose from. */
export interface Column {
  key: string;
  title: string;
  separator?: string;
  /** For a column that is not a plain feature: its cell, and all that it can be. */
  cell?(layerState: LayerState, node: GraphNode): { value: string; shown: string };
  choices?(layerState: LayerState, node: GraphNode): Choice[];
}
