/** What each version reads as in English, and what the result does once all is decided. */

import { byId, fill } from "../dom";
import { generatedSentence } from "../generated-sentence";
import type { Adjudication } from "./state";

export function drawReadings({ setup, outcome }: Adjudication): void {
  const versions = setup.versions.map(
    ({ author, words }) =>
      words?.length && generatedSentence(words, `${author}’s version reads as`),
  );
  const result = outcome?.words?.length && generatedSentence(outcome.words, "The result reads as");
  fill(byId("readings"), ...[...versions, result].map((line) => line || null));
  // Only the result's nodes are those of the picture.
  if (!result) return;
  result.onpointerover = ({ target }) => light(result, (target as HTMLElement).dataset.node);
  result.onpointerleave = () => light(result);
}

function light(sentence: HTMLElement, node?: string): void {
  for (const within of [sentence, byId("overlay")]) {
    for (const element of within.querySelectorAll<HTMLElement>("[data-node]"))
      element.classList.toggle("lit", element.dataset.node === node);
  }
}
