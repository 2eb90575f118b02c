/** The words that can evoke a frame. */

import { type LayerState, wordNumber } from "../../editor/layer-state";
import { ignoreAbsence } from "../../server";

export interface Target {
  text: string;
  words: string[];
}

const known = new WeakMap<LayerState, Target[]>();

export function targetsOf(layerState: LayerState): Promise<Target[]> {
  return layerState.remembered("targets", async () => {
    const found = await layerState.suggest({ kind: "targets" });
    const targets = found.map(({ label, value }) => ({ text: label, words: value.split(" ") }));
    known.set(layerState, targets);
    layerState.onView();
    return targets;
  });
}

/** There are none until the server has answered, and then the layer is drawn again. */
export function evokingWords(layerState: LayerState): number[] {
  targetsOf(layerState).catch(ignoreAbsence);
  const ids = known.get(layerState)?.flatMap(({ words }) => words) ?? [];
  return ids.flatMap((id) => wordNumber(id) ?? []);
}
