/** The editor that all layers of labelled spans share. */

import type { Desk } from "../../desk/desk";
import { isOpen } from "../../desk/proposals";
import { wordId } from "../../desk/sheet";
import { counted } from "../../dom";
import type { Command, LayerEditor } from "..";
import { on } from "../commands";
import { chosenSpan, labelSlot, selectedWords, subjectOf } from "./chosen";
import * as gestures from "./gestures";
import { help } from "./help";

export interface SpanLayer extends Pick<LayerEditor, "placeholder" | "hint" | "crib"> {
  /** What one of its spans is called. Without one, they are not counted. */
  noun?: string;
  /** Commands that give a label at once. They come before the desk's own keys. */
  keyed?: Command[];
}

/** The command that gives the chosen words this label. */
export function labelling(key: string, title: string, label: string): Command {
  return on(subjectOf, key, title, (desk, subject) => gestures.label(desk, subject, label));
}

const spanAlone = (desk: Desk) => {
  const span = chosenSpan(desk);
  return (!span?.words.length || !selectedWords(desk).length) && span;
};
const openSpan = (desk: Desk) => {
  const span = spanAlone(desk);
  return span && isOpen(desk.sheet, labelSlot(span)) && span;
};

function reshaping(key: string, title: string, action: string, inside: boolean): Command {
  const spanWithWords = (desk: Desk) => {
    const [span, words] = [chosenSpan(desk), selectedWords(desk)];
    const fits = (id: string) => span?.words.map(wordId).includes(id) === inside;
    return Boolean(span?.words.length) && words.length > 0 && words.every(fits) && span;
  };
  return on(spanWithWords, key, title, (desk, span) =>
    gestures.reshape(desk, action, span, selectedWords(desk)),
  );
}

export function spanEditor({ noun, keyed = [], ...wording }: SpanLayer): LayerEditor {
  const free = (keys: string) => [...keys].find((key) => keyed.every((c) => c.key !== key)) ?? "";
  return {
    ...wording,
    textTitle: "Text",
    colours:
      /(?<faint>(?<!\S)\/\/.*|~\d+)|(?<variable>(?<=(?:^| )= )\S+)|(?<operator>(?<!\S)(?:=|\.\.|\+)(?!\S))/g,
    accept: on(openSpan, free("A'"), "Accept", gestures.accept),
    commands: [
      on(spanAlone, "Delete", "Remove", gestures.reject),
      on(subjectOf, free("L="), "Label", gestures.chooseLabel),
      reshaping(">", "Add them to the span", "extend", false),
      reshaping("<", "Take them out", "shrink", true),
      ...keyed,
    ],
    completes: /\S*/,
    sweeps: true,
    help,
    activate(desk, id) {
      gestures.click(desk, id);
      return true;
    },
    drag(desk, from, to) {
      gestures.sweep(desk, from, to);
      return true;
    },
    openNode: (desk, span) => gestures.chooseLabel(desk, { span, words: span.words.map(wordId) }),
    markWords: ({ graph }) => ({ target: graph.nodes.flatMap((span) => span.words) }),
    summary: ({ spans }) => (noun ? counted(spans as number, noun) : ""),
  };
}
