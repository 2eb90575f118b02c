/** The box for a query, and the pictures of what it found. */

import { adoptPictures } from "./editor/svg";

export function prepareQuery(): void {
  const box = document.querySelector<HTMLTextAreaElement>("#query");
  box?.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || event.shiftKey || event.isComposing) return;
    event.preventDefault();
    box.form?.requestSubmit();
  });
  const emptyCommands = box?.value.endsWith("{  }");
  const end = (box?.value.length ?? 0) - (emptyCommands ? 2 : 0);
  box?.setSelectionRange(end, end);
  goToQueryError();
  for (const button of document.querySelectorAll<HTMLElement>("button[aria-controls]")) {
    button.onclick = () => {
      const panel = document.getElementById(button.getAttribute("aria-controls") ?? "");
      button.ariaExpanded = String(!panel?.toggleAttribute("hidden"));
    };
  }
}

/** Puts the caret at the query's error. The server counts code points, and the box UTF-16 units. */
export function goToQueryError(): void {
  const box = document.querySelector<HTMLTextAreaElement>("#query");
  const offset = document.querySelector<HTMLElement>(".fault")?.dataset.offset;
  if (!box || offset === undefined) return;
  const at = [...box.value].slice(0, Number(offset)).join("").length;
  box.focus();
  box.setSelectionRange(at, at);
}

/** Scrolls each picture that is larger than its frame to its highlighted part. */
export function scrollToMatches(): void {
  adoptPictures(document);
  for (const frame of document.querySelectorAll(".strip-of-picture")) {
    const boxes = [...frame.querySelectorAll(".changed")].map((lit) => lit.getBoundingClientRect());
    if (!boxes.length) continue;
    const view = frame.getBoundingClientRect();
    const left = Math.min(...boxes.map((box) => box.left));
    const right = Math.max(...boxes.map((box) => box.right));
    const bottom = Math.max(...boxes.map((box) => box.bottom));
    frame.scrollBy((left + right - view.left - view.right) / 2, bottom + 40 - view.bottom);
  }
}
