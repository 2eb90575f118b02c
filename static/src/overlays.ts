/** The toast, dialogs, and pop-ups beside an element. */

import { button, byId, type Child, fill, h, prose } from "./dom";
import { Refusal, Unreachable } from "./server";

const TOAST_MILLISECONDS = 5000;
const MARGIN = 8;

let toastTimer: number | undefined;

export function toast(message: string, action?: [label: string, run: () => unknown]): void {
  const element = byId("toast");
  const offer =
    action &&
    button(action[0], () => {
      element.hidden = true;
      return action[1]();
    });
  fill(element, ...prose(message.charAt(0).toUpperCase() + message.slice(1)), offer);
  // As a popover it shows above any open dialog.
  element.hidden = false;
  element.popover = "manual";
  element.togglePopover(false);
  element.showPopover();
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => {
    element.hidden = true;
  }, TOAST_MILLISECONDS);
}

/** A failed request that nothing else dealt with is told to the user. */
export function reportFailedRequests(): void {
  addEventListener("unhandledrejection", (event) => {
    const known = event.reason instanceof Refusal || event.reason instanceof Unreachable;
    if (known) toast(event.reason.message);
    if (known || event.reason?.name === "AbortError") event.preventDefault();
  });
}

function openModal(attributes: Record<string, string>, children: Child[]): HTMLDialogElement {
  const modal = h("dialog", attributes, ...children);
  modal.addEventListener("close", () => modal.remove());
  modal.addEventListener("mousedown", ({ clientX: x, clientY: y }) => {
    const box = modal.getBoundingClientRect();
    if (x < box.left || x > box.right || y < box.top || y > box.bottom) modal.close();
  });
  document.body.append(modal);
  modal.showModal();
  return modal;
}

export function dialog(title: string, size: "small" | "large" | "huge", ...children: Child[]) {
  const header = h(
    "header",
    { class: "row" },
    h("h2", {}, title),
    h("span", { class: "spacer" }),
    button("Close", () => modal.close(), { class: "quiet" }),
  );
  const modal = openModal({ class: size, "aria-label": title }, [header, ...children]);
  return modal;
}

/** A dialog without a heading. `look` is its CSS class. */
export function panel(title: string, look: string, ...children: Child[]): HTMLDialogElement {
  return openModal({ class: look, "aria-label": title }, children);
}

/** Resolves to whether the person agrees. Enter does, and Escape does not. */
export function confirmed(title: string, question: string, action: string): Promise<boolean> {
  const agree = button(action, () => modal.close("yes"), { class: "primary", autofocus: true });
  const cancel = button("Cancel", () => modal.close());
  const actions = h("div", { class: "row" }, h("span", { class: "spacer" }), cancel, agree);
  const modal = dialog(title, "small", h("p", {}, ...prose(question)), actions);
  // The Enter that led here may still be held down, or be part of Ctrl+Enter once more.
  modal.onkeydown = (event) => {
    if (event.key === "Enter" && (event.repeat || event.ctrlKey || event.metaKey))
      event.preventDefault();
  };
  return new Promise((resolve) => {
    modal.addEventListener("close", () => resolve(modal.returnValue === "yes"));
  });
}

export function popup(title: string, anchor: DOMRect, ...children: Child[]): HTMLDialogElement {
  const modal = panel(title, "popup", ...children);
  const { offsetWidth: width, offsetHeight: height } = modal;
  const fitsBelow = anchor.bottom + height + MARGIN < innerHeight;
  const top = fitsBelow ? anchor.bottom + MARGIN / 2 : anchor.top - height - MARGIN / 2;
  const left = Math.min(anchor.left - MARGIN, innerWidth - width - MARGIN);
  modal.style.inset = `${Math.max(top, MARGIN)}px auto auto ${Math.max(left, MARGIN)}px`;
  return modal;
}
