/** Asking why a sentence is skipped. */

import { h } from "../dom";
import { dialog } from "../overlays";

/** Resolves to null if the person thinks better of it. */
export function askWhy(): Promise<string | null> {
  return new Promise((resolve) => {
    const reason = h("input", { dir: "auto", autofocus: true, maxlength: 1000 });
    const label = h("label", {}, "Why? A reason reaches the reviewer.", reason);
    const skip = h("button", { class: "primary" }, "Skip", h("kbd", {}, "Enter"));
    const form = h(
      "form",
      { class: "stack", method: "dialog", onsubmit: () => resolve(reason.value) },
      h("div", { class: "fields single" }, label),
      h("div", { class: "row" }, h("span", { class: "spacer" }), skip),
    );
    dialog("Skip this sentence", "small", form).addEventListener("close", () => resolve(null));
  });
}
