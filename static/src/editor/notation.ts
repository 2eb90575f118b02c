/** The text editor. All changes pass through it, so one undo history covers text and picture. */

import {
  history,
  historyKeymap,
  invertedEffects,
  isolateHistory,
  standardKeymap,
} from "@codemirror/commands";
import { diagnosticCount, setDiagnostics } from "@codemirror/lint";
import { EditorState, type Extension, StateEffect, type Transaction } from "@codemirror/state";
import { EditorView, keymap, lineNumbers, placeholder } from "@codemirror/view";
import { byId, meta } from "../dom";
import type { Place, Proposal } from "../types";
import { completing } from "./autocomplete";
import { colouring, hangingIndent, isolatingWords, light, lighting } from "./decorations";
import type { LayerState } from "./layer-state";
import { rangeOf, smallestChange } from "./places";

const STYLE_NONCE = EditorView.cspNonce.of(meta("style-nonce"));

/** Left to overtype tabs itself, Chromium writes an inline style, which our policy forbids. */
const overtyping = EditorView.domEventHandlers({
  beforeinput({ inputType, data }, view) {
    if (inputType !== "insertText" || !data || view.state.selection.main.empty) return false;
    view.dispatch(view.state.replaceSelection(data), { userEvent: "input.type" });
    return true;
  },
});

/** Who decided what goes back and forth with the text. */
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

interface Listener {
  changed(layerState: LayerState): void;
  hovered(node: string | null): void;
  caretAt(node: string | null): void;
}

export class Notation {
  readonly view = new EditorView({ parent: byId("notation"), extensions: STYLE_NONCE });
  #layerState: LayerState | null = null;
  #prepared = new WeakSet<LayerState>();

  constructor(readonly listener: Listener) {
    this.view.dom.addEventListener("mousemove", (event) => {
      listener.hovered(this.#nodeAt(this.view.posAtCoords(event)));
    });
    this.view.dom.addEventListener("mouseleave", () => listener.hovered(null));
  }

  open(layerState: LayerState): void {
    this.#prepare(layerState);
    this.#layerState = layerState;
    this.view.setState(layerState.state);
  }

  /** One step for undo, which touches as little of the text as it can. */
  rewrite(text: string, proposal?: Proposal, layerState = this.#layerState): void {
    if (!layerState) return;
    this.#prepare(layerState);
    const change = layerState.state.update({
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

  light(node: string | null): void {
    const mentions = this.#currentView()?.mentions ?? [];
    const named = mentions.filter((mention) => mention.node === node && !mention.feature);
    const ranges = named.map(({ place }) => rangeOf(this.view.state.doc, place));
    this.view.dispatch({ effects: light.of(ranges) });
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
    layerState.state = EditorState.create({
      doc: layerState.text,
      extensions: this.#extensions(layerState),
    });
    this.#prepared.add(layerState);
  }

  /** Take changes into the layer. Returns whether they touched the annotation. */
  #follow(layerState: LayerState, state: EditorState, changes: readonly Transaction[]): boolean {
    layerState.state = state;
    const effects = changes.flatMap((change) => change.effects);
    const proposed = effects.findLast((effect) => effect.is(propose));
    layerState.proposal = proposed?.value ?? layerState.proposal;
    const changed = Boolean(proposed) || changes.some((change) => change.docChanged);
    if (changed) this.listener.changed(layerState);
    return changed;
  }

  #extensions(layerState: LayerState): Extension {
    return [
      history(),
      invertedEffects.of((change) =>
        change.docChanged || change.effects.some((effect) => effect.is(propose))
          ? [propose.of(layerState.proposal)]
          : [],
      ),
      lineNumbers(),
      placeholder(layerState.layerEditor.placeholder),
      colouring(layerState.layerEditor.colours),
      isolatingWords,
      lighting,
      layerState.layerEditor.typing ?? [],
      layerState.layerEditor.fragments ? startingEmpty(layerState) : [],
      layerState.layerEditor.table
        ? [EditorState.tabSize.of(10), overtyping]
        : [EditorView.lineWrapping, hangingIndent, completing(layerState)],
      keymap.of([
        ...standardKeymap.filter(({ key }) => !key?.startsWith("Page")),
        ...historyKeymap,
      ]),
      STYLE_NONCE,
      EditorView.contentAttributes.of({ "aria-label": `${layerState.layer.title} notation` }),
      EditorView.updateListener.of((update) => {
        const changed = this.#follow(layerState, update.state, update.transactions);
        if (!changed && update.selectionSet) this.listener.caretAt(this.nodeAtCaret());
      }),
    ];
  }
}
