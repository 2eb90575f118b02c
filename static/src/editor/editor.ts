/** The editor: a sentence, a tab for each layer, and the text and picture that both edit it. */

import { undo } from "@codemirror/commands";
import { byId, debounced } from "../dom";
import { glossesOf } from "../glosses";
import { toast } from "../overlays";
import { ignoreUnreachable, RETRY_MILLISECONDS, Unreachable } from "../server";
import type { Shortcut } from "../shortcuts";
import type { Edit, LayerInfo, Place, Proposal, SentenceData } from "../types";
import { alternativeCommands, doubtsHead } from "./alternatives";
import * as bars from "./bars";
import { EditQueue } from "./edit-queue";
import { foldCommands } from "./folding";
import { Help } from "./help";
import { elementOf, paintHover, paintSelection } from "./highlights";
import type { Command, EditorContext, LayerEditor } from "./layer-editor";
import { LayerState, type Request, type Step } from "./layer-state";
import { Notation } from "./notation";
import { Panes, rememberWidth } from "./panes";
import { drawCompletion, isSwitchedOn, offerCommands, paintOffers } from "./parser-completion";
import { Picture } from "./picture";
import { Problems } from "./problems";
import { accept, doubtAfter, isDoubted } from "./proposals";
import { Selection } from "./selection";
import { WordTable } from "./table";
import { drawTabs } from "./tabs";
import { drawWordRow, translationOf } from "./word-row";

export interface EditorOptions {
  layers: LayerInfo[];
  corpusId: number | null;
  /** Whether a parser can complete this layer. */
  hasParser?(layer: string): boolean;
  /** The page's own shortcuts. */
  shortcuts: Shortcut[];
  /** A person changed a layer's text, or accepted a part of it. */
  changed?(layerState: LayerState): void;
  layerShown?(layerState: LayerState): void;
  /** The person chose another kind of picture. */
  pictureChosen?(): void;
}

/** What is built on top of the editor. `createEditor` hands it in. */
interface EditorParts {
  layerEditorFor(layer: LayerInfo): LayerEditor;
  /** Starts listening to the keys and the mouse, once there is a layer to act on. */
  listen(editor: Editor): void;
}

export class Editor implements EditorContext {
  states: LayerState[] = [];
  /** The layer on show. There is none before `open`. */
  layerState!: LayerState;
  readonly selection = new Selection(() => this.#showSelection());
  readonly picture = new Picture();
  readonly panes = new Panes();
  readonly help = new Help();
  readonly notation = new Notation({
    layerEditorOf: (layerState) => this.layerEditorOf(layerState),
    changed: (layerState) => this.#changed(layerState),
    hovered: (node) => this.highlight(node),
    caretAt: (node) => this.selection.collapse(node),
  });
  readonly edits = new EditQueue(() => this.draw());
  readonly #problems = new Problems(this);
  readonly #table = new WordTable(this);
  /** By layer, as the person last chose. */
  readonly pictureKinds = new Map<string, string>();
  #prefersTable = true;
  #lit: string | null = null;
  readonly #refreshSoon = debounced(RETRY_MILLISECONDS, () =>
    this.layerState.settled().catch(ignoreUnreachable),
  );
  readonly #layerEditors = new WeakMap<LayerInfo, LayerEditor>();

  constructor(
    readonly options: EditorOptions,
    readonly parts: EditorParts,
  ) {
    this.picture.onResize = () => this.#rewrap();
  }

  get layerEditor(): LayerEditor {
    return this.layerEditorOf(this.layerState);
  }

  layerEditorOf({ layer }: LayerState): LayerEditor {
    const layerEditor = this.#layerEditors.get(layer) ?? this.parts.layerEditorFor(layer);
    this.#layerEditors.set(layer, layerEditor);
    return layerEditor;
  }

  get typing(): boolean {
    return this.notation.view.hasFocus;
  }

  open(sentenceData: SentenceData, layer: string | null = this.layerState?.layer.name): void {
    if (!this.layerState) this.parts.listen(this);
    this.states = this.options.layers.flatMap((info) => this.#stateOf(sentenceData, info) ?? []);
    byId("strip").dir = sentenceData.right_to_left ? "rtl" : "ltr";
    this.showLayer(layer, null);
  }

  /** Takes newer data for the same sentence, except on the layers that are `kept`. */
  renew(sentenceData: SentenceData, kept: LayerState[]): void {
    this.states = this.states.map((layerState) =>
      kept.includes(layerState)
        ? layerState
        : (this.#stateOf(sentenceData, layerState.layer) ?? layerState),
    );
    if (this.states.includes(this.layerState)) drawTabs(this);
    else this.showLayer(this.layerState.layer.name);
  }

  showLayer(name: string | null, cursor = this.selection.cursor): void {
    const layerState = this.states.find(({ layer }) => layer.name === name) ?? this.states[0];
    if (!layerState) return;
    const { typing } = this;
    this.layerState = layerState;
    for (const id of ["under-text", "over-picture"]) byId(id).replaceChildren();
    this.notation.open(layerState);
    this.selection.collapse(cursor);
    this.showPicture(this.pictureKinds.get(layerState.layer.name) ?? layerState.picture);
    this.showTable(this.#prefersTable);
    this.#rewrap();
    if (typing && !this.tabular) this.focusText();
    else this.focusWords();
    if (
      layerState.completing &&
      this.layerEditor.fragments &&
      layerState.start.state !== "predicted"
    )
      layerState.refresh().catch(ignoreUnreachable);
    this.options.layerShown?.(layerState);
  }

  stepLayer(by: number): void {
    const next = (this.states.indexOf(this.layerState) + by) % this.states.length;
    this.showLayer(this.states.at(next)?.layer.name ?? null);
  }

  get tabular(): boolean {
    return Boolean(this.layerEditor.table) && !this.#table.element.hidden;
  }

  showTable(wanted: boolean): void {
    const { layerEditor, layerState } = this;
    if (layerEditor.table) this.#prefersTable = wanted;
    this.#table.element.hidden = !(wanted && layerEditor.table && layerState.drawn.graph);
    byId("notation").hidden = this.tabular;
    bars.drawSwitches(this);
    this.draw();
  }

  showPicture(kind: string): void {
    const { layerState } = this;
    this.pictureKinds.set(layerState.layer.name, kind);
    const { overWords, follow } = this.layerEditor;
    this.panes.use(kind === "arcs" || overWords ? "above" : follow ? "tall" : "beside");
    this.picture.reset(byId("strip").dir === "rtl");
    this.picture.measure();
    if (kind === layerState.picture) return;
    Object.assign(layerState, { picture: kind, width: this.picture.width || layerState.width });
    bars.drawSwitches(this);
    layerState.refresh().catch(ignoreUnreachable);
  }

  /** Whether the picture and the problems are out of date, since a request has failed. */
  get outdated(): boolean {
    return this.layerState.failure !== null || this.edits.stalled;
  }

  /** Bring everything into line with the layer's newest view. */
  draw(): void {
    const { layerState } = this;
    const glosses = glossesOf(this);
    drawWordRow(this, glosses);
    byId("translation").textContent = translationOf(layerState.sentence, glosses.length > 0);
    byId("translation").hidden = !byId("translation").textContent;
    this.picture.show(
      layerState.drawn,
      this.outdated || layerState.drawn !== layerState.view || !layerState.view.graph,
    );
    this.panes.makeRoom(this.picture.wantedHeight);
    if (layerState.failure instanceof Unreachable) this.#refreshSoon();
    paintOffers(layerState);
    drawCompletion(this);
    this.#table.draw();
    this.notation.underlineProblems();
    this.#problems.draw();
    bars.drawStatus(this);
    drawTabs(this);
    if (this.typing) this.selection.collapse(this.notation.nodeAtCaret());
    else this.#showSelection();
  }

  /** Has the server make an edit. The slot `confirms` counts as decided, even if unchanged. */
  edit(edit: Edit, confirms?: string): Promise<void> {
    return this.ask({ edit }, confirms);
  }

  /**
   * Each request is one step for undo, on the layer that was on show when it was made.
   * One that depends on an answer from the server is given as a function.
   */
  ask(request: Request | (() => Promise<Request>), confirms?: string): Promise<void> {
    const { layerState } = this;
    this.selection.collapse();
    return this.edits.add(async () => {
      const asked = typeof request === "function" ? await request() : request;
      this.apply(await layerState.preview(asked, confirms), layerState);
    });
  }

  apply(step: Step, layerState: LayerState): void {
    layerState.viewedText = step.text;
    layerState.viewedProposal = step.proposal;
    layerState.guesses = { ...layerState.guesses, ...step.guesses };
    this.notation.rewrite(step.text, step.proposal, layerState);
    layerState.show(step);
  }

  /** Resolves once the edits under way are in the text, and the view is that of the text. */
  async settled(): Promise<void> {
    await this.edits.emptied();
    await this.layerState.settled().catch(ignoreUnreachable);
  }

  /** Undoes the last step, after waiting for any edit that is still under way. */
  async undo(): Promise<void> {
    if (!this.edits.empty) await this.edits.emptied();
    undo(this.notation.view);
  }

  accept(slots: string[]): void {
    this.amend({ accepted: [...new Set([...this.layerState.proposal.accepted, ...slots])] });
  }

  /** Change who decided what, and leave the text as it is. */
  amend(changes: Partial<Proposal>): void {
    this.notation.rewrite(this.layerState.text, { ...this.layerState.proposal, ...changes });
  }

  /** The first node that is activated is a dependent, and the second is its head. */
  activate(node: string, secondary = false): void {
    if (this.layerEditor.activate?.(this, node, secondary)) return;
    const [first, ...others] = this.selection.nodes;
    if (first === node && !others.length) this.selection.collapse();
    else if (first && !others.length && first !== "root") this.link(first, node, secondary);
    else this.selection.only(node);
  }

  drag(from: string, to: string, secondary: boolean, shifted = false): void {
    if (!this.layerEditor.drag?.(this, from, to, shifted)) this.link(from, to, secondary);
  }

  link(dependent: string, head: string, secondary: boolean): void {
    if (!this.layerEditor.link) this.selection.only(head);
    else {
      this.selection.collapse(dependent);
      void this.layerEditor.link(this, dependent, head, secondary);
    }
  }

  allCommands(): Command[] {
    const { layerEditor } = this;
    const folds = this.picture.inRows ? [] : foldCommands;
    return [layerEditor.accept ?? accept, ...layerEditor.commands, ...folds];
  }

  /** The commands that apply to what is selected now. */
  commands(): Command[] {
    const all = [...alternativeCommands(this), ...offerCommands, ...this.allCommands()];
    const apt = all.filter((each) => each.applies(this));
    return apt.filter((command) => command === apt.find(({ key }) => key === command.key));
  }

  nextDoubt(): void {
    const next = doubtAfter(this.layerState, this.selection.cursor);
    this.focusWords();
    const element = this.layerState.graph.edges.find(
      (edge) =>
        edge.dependent === next &&
        this.layerState.isElement(edge) &&
        isDoubted(this.layerState, edge),
    );
    if (element) this.selection.pickEdge(element);
    // Picked as a dependent already, so that one click on another word corrects it.
    else if (next && doubtsHead(this, next)) this.selection.only(next);
    else if (next) this.selection.collapse(next);
    else toast("The parser has no doubts left here.");
  }

  applyFix(place: Place, fix: string): void {
    if (this.layerState.viewedText === this.layerState.text) this.notation.replace(place, fix);
    this.focusText();
  }

  goTo(place: Place): void {
    this.panes.uncover("text");
    this.showTable(false);
    this.notation.goTo(place);
  }

  highlight(id: string | null): void {
    if (id === this.#lit) return;
    this.#lit = id;
    paintHover(this.layerState, id);
    this.notation.highlight(id && (this.layerState.node(id)?.id ?? id));
    if (this.layerEditor.helpsOnHover) this.help.draw(this, id ?? this.selection.cursor);
  }

  /** Where a node is on the screen, for a pop-up to stand by. */
  boxOf(id: string, within: "picture" | "strip" = "picture"): DOMRect {
    const element = elementOf(within, id) ?? elementOf("strip", id) ?? byId("strip");
    return element.getBoundingClientRect();
  }

  focusWords(): void {
    byId("strip").focus();
  }

  focusText(): void {
    this.panes.uncover("text");
    if (this.tabular) this.#table.focus(this.selection.cursor);
    else this.notation.view.focus();
  }

  #stateOf(sentenceData: SentenceData, layer: LayerInfo): LayerState | null {
    const data = sentenceData.states[layer.name];
    if (!data) return null;
    const hasParser = this.options.hasParser?.(layer.name) ?? false;
    const options = {
      corpusId: this.options.corpusId,
      sentenceId: sentenceData.id ?? null,
      hasParser,
    };
    const layerState = new LayerState(layer, sentenceData.sentence, data, options);
    layerState.onView = () => layerState === this.layerState && this.draw();
    // The parser does not complete finished work until a person asks.
    const { final_id, withheld } = data.status;
    const finished = data.start.state === "done" || data.duplicate || final_id !== null || withheld;
    layerState.completing = hasParser && isSwitchedOn() && !finished;
    return layerState;
  }

  /** Has the words wrapped again, if the pane is no longer as wide as they were drawn for. */
  #rewrap(): void {
    const { layerState, picture } = this;
    if (!layerState || !picture.width) return;
    rememberWidth(layerState.layer.name, picture.width);
    const drawnAt = layerState.width;
    // Within the slack the width stays, so that the next keystroke moves no word.
    if (picture.isWrapped && !picture.needsWrapping(drawnAt)) return;
    layerState.width = picture.width;
    if (drawnAt !== picture.width && picture.needsWrapping(drawnAt))
      layerState.refresh().catch(ignoreUnreachable);
  }

  #changed(layerState: LayerState): void {
    this.options.changed?.(layerState);
    layerState.settled().catch(ignoreUnreachable);
  }

  #showSelection(): void {
    const { layerState, selection } = this;
    paintSelection(layerState, selection);
    bars.drawCommands(this);
    this.#problems.followCursor();
    this.help.draw(this, selection.cursor);
    const node = layerState.node(selection.cursor ?? "")?.id;
    const drawn = elementOf(
      "picture",
      selection.edge && layerState.isElement(selection.edge) ? selection.edge.head : (node ?? null),
    );
    if (!this.tabular) this.notation.reveal(node);
    if (drawn) this.picture.reveal(drawn);
    for (const within of ["strip", "word-table"] as const) {
      elementOf(within, selection.cursor)?.scrollIntoView({ block: "nearest" });
    }
    this.layerEditor.follow?.(this);
  }
}
