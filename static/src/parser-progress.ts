/** Pages that show the parser's progress. */

import { byId } from "./dom";
import { reload } from "./live-parts";

const POLL_MILLISECONDS = 1000;

/** Keeps these parts up to date until the parser has caught up. Says whether it was at work. */
export async function followParser(...parts: string[]): Promise<boolean> {
  const atWork = () => byId("progress").hasAttribute("data-parsing");
  const was = atWork();
  while (atWork()) {
    await new Promise((resolve) => setTimeout(resolve, POLL_MILLISECONDS));
    await reload(...parts).catch(() => {});
  }
  return was;
}
