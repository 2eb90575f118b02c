/** The text editor. All changes pass through it, so one undo history covers text and picture. */

import {
  history,
  historyKeymap,
  invertedEffects,
  isolateHistory,
  standardKeymap,
} from "@codemirror/commands";
import { diagnosticCount, setDiagnostics } from "@codemirror/lint";
import {
  EditorState,
  type Extension,
  StateEffect,
  StateField,
  type Transaction,
} from "@codemirror/state";
import {
  Decoration,
  type DecorationSet,
  EditorView,
  keymap,
  lineNumbers,
  placeholder,
} from "@codemirror/view";
import { byId, meta } from "../dom";
import type { Place, Proposal } from "../types";
import { autocomplete } from "./autocomplete";
import { direction } from "./direction";
import type { LayerEditor } from "./layer-editor";
import type { LayerState } from "./layer-state";
import { matching } from "./matching";
import { rangeOf, smallestChange } from "./places";

/** Each named group of the pattern is a CSS class. */
function colouring(pattern: RegExp): Extension {
  const colours = matching(pattern, ({ groups = {} }) => {
    const name = Object.keys(groups).find((group) => groups[group] !== undefined);
    return name ? Decoration.mark({ class: name }) : null;
  });
  return [
    colours,
    EditorView.decorations.of((view) => view.plugin(colours)?.marks ?? Decoration.none),
  ];
}

const highlight = StateEffect.define<{ from: number; to: number }[]>();

const lit = Decoration.mark({ class: "lit" });

const highlighting = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update(marks, transaction) {
    const ranges = transaction.effects.find((effect) => effect.is(highlight))?.value;
    if (!ranges) return transaction.docChanged ? Decoration.none : marks;
    const filled = ranges.filter(({ from, to }) => from < to);
    return Decoration.set(
      filled.map(({ from, to }) => lit.range(from, to)),
      true,
    );
  },
  provide: (field) => EditorView.decorations.from(field),
});

const INDENT = Decoration.mark({ class: "indent" });

/**
 * Indents a wrapped line's continuation, so that indentation still shows the depth. In deep text
 * each space of it is narrower, so that the deepest line still has most of the pane.
 */
const hangingIndent = EditorView.decorations.compute(["doc"], ({ doc }) => {
  const lines = Array.from({ length: doc.lines }, (_, number) => doc.line(number + 1));
  const depths = lines.map(({ text }) => text.search(/[^ ]|$/));
  const deepest = depths.reduce((most, depth) => Math.max(most, depth), 1);
  const marks = lines.flatMap(({ from }, number) => {
    const depth = depths[number] ?? 0;
    const style = `--depth: ${depth}; --deepest: ${Math.ceil(deepest / 8) * 8}`;
    const line = Decoration.line({ class: "hung", attributes: { style } }).range(from);
    return depth ? [line, INDENT.range(from, from + depth)] : [line];
  });
  return Decoration.set(marks);
});

const STYLE_NONCE = EditorView.cspNonce.of(meta("style-nonce"));

/** Left to overtype tabs itself, Chromium writes an inline style, which our policy forbids. */
const overtyping = EditorView.domEventHandlers({
  beforeinput({ inputType, data }, view) {
    if (inputType !== "insertText" || !data || view.state.selection.main.empty) return false;
    view.dispatch(view.state.replaceSelection(data), { userEvent: "input.type" });
    return true;
  },
});

/** Sets the proposal, so that undo and redo restore it along with the text. */
const propose = StateEffect.define<Proposal>();

/** Typing over all the text is starting empty: what follows is the person's own. */
function startingEmpty(layerState: LayerState): Extension {
  return EditorState.transactionExtender.of((change) => {
    const { doc, selection } = change.startState;
    const isAll = doc.length > 0 && selection.main.to - selection.main.from === doc.length;
    const isByKey = change.isUserEvent("input.type") || change.isUserEvent("delete");
    return isAll && isByKey
      ? { effects: propose.of({ ...layerState.proposal, decisions: {} }) }
      : null;
  });
}

interface NotationHost {
  layerEditorOf(layerState: LayerState): LayerEditor;
  changed(layerState: LayerState): void;
  hovered(node: string | null): void;
  caretAt(node: string | null): void;
}

export class Notation {
  readonly view = new EditorView({ parent: byId("notation"), extensions: STYLE_NONCE });
  #layerState: LayerState | null = null;
  #prepared = new WeakSet<LayerState>();

  constructor(readonly host: NotationHost) {
    this.view.dom.addEventListener("mousemove", (event) => {
      host.hovered(this.#nodeAt(this.view.posAtCoords(event)));
    });
    this.view.dom.addEventListener("mouseleave", () => host.hovered(null));
  }

  open(layerState: LayerState): void {
    this.#prepare(layerState);
    this.#layerState = layerState;
    this.view.setState(layerState.textState);
  }

  /** One step for undo, which touches as little of the text as it can. */
  rewrite(text: string, proposal?: Proposal, layerState = this.#layerState): void {
    if (!layerState) return;
    this.#prepare(layerState);
    const change = layerState.textState.update({
      changes: smallestChange(layerState.text, text),
      effects: proposal ? propose.of(proposal) : [],
      annotations: isolateHistory.of("full"),
    });
    if (layerState === this.#layerState) this.view.dispatch(change);
    else this.#follow(layerState, change.state, [change]);
  }

  replace(place: Place, insert: string): void {
    this.view.dispatch({ changes: { ...rangeOf(this.view.state.doc, place), insert } });
  }

  insertWord(name: string): void {
    const { doc, selection } = this.view.state;
    const before = doc.sliceString(selection.main.from - 1, selection.main.from);
    const text = `${/^[\s([{]?$/.test(before) ? "" : " "}${name} `;
    this.view.dispatch(this.view.state.replaceSelection(text));
    this.view.focus();
  }

  goTo(place: Place): void {
    const { from, to } = rangeOf(this.view.state.doc, place);
    this.view.dispatch({ selection: { anchor: from, head: to }, scrollIntoView: true });
    this.view.focus();
  }

  underlineProblems(): void {
    const { state } = this.view;
    const diagnostics = this.#currentView()?.problems.flatMap(({ place, severity, message }) =>
      place
        ? [{ ...rangeOf(state.doc, place), severity, message: message.replaceAll("`", "") }]
        : [],
    );
    // Any dispatch forces a layout.
    if (diagnostics && diagnostics.length + diagnosticCount(state))
      this.view.dispatch(setDiagnostics(state, diagnostics));
  }

  highlight(node: string | null): void {
    const mentions = this.#currentView()?.mentions ?? [];
    const named = mentions.filter((mention) => mention.node === node && !mention.feature);
    const ranges = named.map(({ place }) => rangeOf(this.view.state.doc, place));
    this.view.dispatch({ effects: highlight.of(ranges) });
  }

  /** Scroll to where a node is written, unless the person is typing. */
  reveal(node: string | undefined): void {
    const place = this.#currentView()?.mentions.find((mention) => mention.node === node)?.place;
    if (!place || this.view.hasFocus) return;
    const { from } = rangeOf(this.view.state.doc, place);
    this.view.dispatch({ effects: EditorView.scrollIntoView(from, { yMargin: 40 }) });
  }

  nodeAtCaret(): string | null {
    return this.#nodeAt(this.view.state.selection.main.head);
  }

  /** The layer's view, unless typing has got ahead of it. */
  #currentView() {
    return this.#layerState?.viewedText === this.#layerState?.text
      ? this.#layerState?.view
      : undefined;
  }

  #nodeAt(offset: number | null): string | null {
    if (offset === null) return null;
    const { doc } = this.view.state;
    const line = doc.lineAt(offset).number;
    const mention = this.#currentView()?.mentions.find(({ place }) => {
      const range = place.line === line && rangeOf(doc, place);
      return range && range.from <= offset && offset <= range.to;
    });
    return mention?.node ?? null;
  }

  #prepare(layerState: LayerState): void {
    if (this.#prepared.has(layerState)) return;
    layerState.textState = EditorState.create({
      doc: layerState.text,
      extensions: this.#extensions(layerState),
    });
    this.#prepared.add(layerState);
  }

  /** Takes changes into the layer's state. Returns whether they touched the annotation. */
  #follow(layerState: LayerState, state: EditorState, changes: readonly Transaction[]): boolean {
    layerState.textState = state;
    const effects = changes.flatMap((change) => change.effects);
    const proposed = effects.findLast((effect) => effect.is(propose));
    layerState.proposal = proposed?.value ?? layerState.proposal;
    const changed = Boolean(proposed) || changes.some((change) => change.docChanged);
    if (changed) this.host.changed(layerState);
    return changed;
  }

  #extensions(layerState: LayerState): Extension {
    const layerEditor = this.host.layerEditorOf(layerState);
    return [
      history(),
      invertedEffects.of((change) =>
        change.docChanged || change.effects.some((effect) => effect.is(propose))
          ? [propose.of(layerState.proposal)]
          : [],
      ),
      lineNumbers(),
      placeholder(layerEditor.placeholder),
      colouring(layerEditor.colours),
      direction(Boolean(layerEditor.runningText) && byId("strip").dir === "rtl"),
      highlighting,
      layerEditor.typing ?? [],
      layerEditor.fragments ? startingEmpty(layerState) : [],
      layerEditor.table
        ? [EditorState.tabSize.of(10), overtyping]
        : [EditorView.lineWrapping, hangingIndent, autocomplete(layerState, layerEditor.completes)],
      keymap.of([
        ...standardKeymap.filter(({ key }) => !key?.startsWith("Page")),
        ...historyKeymap,
      ]),
      STYLE_NONCE,
      EditorView.contentAttributes.of({ "aria-label": `${layerState.layer.title} notation` }),
      EditorView.updateListener.of((update) => {
        const changed = this.#follow(layerState, update.state, update.transactions);
        if (!changed && update.selectionSet) this.host.caretAt(this.nodeAtCaret());
      }),
    ];
  }
}
