/** A part of a page that takes the server a while, with its progress. */

import { byId, fill, h, prose } from "./dom";
import { jsonLines, newestOnly, request } from "./server";

interface Report {
  share?: number;
  part?: string;
}

const freshSignal = newestOnly();

export async function fetchAwaited(): Promise<void> {
  const place = byId("awaited");
  const signal = freshSignal();
  try {
    let last: Report = {};
    for await (last of jsonLines<Report>(await request(place.dataset.url ?? "", { signal }))) {
      place.querySelector("progress")?.setAttribute("value", String(last.share ?? 1));
    }
    if (last.part === undefined) throw new Error("The server broke off. Reload to try again.");
    place.innerHTML = last.part;
  } catch (error) {
    if (signal.aborted) return;
    fill(place, h("p", { class: "notice bad" }, ...prose((error as Error).message)));
  }
}
