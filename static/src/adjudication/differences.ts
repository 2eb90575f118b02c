/** The sentence, the list of differences, and what is wrong with the result so far. */

import { button, byId, type Child, classes, counted, fill, h, prose } from "../dom";
import type { Adjudication } from "./state";
import type { Clash, Question } from "./types";

export function drawWords({ setup, state, open }: Adjudication): void {
  const words = setup.sentence_data.sentence.tokens.flatMap((t) =>
    t.parts.length ? t.parts : [t.form],
  );
  const disputed = new Set(open.flatMap((number) => setup.questions[number]?.words ?? []));
  const current = setup.questions[state.current]?.words ?? [];
  const word = (form: string, number: number) => {
    const looks = { word: true, doubtful: disputed.has(number), lit: current.includes(number) };
    return h("span", { class: classes(looks) }, h("bdi", {}, form));
  };
  fill(byId("words"), ...words.map(word));
}

export function drawVersions(adjudication: Adjudication): void {
  const buttons = adjudication.setup.versions.map(({ author }, version) => {
    const title = `Take this version in all open differences (Shift+${version + 1})`;
    const onclick = () => adjudication.choose(adjudication.open, [version]);
    return h("button", { class: "quiet", title, onclick }, key(version), h("bdi", {}, author));
  });
  fill(byId("versions"), ...buttons);
}

export function drawDifferences(adjudication: Adjudication): void {
  const { setup, state, open } = adjudication;
  const total = setup.questions.length;
  const tally = open.length
    ? `${open.length} of ${counted(total, "difference")} to decide`
    : total
      ? "All differences are decided"
      : "The versions differ only in how they are written";
  byId("tally").textContent = tally + (state.edited ? " · edited" : "");
  fill(byId("differences"), ...setup.questions.map((q, n) => entry(adjudication, q, n)));
  byId("differences").children[state.current]?.scrollIntoView({ block: "nearest" });
}

export function drawFindings({ setup, outcome, clashes }: Adjudication): void {
  const inWords = (clash: Clash) =>
    clash.flatMap(({ text, values }, number): Child[] => [
      number > 0 && (number === clash.length - 1 ? " and " : ", "),
      h("code", {}, text),
      ` (${values.map((version) => setup.versions[version]?.author).join(", ")})`,
    ]);
  const notice = (tone: string, ...text: Child[]) => h("p", { class: `notice ${tone}` }, ...text);
  const problems = outcome?.problems ?? [];
  const errors = problems.filter(({ severity }) => severity === "error");
  fill(
    byId("findings"),
    ...errors.map(({ message }) => notice("bad", "This cannot be final: ", ...prose(message))),
    ...clashes.map((clash) => notice("careful", "Conflict: ", ...inWords(clash))),
    ...(errors.length ? [] : problems).map(({ message }) => notice("careful", ...prose(message))),
  );
}

function key(version: number): HTMLElement {
  return h("kbd", {}, String(version + 1));
}

function entry(adjudication: Adjudication, question: Question, number: number): HTMLElement {
  const { choices, current } = adjudication.state;
  const taken = choices[number];
  const here = (act: () => unknown) => (event?: Event) => {
    event?.stopPropagation();
    adjudication.goTo(number);
    return act();
  };
  const options = question.options.map(({ versions, says }) => {
    const lines = says.map((line) => h("bdi", { dir: "ltr" }, line));
    const isMerged = (taken?.length ?? 0) > 1;
    const pressed = isMerged ? says.length > 0 : versions.some((n) => taken?.includes(n));
    return h(
      "button",
      {
        "aria-pressed": pressed,
        title: versions.map((n) => adjudication.setup.versions[n]?.author).join(", "),
        onclick: here(() => adjudication.choose([number], versions.slice(0, 1))),
      },
      ...versions.map(key),
      h("span", { class: "says" }, ...(lines.length ? lines : [h("i", {}, "nothing")])),
    );
  });
  const allSpeak = question.options.every(({ says }) => says.length);
  const isLeftOut = taken?.length === 0;
  const other = (label: string, name: string, pressed: boolean, act: () => unknown) =>
    button(h("span", {}, h("kbd", {}, name), ` ${label}`), here(act), {
      class: classes({ quiet: true, other: !pressed }),
      "aria-pressed": pressed,
    });
  return h(
    "li",
    {
      class: classes({ decided: taken }),
      "aria-current": number === current,
      onclick: here(() => {}),
    },
    h(
      "span",
      { class: "subject" },
      h("b", {}, h("bdi", {}, question.subject)),
      h("span", { class: "muted" }, ` ${question.aspect}`),
    ),
    h(
      "span",
      { class: "options" },
      ...options,
      (allSpeak || isLeftOut) &&
        !question.essential &&
        other("neither", "X", isLeftOut, () => adjudication.choose([number], [])),
    ),
  );
}
