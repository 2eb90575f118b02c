/** Choosing a label by typing into a list. */

import { fill, h, percent } from "../dom";
import { popup } from "../overlays";

export interface Choice {
  label: string;
  /** What is chosen, if not the label itself. */
  value?: string;
  hint?: string;
  chance?: number;
}

export interface Question {
  title: string;
  anchor: DOMRect;
  current: string;
  choices: Choice[];
  /** Where what was typed stands among the choices, if it is none of them. */
  typed: "first" | "last" | "never";
  /** For a value that is a list of choices. */
  separator?: string;
  /** What has been typed already. */
  opening?: string;
}

/** Resolves to null if the person backs out. */
export function pick(question: Question): Promise<string | null> {
  const input = h("input", {
    value: question.opening ?? question.current,
    role: "combobox",
    "aria-label": question.title,
    "aria-controls": "choices",
    "aria-expanded": true,
    autocomplete: "off",
    spellcheck: "false",
    dir: "auto",
  });
  const listed = question.choices.length > 0;
  const list = h("ul", { id: "choices", class: "choices", role: "listbox", hidden: !listed });
  const caption = h("p", { class: "caption-line" }, question.title);
  const modal = popup(question.title, question.anchor, caption, input, list);
  const { promise, resolve } = Promise.withResolvers<string | null>();
  let offered: Choice[] = [];
  let active = 0;

  const choose = (choice?: Choice) => {
    resolve(choice ? (choice.value ?? choice.label) : null);
    modal.close();
  };
  const highlight = (number: number) => {
    active = Math.max(0, Math.min(number, offered.length - 1));
    fill(list, ...offered.map((choice, n) => option(choice, n, n === active, choose)));
    input.setAttribute("aria-activedescendant", `choice-${active}`);
    list.children[active]?.scrollIntoView({ block: "nearest" });
  };
  const narrow = () => {
    offered = matches(question, input.value.trim());
    highlight(0);
  };

  input.addEventListener("input", narrow);
  input.addEventListener("keydown", (event) => {
    const choice = offered[active];
    if (event.key === "ArrowDown") highlight(active + 1);
    else if (event.key === "ArrowUp") highlight(active - 1);
    else if (event.key === "Enter" && !event.isComposing) choose(choice);
    else if (event.key === "Tab" && choice) {
      input.value = (choice.value ?? choice.label) + (question.separator ?? "");
      narrow();
    } else return;
    event.preventDefault();
  });
  modal.addEventListener("close", () => resolve(null));

  if (question.opening === undefined) {
    offered = withCurrent(question);
    highlight(offered.findIndex(({ label, value = label }) => value === question.current));
  } else narrow();
  const end = input.value.length;
  input.setSelectionRange(question.opening || question.separator ? end : 0, end);
  return promise;
}

function withCurrent({ choices, current }: Question): Choice[] {
  const listed = choices.some(({ label, value = label }) => value === current);
  return listed || !current ? choices : [{ label: current }, ...choices];
}

function matches(question: Question, text: string): Choice[] {
  const { choices, separator } = question;
  if (!text) return [{ label: "", hint: "leave it empty" }, ...choices];
  const cut = separator ? text.lastIndexOf(separator) + 1 : 0;
  const [kept, sought] = [text.slice(0, cut), text.slice(cut).toLowerCase()];
  const rank = ({ label, value = label, hint = "" }: Choice) =>
    [
      value === text.slice(cut),
      value.toLowerCase() === sought,
      label.toLowerCase().startsWith(sought),
      label.toLowerCase().includes(sought),
      hint.toLowerCase().includes(sought),
    ].indexOf(true);
  const found = choices
    .filter((choice) => rank(choice) >= 0 && !(separator && choice.label.includes(separator)))
    .sort((one, other) => rank(one) - rank(other))
    .map((choice) => (kept ? { label: choice.label, value: kept + choice.label } : choice));
  const exact = found.some(({ label, value = label }) => value === text);
  if (exact || question.typed === "never") return found;
  const typed = { label: sought ? text : text.slice(0, -1), hint: "as typed" };
  return question.typed === "first" || !sought ? [typed, ...found] : [...found, typed];
}

function option(choice: Choice, number: number, active: boolean, choose: (c: Choice) => void) {
  return h(
    "li",
    {
      id: `choice-${number}`,
      role: "option",
      "aria-selected": active,
      onclick: () => choose(choice),
    },
    h("b", { dir: "auto" }, choice.label),
    h("span", { class: "muted clipped" }, choice.hint),
    choice.chance !== undefined && h("span", { class: "muted" }, percent(choice.chance)),
  );
}
