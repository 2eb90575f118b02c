/** A sentence's text with its named spans marked, one inside another. */

import { type Child, h } from "../dom";
import type { NamedSpan } from "../surroundings";

/** `offsets` are those of the words, in code points. A span that crosses another is cut short. */
export function markedText(
  text: string,
  offsets: [start: number, end: number][],
  spans: NamedSpan[],
  attributesOf: (span: NamedSpan) => Parameters<typeof h>[1],
): Child[] {
  const letters = [...text];
  const waiting = spans
    .filter(({ words }) => words.length && words.every((word) => offsets[word]))
    .map((span) => ({
      span,
      start: offsets[Math.min(...span.words)]?.[0] ?? 0,
      end: offsets[Math.max(...span.words)]?.[1] ?? 0,
    }))
    .sort((one, other) => one.start - other.start || other.end - one.end);
  const between = (from: number, to: number): Child[] => {
    const parts: Child[] = [];
    let at = from;
    for (let next = waiting[0]; next && next.start < to; next = waiting[0]) {
      waiting.shift();
      const [start, end] = [Math.max(next.start, at), Math.min(next.end, to)];
      parts.push(letters.slice(at, start).join(""));
      parts.push(h("span", attributesOf(next.span), ...between(start, end)));
      at = Math.max(end, at);
    }
    return [...parts, letters.slice(at, to).join("")];
  };
  return between(0, letters.length);
}
