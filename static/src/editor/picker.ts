/** Choosing a label by typing into a list. */

import { classes, fill, h, percent } from "../dom";
import { popup } from "../overlays";
import { ignoreUnreachable } from "../server";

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
  current?: string;
  /** The list opens without waiting for them, or what is typed meanwhile would be commands. */
  choices?: Choice[] | Promise<Choice[]>;
  /** In place of `choices`, for more than can be listed: those that suit what is typed. */
  search?(typed: string): Promise<Choice[]>;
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
    value: question.opening ?? question.current ?? "",
    role: "combobox",
    "aria-label": question.title,
    "aria-controls": "choices",
    "aria-expanded": true,
    autocomplete: "off",
    spellcheck: "false",
    dir: "auto",
  });
  const { search, choices: known = [] } = question;
  const listed = Boolean(search) || known instanceof Promise || known.length > 0;
  const list = h("ul", {
    id: "choices",
    class: classes({ choices: true, roomy: search }),
    role: "listbox",
    hidden: !listed,
  });
  const caption = h("p", { class: "caption-line" }, question.title);
  const modal = popup(question.title, question.anchor, caption, input, list);
  const { promise, resolve } = Promise.withResolvers<string | null>();
  let offered: Choice[] = [];
  let active = 0;
  let searched: Promise<void> = Promise.resolve();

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
  /** The choices for the newest text are awaited by Enter, however fast it follows. */
  const offer = (typed: string, arrange: (choices: Choice[]) => void) => {
    const found = search?.(typed) ?? known;
    if (Array.isArray(found)) return arrange(found);
    // While the server is away, what is typed can still be chosen.
    const mine = found.catch(ignoreUnreachable).then((choices) => {
      if (mine === searched) arrange(choices ?? []);
    });
    searched = mine;
  };
  const narrow = () => {
    const typed = input.value.trim();
    offer(typed, (choices) => {
      offered = (search ? withTyped : matches)(question, choices, typed);
      highlight(0);
    });
  };

  input.addEventListener("input", narrow);
  input.addEventListener("keydown", (event) => {
    const choice = offered[active];
    if (event.key === "ArrowDown") highlight(active + 1);
    else if (event.key === "ArrowUp") highlight(active - 1);
    else if (event.key === "Enter" && !event.isComposing) {
      input.readOnly = true;
      void searched.then(() => choose(offered[active]));
    } else if (event.key === "Tab" && choice) {
      input.value = (choice.value ?? choice.label) + (question.separator ?? "");
      narrow();
    } else return;
    event.preventDefault();
  });
  modal.addEventListener("close", () => resolve(null));

  if (question.opening === undefined) {
    offer("", (choices) => {
      offered = withCurrent(choices, question.current);
      highlight(offered.findIndex(({ label, value = label }) => value === question.current));
    });
  } else narrow();
  const end = input.value.length;
  input.setSelectionRange(question.opening || question.separator ? end : 0, end);
  return promise;
}

function withCurrent(choices: Choice[], current?: string): Choice[] {
  const listed = choices.some(({ label, value = label }) => value === current);
  return listed || !current ? choices : [{ label: current }, ...choices];
}

function matches(question: Question, choices: Choice[], text: string): Choice[] {
  const { separator } = question;
  if (!text)
    return question.current === undefined
      ? choices
      : [{ label: "", hint: "leave it empty" }, ...choices];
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
  return withTyped(question, found, text, !sought);
}

/** A list that is `unfinished` ends in its separator. */
function withTyped(question: Question, found: Choice[], text: string, unfinished = false) {
  const exact = found.filter(({ label, value = label }) => value === text);
  if (exact.length) return [...exact, ...found.filter((choice) => !exact.includes(choice))];
  if (!text || question.typed === "never") return found;
  const typed = { label: unfinished ? text.slice(0, -1) : text, hint: "as typed" };
  return question.typed === "first" || unfinished ? [typed, ...found] : [...found, typed];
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
    h("span", { class: "muted clipped", title: choice.hint }, choice.hint),
    choice.chance !== undefined && h("span", { class: "muted" }, percent(choice.chance)),
  );
}
