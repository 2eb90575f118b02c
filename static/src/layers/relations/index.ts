/** The editor of an own scheme of relations. A relation may lead to a span of another sentence. */

import { type Child, counted, h, pairs } from "../../dom";
import { cheatSheet, numberedButton } from "../../editor/help";
import type { Command, EditorContext, LayerEditor } from "../../editor/layer-editor";
import { wordId, wordNumber } from "../../editor/layer-state";
import type { Choice } from "../../editor/picker";
import { surroundings } from "../../surroundings";
import type { Edge, GraphNode, LayerInfo } from "../../types";
import { atRest, on } from "../commands";
import { textOf } from "../phrases";
import { chosenSpan, selectedWords, subjectOf } from "../spans/selection";
import * as ends from "./ends";
import * as gestures from "./gestures";
import { joinsWords, relationsBetween, spanLabels } from "./scheme";

const chosenEdge = ({ selection, layerState }: EditorContext) =>
  layerState.graph.edges.find(({ head_slot }) => head_slot === selection.edge?.head_slot);
const spanAlone = (editor: EditorContext) => {
  const span = !editor.selection.edge && !selectedWords(editor).length && chosenSpan(editor);
  return span && !ends.isDistant(span.id) && span;
};
const subject = (editor: EditorContext) => {
  const found = !editor.selection.edge && subjectOf(editor);
  return found && found.words.length > 0 && found;
};
const owner = (editor: EditorContext) => chosenEdge(editor) ?? spanAlone(editor);
const source = (editor: EditorContext) =>
  gestures.pickedSource(editor) ?? (spanAlone(editor) || undefined)?.id;
const nearEdge = (editor: EditorContext) => {
  const edge = chosenEdge(editor);
  return edge?.kind === "arc" && !ends.isDistant(edge.dependent) && edge;
};
/** The next relation of the chosen span, or of the chosen relation's source. */
const nextEdge = (editor: EditorContext) => {
  const edge = chosenEdge(editor);
  const id = edge?.head ?? source(editor);
  const own = editor.layerState.graph.edges.filter(({ head }) => head === id);
  const next = own[(own.indexOf(edge as Edge) + 1) % own.length];
  return next !== edge && next;
};

function reshaping(key: string, title: string, inside: boolean): Command {
  const reshaped = (editor: EditorContext) => {
    const [span, words] = [chosenSpan(editor), selectedWords(editor)];
    const own = span?.words.map(wordId) ?? [];
    const left = inside ? own.filter((word) => !words.includes(word)) : [...own, ...words];
    const fits = words.length > 0 && words.every((word) => own.includes(word) === inside);
    return span && own.length > 0 && fits && left.length > 0 && { span, left };
  };
  return on(reshaped, key, title, (editor, { span, left }) => gestures.reshape(editor, span, left));
}

/** Buttons that the numbers press, unless the scheme gives keys of its own. */
function keyedList(
  choices: Choice[],
  defined: { name: string; key: string }[] = [],
  current: string | undefined,
  run: (label: string) => unknown,
): HTMLElement {
  const hasKeys = defined.some(({ key }) => key);
  const rows = choices.map(({ label, hint }, number) => {
    const button = numberedButton(hasKeys ? -1 : number, h("bdi", {}, label), () => run(label));
    const key = defined.find(({ name }) => name === label)?.key.toUpperCase();
    if (key) button.querySelector("kbd")?.replaceWith(h("kbd", {}, key));
    button.ariaPressed = String(label === current);
    return h(
      "li",
      { title: hint },
      button,
      h("span", { class: "muted clipped", dir: "auto" }, hint),
    );
  });
  return h("ul", { class: "keyed" }, ...rows);
}

const attributeFacts = (editor: EditorContext, of: GraphNode | Edge): [Child, Child][] =>
  [...gestures.attributesOf(editor, of)].map(([key, value]) => [key, h("bdi", {}, value)]);

function helpOnEdge(editor: EditorContext, edge: Edge): Child[] {
  const { layerState } = editor;
  const [from, to] = [ends.endOf(layerState, edge.head), ends.endOf(layerState, edge.dependent)];
  const choices = relationsBetween(layerState.layer, from.label ?? "", to.label);
  const arrow = edge.kind === "link" ? " ↔ " : " → ";
  return [
    h("h2", {}, h("bdi", {}, from.text), arrow, h("bdi", {}, to.text)),
    pairs(attributeFacts(editor, edge)),
    keyedList(choices, layerState.layer.scheme?.relations, edge.label, (label) =>
      gestures.relabel(editor, edge, label),
    ),
  ];
}

/** What joins a span to other sentences, since the picture shows only some of that. */
function distantFacts({ layerState }: EditorContext, span: GraphNode): [Child, Child][] {
  const leaving = layerState.graph.edges
    .filter(({ head, dependent }) => head === span.id && ends.isDistant(dependent))
    .map(({ label, dependent }): [Child, Child] => {
      const { text, label: kind } = ends.endOf(layerState, dependent);
      return [
        `${label} →`,
        h("bdi", {}, kind === undefined ? `${text} (not found near by)` : text),
      ];
    });
  const arriving = ends
    .linksTo(ends.nameOf(span), ends.spansAround())
    .map(({ label, from }): [Child, Child] => [`${label} ←`, h("bdi", {}, from.text)]);
  return [...leaving, ...arriving];
}

async function help(editor: EditorContext): Promise<Child[]> {
  const { layerState } = editor;
  const { scheme } = layerState.layer;
  const [edge, chosen] = [chosenEdge(editor), subject(editor)];
  if (edge) return helpOnEdge(editor, edge);
  const advice = scheme?.description && h("p", { class: "muted", dir: "auto" }, scheme.description);
  if (!chosen) return [advice, cheatSheet(editor.layerEditor)];
  const { span } = chosen;
  return [
    h("h2", {}, h("bdi", {}, textOf(layerState, chosen.words))),
    pairs(span ? [...attributeFacts(editor, span), ...distantFacts(editor, span)] : []),
    keyedList(spanLabels(layerState.layer), scheme?.labels, span?.label, (label) =>
      gestures.setLabel(editor, chosen, label),
    ),
  ];
}

/** Lights the chosen span in the document, with those that it is joined to. */
function follow(editor: EditorContext): void {
  const { layerState } = editor;
  const spans = ends.ownSpans(layerState);
  const [edge, from] = [chosenEdge(editor), gestures.pickedSource(editor)];
  const span = edge ? ends.nodeOf(layerState, edge.head) : chosenSpan(editor);
  const name = span && ends.nameOf(span);
  const target = edge && ends.nodeOf(layerState, edge.dependent);
  const leaving = spans.find((each) => each.name === name)?.links?.map(([, to]) => to) ?? [];
  const arriving = ends.linksTo(name ?? "", [...spans, ...ends.spansAround()]);
  surroundings.focus({
    name,
    spans,
    linked: target ? [ends.nameOf(target)] : [...leaving, ...arriving.map(({ from }) => from.name)],
    describe: ({ kind, text }) => kind || text,
    take: from ? (other) => gestures.relateAcross(editor, from, other) : undefined,
  });
}

export function relationScheme(layer: LayerInfo): LayerEditor {
  const { labels = [], relations = [], attributes = [] } = layer.scheme ?? {};
  const keyed = (entries: { key: string; name: string }[], make: typeof labelling) =>
    entries
      .filter(({ key }) => key)
      .map(({ key, name }) => ({ ...make(key.toUpperCase(), name), unlisted: true }));
  const labelling = (key: string, name: string) =>
    on(subject, key, name, (editor, chosen) => gestures.setLabel(editor, chosen, name));
  const relabelling = (key: string, name: string) =>
    on(chosenEdge, key, name, (editor, edge) => gestures.relabel(editor, edge, name));
  // A scheme's own keys come first, so each command has a second key that no scheme can take.
  const free = (keys: string) =>
    [...keys].find((key) => [...labels, ...relations].every((x) => x.key.toUpperCase() !== key)) ??
    "";
  const isPlain = joinsWords(layer);
  const [label, relation] = [labels[0]?.name ?? "label", relations[0]?.name ?? "relation"];
  const [from, to] = [relations[0]?.sources[0] ?? label, relations[0]?.targets[0] ?? label];
  const arc = `sat -${relation}-> cat`;
  const examples: LayerEditor["cheatSheet"] = [
    [`the cat = ${label}`, "words and their label"],
    [arc, "a relation from one span to another"],
    [`sat = ${label} ${attributes[0]?.name ?? "note=unsure"}`, "an attribute"],
  ];
  return {
    textTitle: "Text",
    runningText: true,
    placeholder: isPlain ? arc : `cat = ${to}\nsat = ${from}\n${arc}`,
    hint: isPlain
      ? "Click a word, and then the word that it leads to."
      : "Drag over words to label them. Click a span and then another to relate them.",
    prompt: (editor) =>
      gestures.pickedSource(editor) ? "Now its target, here or in the document, or:" : "",
    colours:
      /(?<faint>(?<!\S)\/\/.*|~\d+|(?<!\S)#[^\s~]+(?!\S))|(?<variable>(?<=(?:^| )= )\S+)|(?<operator>(?<!\S)(?:=|\.\.|\+|<?-\S+->)(?!\S))/g,
    cheatSheet: [
      ...(isPlain ? examples.slice(1, 2) : examples),
      [`a <-${relation}-> b`, "a relation that holds both ways"],
      ["#name", "a span of another sentence: click it in the document"],
    ],
    accept: on(
      (editor) => editor.layerState.drawn.provisional.length > 0,
      free("A'"),
      "Accept all",
      (editor) => editor.accept(editor.layerState.drawn.provisional),
    ),
    commands: [
      ...keyed(labels, labelling),
      ...keyed(relations, relabelling),
      on(source, free("R;"), "Relate to…", gestures.chooseTarget),
      on(subject, free("L="), isPlain ? "Make a span" : "Label", gestures.chooseLabel),
      on(chosenEdge, free("L="), "Relation", gestures.chooseRelation),
      on(nextEdge, free("W\\"), "Next relation", (editor, edge) => editor.selection.pickEdge(edge)),
      on(nearEdge, free("X`"), "Reverse", gestures.reverse),
      on(owner, free("Y*"), "Attribute", (editor, of) => gestures.setAttribute(editor, of)),
      on(owner, free("O#"), "Note", (editor, of) => gestures.setAttribute(editor, of, "note")),
      on(chosenEdge, "Delete", "Remove", gestures.removeRelation),
      on(spanAlone, "Delete", "Remove", gestures.removeSpan),
      reshaping(">", "Add them to the span", false),
      reshaping("<", "Take them out", true),
      on(atRest, "C", "Between sentences", () =>
        surroundings.showWhole("Relations between this document's sentences"),
      ),
    ],
    completes: /\S*/,
    dragSelectsWords: true,
    dragsFrom: (node) => wordNumber(node) === null,
    help,
    activate(editor, id) {
      void gestures.click(editor, id);
      return true;
    },
    drag(editor, from, to) {
      void gestures.drag(editor, from, to);
      return true;
    },
    openEdge: gestures.chooseRelation,
    openNode: (editor, span) =>
      span.words.length > 0 &&
      gestures.chooseLabel(editor, { span, words: span.words.map(wordId) }),
    follow,
    markWords: ({ graph }) => ({ target: graph.nodes.flatMap((span) => span.words) }),
    summary: ({ spans, relations }) =>
      `${counted(spans as number, "span")}, ${counted(relations as number, "relation")}`,
  };
}
