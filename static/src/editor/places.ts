/** From the server's places, in code points, to the editor's offsets, in UTF-16 units. */

import type { Text } from "@codemirror/state";
import type { Place } from "../types";

export function rangeOf(doc: Text, place: Place): { from: number; to: number } {
  const line = doc.line(Math.min(place.line, doc.lines));
  const points = [...line.text];
  const offset = (count: number) => line.from + points.slice(0, count).join("").length;
  return { from: offset(place.column - 1), to: offset(place.column - 1 + place.length) };
}

/** How many code points come before an offset of the editor. */
export function codePoints(doc: Text, offset: number): number {
  return [...doc.sliceString(0, offset)].length;
}

/** The one stretch in which two texts differ. */
export function smallestChange(before: string, after: string) {
  const [old, now] = [[...before], [...after]];
  let start = 0;
  while (start < old.length && old[start] === now[start]) start++;
  let kept = 0;
  const most = Math.min(old.length, now.length) - start;
  while (kept < most && old.at(-1 - kept) === now.at(-1 - kept)) kept++;
  return {
    from: old.slice(0, start).join("").length,
    to: old.slice(0, old.length - kept).join("").length,
    insert: now.slice(start, now.length - kept).join(""),
  };
}
