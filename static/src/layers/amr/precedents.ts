/** How the corpus has annotated a word before. */

import type { LayerState } from "../../editor/layer-state";
import { get } from "../../server";

export interface Precedent {
  fragment: string;
  uses: number;
  sentence_id: number;
  text: string;
}

export async function precedentsOf(layerState: LayerState, word: string): Promise<Precedent[]> {
  if (layerState.setting.sentenceId === null) return [];
  const query = new URLSearchParams({ word });
  return layerState.remembered(`precedents of ${word}`, () =>
    get(`/live/precedents/${layerState.corpusId}/${layerState.layer.name}?${query}`),
  );
}
