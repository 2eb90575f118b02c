/** The command palette: every action by name, with its key. */

import { classes, fill, h } from "./dom";
import { panel, toast } from "./overlays";
import type { Shortcut } from "./shortcuts";

export interface Action extends Shortcut {
  group: string;
  /** What must be done first, if it cannot be run now. */
  obstacle?: string;
}

/** Those whose words begin with what is typed, and then those that hold it anywhere. */
function matching(actions: Action[], typed: string): Action[] {
  const sought = typed.toLowerCase().split(/\s+/).filter(Boolean);
  const rank = ({ label, group, obstacle }: Action) => {
    const words = label.toLowerCase().split(/[^\p{L}\p{N}]+/u);
    const found = [
      sought.every((part) => words.some((word) => word.startsWith(part))),
      sought.every((part) => `${label} ${group}`.toLowerCase().includes(part)),
    ].indexOf(true);
    return found < 0 ? found : found + (obstacle ? 2 : 0);
  };
  return actions.filter((action) => rank(action) >= 0).sort((a, b) => rank(a) - rank(b));
}

export function showPalette(actions: Action[]): void {
  const input = h("input", {
    role: "combobox",
    placeholder: "Type what you want to do",
    "aria-label": "Command",
    "aria-controls": "actions",
    "aria-expanded": true,
    autocomplete: "off",
    spellcheck: "false",
  });
  const list = h("ul", {
    id: "actions",
    class: "choices",
    role: "listbox",
    "aria-label": "Commands",
    tabindex: -1,
  });
  const none = h("p", { class: "caption-line", role: "status" });
  const modal = panel("Commands", "palette", input, list, none);
  let offered: Action[] = [];
  let active = 0;

  const run = (action?: Action) => {
    if (!action) return;
    // Closing gives the focus back first, since many actions move it.
    modal.close();
    return action.obstacle ? toast(action.obstacle) : action.run();
  };
  const row = (action: Action, number: number) =>
    h(
      "li",
      {
        id: `action-${number}`,
        role: "option",
        class: classes({ barred: action.obstacle }),
        "aria-selected": number === active,
        onclick: () => run(action),
      },
      h("b", {}, action.label),
      h(
        "span",
        { class: "muted clipped" },
        action.group,
        action.obstacle && `. ${action.obstacle}`,
      ),
      h("span", { class: "key" }, action.keys[0] && h("kbd", {}, action.keys[0])),
    );
  const highlight = (number: number) => {
    active = offered.length && (number + offered.length) % offered.length;
    fill(list, ...offered.map(row));
    none.textContent = offered.length ? "" : "No command has that name.";
    input.setAttribute("aria-activedescendant", offered.length ? `action-${active}` : "");
    list.children[active]?.scrollIntoView({ block: "nearest" });
  };
  input.oninput = () => {
    offered = matching(actions, input.value);
    highlight(0);
  };
  input.onkeydown = (event) => {
    if (event.key === "ArrowDown") highlight(active + 1);
    else if (event.key === "ArrowUp") highlight(active - 1);
    else if (event.key === "Enter" && !event.isComposing) void run(offered[active]);
    else return;
    event.preventDefault();
    // The page's own keys would take this Enter too, now that no dialog is open.
    event.stopPropagation();
  };
  offered = matching(actions, "");
  highlight(0);
}
