/** The editor: a sentence, a tab for each layer, and the text and picture that both edit it. */

import { undo } from "@codemirror/commands";
import { byId, debounced } from "../dom";
import type { Command } from "../layers";
import { toast } from "../overlays";
import { ignoreAbsence, RETRY_MILLISECONDS, Unreachable } from "../server";
import type { Edit, LayerInfo, Place, Proposal, Spread } from "../types";
import * as bars from "./bars";
import { EditQueue } from "./edit-queue";
import { glossesOf, translationOf } from "./glosses";
import { drawProblems, Help } from "./help";
import { elementOf, paintHover, paintSelection } from "./highlights";
import { listenToKeys, type Shortcut } from "./keyboard";
import { LayerState, type Request, type Step } from "./layer-state";
import { listenToPointer } from "./mouse";
import { Notation } from "./notation";
import { drawCompletion, isSwitchedOn, offerCommands, paintOffers } from "./parser-completion";
import { Picture } from "./picture";
import { accept, doubtAfter, isDoubted } from "./proposals";
import { Selection } from "./selection";
import { WordTable } from "./table";
import { drawStrip } from "./word-row";

/** In pixels. Within this, scaling a picture is better than drawing it again. */
const WIDTH_SLACK = 80;

export interface EditorOptions {
  layers: LayerInfo[];
  corpusId: number | null;
  /** Whether a parser can complete this layer. */
  hasParser?(layer: string): boolean;
  /** The page's own. */
  shortcuts: Shortcut[];
  /** A person changed a layer's text, or accepted a part of it. */
  changed?(layerState: LayerState): void;
  layerShown?(layerState: LayerState): void;
  /** The person chose another kind of picture. */
  pictureChosen?(): void;
}

export class Editor {
  states: LayerState[] = [];
  /** The one on show. There is none before `open`. */
  layerState!: LayerState;
  readonly selection = new Selection(() => this.#showSelection());
  readonly picture = new Picture();
  readonly help = new Help();
  readonly notation = new Notation({
    changed: (layerState) => this.#changed(layerState),
    hovered: (node) => this.light(node),
    caretAt: (node) => this.selection.collapse(node),
  });
  readonly edits = new EditQueue(() => this.draw());
  readonly #table = new WordTable(this);
  /** By layer, as the person last chose. */
  readonly pictureKinds = new Map<string, string>();
  #prefersTable = true;
  #lit: string | null = null;
  readonly #refreshSoon = debounced(RETRY_MILLISECONDS, () =>
    this.layerState.settled().catch(ignoreAbsence),
  );

  constructor(readonly options: EditorOptions) {}

  open(spread: Spread, layer: string | null = this.layerState?.layer.name): void {
    if (!this.layerState)
      for (const listen of [listenToPointer, listenToKeys, bars.listenToBars]) listen(this);
    this.states = this.options.layers.flatMap((info) => this.#stateOf(spread, info) ?? []);
    byId("strip").dir = spread.right_to_left ? "rtl" : "ltr";
    this.showLayer(layer, null);
  }

  /** Take a newer spread of the same sentence, except on the layers that are `kept`. */
  renew(spread: Spread, kept: LayerState[]): void {
    this.states = this.states.map((layerState) =>
      kept.includes(layerState)
        ? layerState
        : (this.#stateOf(spread, layerState.layer) ?? layerState),
    );
    if (this.states.includes(this.layerState)) bars.drawTabs(this);
    else this.showLayer(this.layerState.layer.name);
  }

  showLayer(name: string | null, cursor = this.selection.cursor): void {
    const layerState = this.states.find(({ layer }) => layer.name === name) ?? this.states[0];
    if (!layerState) return;
    const typing = this.notation.view.hasFocus;
    this.layerState = layerState;
    this.notation.open(layerState);
    this.selection.collapse(cursor);
    this.showPicture(this.pictureKinds.get(layerState.layer.name) ?? layerState.picture);
    this.showTable(this.#prefersTable);
    bars.drawTabs(this);
    if (typing && !this.tabular) this.focusText();
    else this.focusWords();
    if (
      layerState.completing &&
      layerState.layerEditor.fragments &&
      layerState.start.state !== "predicted"
    )
      layerState.refresh().catch(ignoreAbsence);
    this.options.layerShown?.(layerState);
  }

  stepLayer(by: number): void {
    const next = (this.states.indexOf(this.layerState) + by) % this.states.length;
    this.showLayer(this.states.at(next)?.layer.name ?? null);
  }

  get tabular(): boolean {
    return Boolean(this.layerState.layerEditor.table) && !this.#table.element.hidden;
  }

  showTable(wanted: boolean): void {
    const { layerEditor, drawn } = this.layerState;
    if (layerEditor.table) this.#prefersTable = wanted;
    this.#table.element.hidden = !(wanted && layerEditor.table && drawn.graph);
    byId("notation").hidden = this.tabular;
    bars.drawSwitches(this);
    this.draw();
  }

  showPicture(kind: string): void {
    const { layerState } = this;
    this.pictureKinds.set(layerState.layer.name, kind);
    byId("panes").dataset.picture = kind;
    this.picture.reset(kind, byId("strip").dir === "rtl");
    const width = (kind === "spans" && this.picture.width) || layerState.width;
    if (kind === layerState.picture && Math.abs(width - layerState.width) < WIDTH_SLACK) return;
    Object.assign(layerState, { picture: kind, width });
    bars.drawSwitches(this);
    layerState.refresh().catch(ignoreAbsence);
  }

  /** Whether the picture and the problems lag behind what the person has done, and will for a while. */
  get outdated(): boolean {
    return this.layerState.failure !== null || this.edits.stalled;
  }

  /** Bring everything into line with the layer's newest view. */
  draw(): void {
    const { layerState } = this;
    const glosses = glossesOf(layerState.sentence, this.states);
    drawStrip(layerState, glosses);
    byId("translation").textContent = translationOf(layerState.sentence, glosses.length > 0);
    byId("translation").hidden = !byId("translation").textContent;
    this.picture.show(
      layerState.drawn,
      this.outdated || layerState.drawn !== layerState.view || !layerState.view.graph,
    );
    if (layerState.failure instanceof Unreachable) this.#refreshSoon();
    paintOffers(layerState);
    drawCompletion(this);
    this.#table.draw();
    this.notation.underlineProblems();
    drawProblems(this);
    bars.drawStatus(this);
    if (this.notation.view.hasFocus) this.selection.collapse(this.notation.nodeAtCaret());
    else this.#showSelection();
  }

  /** `confirms` is a slot that the person has thereby decided, even if it stays as it was. */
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
    await this.layerState.settled().catch(ignoreAbsence);
  }

  /** An edit that is still under way is the step to take back. */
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
    if (this.layerState.layerEditor.activate?.(this, node, secondary)) return;
    const [first, ...others] = this.selection.nodes;
    if (first === node && !others.length) this.selection.collapse();
    else if (first && !others.length && first !== "root") this.link(first, node, secondary);
    else this.selection.only(node);
  }

  drag(from: string, to: string, secondary: boolean): void {
    if (!this.layerState.layerEditor.drag?.(this, from, to)) this.link(from, to, secondary);
  }

  link(dependent: string, head: string, secondary: boolean): void {
    if (!this.layerState.layerEditor.link) this.selection.only(head);
    else {
      this.selection.collapse(dependent);
      void this.layerState.layerEditor.link(this, dependent, head, secondary);
    }
  }

  allCommands(): Command[] {
    const { layerEditor } = this.layerState;
    return [layerEditor.accept ?? accept, ...layerEditor.commands];
  }

  /** Those that apply to what is selected now. */
  commands(): Command[] {
    const apt = [...offerCommands, ...this.allCommands()].filter((each) => each.applies(this));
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
    else if (next) this.selection.collapse(next);
    else toast("The parser has no doubts left here.");
  }

  mend(place: Place, fix: string): void {
    if (this.layerState.viewedText === this.layerState.text) this.notation.replace(place, fix);
    this.focusText();
  }

  goTo(place: Place): void {
    this.showTable(false);
    this.notation.goTo(place);
  }

  light(id: string | null): void {
    if (id === this.#lit) return;
    this.#lit = id;
    paintHover(this.layerState, id);
    this.notation.light(id && (this.layerState.node(id)?.id ?? id));
    if (this.layerState.layerEditor.helpsOnHover) this.help.draw(this, id ?? this.selection.cursor);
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
    if (this.tabular) this.#table.focus(this.selection.cursor);
    else this.notation.view.focus();
  }

  #stateOf(spread: Spread, layer: LayerInfo): LayerState | null {
    const data = spread.states[layer.name];
    if (!data) return null;
    const hasParser = this.options.hasParser?.(layer.name) ?? false;
    const setting = { corpusId: this.options.corpusId, sentenceId: spread.id ?? null, hasParser };
    const layerState = new LayerState(layer, spread.sentence, data, setting);
    layerState.onView = () => layerState === this.layerState && this.draw();
    // Finished work is left in peace until a person asks.
    const { final_id, withheld } = data.status;
    const finished = data.start.state === "done" || data.duplicate || final_id !== null || withheld;
    layerState.completing = hasParser && isSwitchedOn() && !finished;
    return layerState;
  }

  #changed(layerState: LayerState): void {
    this.options.changed?.(layerState);
    layerState.settled().catch(ignoreAbsence);
  }

  #showSelection(): void {
    const { layerState, selection } = this;
    paintSelection(layerState, selection);
    bars.drawCommands(this);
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
  }
}
