/** The desk: a sentence, a tab for each layer, and the text and picture that both edit it. */

import { undo } from "@codemirror/commands";
import { byId, debounced } from "../dom";
import type { Command } from "../editors";
import { toast } from "../overlays";
import { ignoreAbsence, RETRY_MILLISECONDS, Unreachable } from "../server";
import type { Edit, LayerInfo, Place, Proposal, Spread } from "../types";
import * as bars from "./bars";
import { drawCompletion, isSwitchedOn, offerCommands, paintOffers } from "./completing";
import { EditQueue } from "./edit-queue";
import { glossesOf, translationOf } from "./glossing";
import { drawProblems, Help } from "./help";
import { listenToKeys, type Shortcut } from "./keyboard";
import { elementOf, paintHover, paintSelection } from "./lighting";
import { Notation } from "./notation";
import { Picture } from "./picture";
import { listenToPointer } from "./pointing";
import { accept, doubtAfter, isDoubted } from "./proposals";
import { Selection } from "./selection";
import { type Request, Sheet, type Step } from "./sheet";
import { drawStrip } from "./strip";
import { WordTable } from "./table";

/** In pixels. Within this, scaling a picture is better than drawing it again. */
const WIDTH_SLACK = 80;

export interface DeskOptions {
  layers: LayerInfo[];
  corpusId: number | null;
  /** Whether a parser can complete this layer. */
  hasParser?(layer: string): boolean;
  /** The page's own. */
  shortcuts: Shortcut[];
  /** A person changed a sheet's text, or accepted a part of it. */
  changed?(sheet: Sheet): void;
  layerShown?(sheet: Sheet): void;
  /** The person chose another kind of picture. */
  pictureChosen?(): void;
}

export class Desk {
  sheets: Sheet[] = [];
  /** The one on show. There is none before `open`. */
  sheet!: Sheet;
  readonly selection = new Selection(() => this.#showSelection());
  readonly picture = new Picture();
  readonly help = new Help();
  readonly notation = new Notation({
    changed: (sheet) => this.#changed(sheet),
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
    this.sheet.settled().catch(ignoreAbsence),
  );

  constructor(readonly options: DeskOptions) {}

  open(spread: Spread, layer: string | null = this.sheet?.layer.name): void {
    if (!this.sheet)
      for (const listen of [listenToPointer, listenToKeys, bars.listenToBars]) listen(this);
    this.sheets = this.options.layers.flatMap((info) => this.#sheetOf(spread, info) ?? []);
    byId("strip").dir = spread.right_to_left ? "rtl" : "ltr";
    this.showLayer(layer, null);
  }

  /** Take a newer spread of the same sentence, except on the sheets that are `kept`. */
  renew(spread: Spread, kept: Sheet[]): void {
    this.sheets = this.sheets.map((sheet) =>
      kept.includes(sheet) ? sheet : (this.#sheetOf(spread, sheet.layer) ?? sheet),
    );
    if (this.sheets.includes(this.sheet)) bars.drawTabs(this);
    else this.showLayer(this.sheet.layer.name);
  }

  showLayer(name: string | null, cursor = this.selection.cursor): void {
    const sheet = this.sheets.find(({ layer }) => layer.name === name) ?? this.sheets[0];
    if (!sheet) return;
    const typing = this.notation.view.hasFocus;
    this.sheet = sheet;
    this.notation.open(sheet);
    this.selection.collapse(cursor);
    this.showPicture(this.pictureKinds.get(sheet.layer.name) ?? sheet.picture);
    this.showTable(this.#prefersTable);
    bars.drawTabs(this);
    if (typing && !this.tabular) this.focusText();
    else this.focusWords();
    if (sheet.completing && sheet.editor.fragments && sheet.start.state !== "predicted")
      sheet.refresh().catch(ignoreAbsence);
    this.options.layerShown?.(sheet);
  }

  stepLayer(by: number): void {
    const next = (this.sheets.indexOf(this.sheet) + by) % this.sheets.length;
    this.showLayer(this.sheets.at(next)?.layer.name ?? null);
  }

  get tabular(): boolean {
    return Boolean(this.sheet.editor.table) && !this.#table.element.hidden;
  }

  showTable(wanted: boolean): void {
    const { editor, drawn } = this.sheet;
    if (editor.table) this.#prefersTable = wanted;
    this.#table.element.hidden = !(wanted && editor.table && drawn.graph);
    byId("notation").hidden = this.tabular;
    bars.drawSwitches(this);
    this.draw();
  }

  showPicture(kind: string): void {
    const { sheet } = this;
    this.pictureKinds.set(sheet.layer.name, kind);
    byId("panes").dataset.picture = kind;
    this.picture.reset(kind, byId("strip").dir === "rtl");
    const width = (kind === "spans" && this.picture.width) || sheet.width;
    if (kind === sheet.picture && Math.abs(width - sheet.width) < WIDTH_SLACK) return;
    Object.assign(sheet, { picture: kind, width });
    bars.drawSwitches(this);
    sheet.refresh().catch(ignoreAbsence);
  }

  /** Whether the picture and the problems lag behind what the person has done, and will for a while. */
  get outdated(): boolean {
    return this.sheet.failure !== null || this.edits.stalled;
  }

  /** Bring everything into line with the sheet's newest view. */
  draw(): void {
    const { sheet } = this;
    const glosses = glossesOf(sheet.sentence, this.sheets);
    drawStrip(sheet, glosses);
    byId("translation").textContent = translationOf(sheet.sentence, glosses.length > 0);
    byId("translation").hidden = !byId("translation").textContent;
    this.picture.show(
      sheet.drawn,
      this.outdated || sheet.drawn !== sheet.view || !sheet.view.graph,
    );
    if (sheet.failure instanceof Unreachable) this.#refreshSoon();
    paintOffers(sheet);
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
   * Each request is one step for undo, on the sheet that was on show when it was made.
   * One that depends on an answer from the server is given as a function.
   */
  ask(request: Request | (() => Promise<Request>), confirms?: string): Promise<void> {
    const { sheet } = this;
    this.selection.collapse();
    return this.edits.add(async () => {
      const asked = typeof request === "function" ? await request() : request;
      this.apply(await sheet.preview(asked, confirms), sheet);
    });
  }

  apply(step: Step, sheet: Sheet): void {
    sheet.viewedText = step.text;
    sheet.viewedProposal = step.proposal;
    sheet.guesses = { ...sheet.guesses, ...step.guesses };
    this.notation.rewrite(step.text, step.proposal, sheet);
    sheet.show(step);
  }

  /** Resolves once the edits under way are in the text, and the view is that of the text. */
  async settled(): Promise<void> {
    await this.edits.emptied();
    await this.sheet.settled().catch(ignoreAbsence);
  }

  /** An edit that is still under way is the step to take back. */
  async undo(): Promise<void> {
    if (!this.edits.empty) await this.edits.emptied();
    undo(this.notation.view);
  }

  accept(slots: string[]): void {
    this.amend({ accepted: [...new Set([...this.sheet.proposal.accepted, ...slots])] });
  }

  /** Change who decided what, and leave the text as it is. */
  amend(changes: Partial<Proposal>): void {
    this.notation.rewrite(this.sheet.text, { ...this.sheet.proposal, ...changes });
  }

  /** The first node that is activated is a dependent, and the second is its head. */
  activate(node: string, secondary = false): void {
    if (this.sheet.editor.activate?.(this, node, secondary)) return;
    const [first, ...others] = this.selection.nodes;
    if (first === node && !others.length) this.selection.collapse();
    else if (first && !others.length && first !== "root") this.link(first, node, secondary);
    else this.selection.only(node);
  }

  drag(from: string, to: string, secondary: boolean): void {
    if (!this.sheet.editor.drag?.(this, from, to)) this.link(from, to, secondary);
  }

  link(dependent: string, head: string, secondary: boolean): void {
    if (!this.sheet.editor.link) this.selection.only(head);
    else {
      this.selection.collapse(dependent);
      void this.sheet.editor.link(this, dependent, head, secondary);
    }
  }

  allCommands(): Command[] {
    const { editor } = this.sheet;
    return [editor.accept ?? accept, ...editor.commands];
  }

  /** Those that apply to what is selected now. */
  commands(): Command[] {
    const apt = [...offerCommands, ...this.allCommands()].filter((each) => each.applies(this));
    return apt.filter((command) => command === apt.find(({ key }) => key === command.key));
  }

  nextDoubt(): void {
    const next = doubtAfter(this.sheet, this.selection.cursor);
    this.focusWords();
    const element = this.sheet.graph.edges.find(
      (edge) =>
        edge.dependent === next && this.sheet.isElement(edge) && isDoubted(this.sheet, edge),
    );
    if (element) this.selection.pickEdge(element);
    else if (next) this.selection.collapse(next);
    else toast("The parser has no doubts left here.");
  }

  mend(place: Place, fix: string): void {
    if (this.sheet.viewedText === this.sheet.text) this.notation.replace(place, fix);
    this.focusText();
  }

  goTo(place: Place): void {
    this.showTable(false);
    this.notation.goTo(place);
  }

  light(id: string | null): void {
    if (id === this.#lit) return;
    this.#lit = id;
    paintHover(this.sheet, id);
    this.notation.light(id && (this.sheet.node(id)?.id ?? id));
    if (this.sheet.editor.helpsOnHover) this.help.draw(this, id ?? this.selection.cursor);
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

  #sheetOf(spread: Spread, layer: LayerInfo): Sheet | null {
    const data = spread.sheets[layer.name];
    if (!data) return null;
    const hasParser = this.options.hasParser?.(layer.name) ?? false;
    const setting = { corpusId: this.options.corpusId, sentenceId: spread.id ?? null, hasParser };
    const sheet = new Sheet(layer, spread.sentence, data, setting);
    sheet.onView = () => sheet === this.sheet && this.draw();
    // Finished work is left in peace until a person asks.
    const { final_id, withheld } = data.status;
    const finished = data.start.state === "done" || data.twin || final_id !== null || withheld;
    sheet.completing = hasParser && isSwitchedOn() && !finished;
    return sheet;
  }

  #changed(sheet: Sheet): void {
    this.options.changed?.(sheet);
    sheet.settled().catch(ignoreAbsence);
  }

  #showSelection(): void {
    const { sheet, selection } = this;
    paintSelection(sheet, selection);
    bars.drawCommands(this);
    this.help.draw(this, selection.cursor);
    const node = sheet.node(selection.cursor ?? "")?.id;
    const drawn = elementOf(
      "picture",
      selection.edge && sheet.isElement(selection.edge) ? selection.edge.head : (node ?? null),
    );
    if (!this.tabular) this.notation.reveal(node);
    if (drawn) this.picture.reveal(drawn);
    for (const within of ["strip", "word-table"] as const) {
      elementOf(within, selection.cursor)?.scrollIntoView({ block: "nearest" });
    }
  }
}
