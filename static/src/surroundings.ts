/** What the editor of a layer whose scope is the document may ask of the page around it. */

import type { LayerState } from "./editor/layer-state";

export interface NamedSpan {
  words: number[];
  name: string;
  kind: string;
  text: string;
  /** The relations that lead from it. */
  links?: [label: string, target: string][];
  continued?: boolean;
}

/** One of the document's names, with the first span that has it. */
export interface Named {
  first: NamedSpan;
  sentence_id: number;
  spans: number;
}

export interface Renaming {
  old: string;
  new: string;
  kind?: string;
  from_word?: number;
}

/** The name to light in the document, and what a click on one of its spans does. */
export interface Focus {
  name?: string;
  take?(span: NamedSpan): unknown;
  /** Further names to light. */
  linked?: string[];
  /** The sentence's spans, where its graph's labels are not their names. */
  spans?: NamedSpan[];
  describe?(span: NamedSpan): string;
}

interface Surroundings {
  /** Null where a sentence is edited apart from any document, as in a course. */
  sentenceId(): number | null;
  neighbours(): { before: NamedSpan[]; after: NamedSpan[] };
  names(): Promise<Named[]>;
  rename(renaming: Renaming): Promise<void>;
  /** Takes back the person's last renaming in the document. */
  undoRename(): Promise<void>;
  focus(focus: Focus): void;
  /** With a title, only the problems and the picture are shown. */
  showWhole(title?: string): Promise<void>;
  readStored(): Promise<void>;
  draft(): Promise<void>;
}

/** Those of a sentence by itself, until the workbench puts its document in their place. */
export const surroundings: Surroundings = {
  sentenceId: () => null,
  neighbours: () => ({ before: [], after: [] }),
  names: async () => [],
  rename: async () => {},
  undoRename: async () => {},
  focus() {},
  showWhole: async () => {},
  readStored: async () => {},
  draft: async () => {},
};

export function spansOf({ graph }: LayerState): NamedSpan[] {
  return graph.nodes.map(({ words, label, features, caption }) => ({
    words,
    name: label,
    kind: features.type ?? "",
    text: caption ?? "",
  }));
}
