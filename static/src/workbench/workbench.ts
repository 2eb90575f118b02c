/** The workbench: moves through a corpus's sentences, and saves what is done in the editor. */

import { createEditor } from "../create-editor";
import { h, painted } from "../dom";
import type { Editor } from "../editor/editor";
import type { LayerState } from "../editor/layer-state";
import { adoptPicture } from "../editor/parser-completion";
import { drawTabs, markIntroduced } from "../editor/tabs";
import { confirmed, dialog, toast } from "../overlays";
import { SourceWords } from "../parallel/source-words";
import { get, ignoreUnreachable, post, route } from "../server";
import type { Shortcut } from "../shortcuts";
import { stopwatch } from "../stopwatch";
import type { Opened, Start, TokenEdit, WorkbenchSetup } from "../types";
import { DocumentPane } from "./document-pane";
import { EditSession } from "./edit-session";
import { drawActions, drawHeader, drawSaveStatus } from "./header";
import { drawNotices } from "./notices";
import { outbox, type Save, type SaveResponse, saveWarning } from "./outbox";
import { surround } from "./whole-document";

const PARSER_POLL_MILLISECONDS = 400;

export class Workbench {
  readonly editor: Editor;
  readonly documentPane = new DocumentPane(this);
  /** Only a translation has one. */
  readonly source: SourceWords | null = document.getElementById("source") && new SourceWords(this);
  /** The sentence on show. There is none before `go`. */
  opened!: Opened;
  /** Whether the last sentence has just been finished. */
  atEnd = false;
  /** What went wrong with saves that the person had moved on from, by the saves' paths. */
  readonly saveWarnings = new Map<string, string>();
  /** The last reason for skipping, and its sentence. */
  #reason: { id: number; text: string } | null = null;
  /** A layer keeps its session after it has left the editor, for edits that are answered late. */
  #sessions = new WeakMap<LayerState, EditSession>();
  /** The last Done that moved on. Its `news` is shown on the next sentence, once it is saved. */
  #finished: { session: EditSession; news: string } | null = null;
  #ahead: { id: number; opened: Promise<Opened | null> } | null = null;
  #turn: Promise<unknown> = Promise.resolve();

  constructor(
    readonly setup: WorkbenchSetup,
    shortcuts: (workbench: Workbench) => Shortcut[],
  ) {
    this.editor = createEditor({
      layers: setup.layers,
      corpusId: setup.corpus_id,
      hasParser: (layer) => setup.completable.includes(layer),
      shortcuts: shortcuts(this),
      changed: (layerState) => this.#edited(layerState),
      layerShown: () => this.#layerShown(),
    });
    surround(this);
    outbox.onAnswer = (path, save, answer) => this.#onSaveResponse(path, save, answer);
    outbox.onStatus = () => this.opened && this.#drawSaveStatus();
  }

  get session(): EditSession {
    return this.#sessionOn(this.editor.layerState);
  }

  /** In a batch, `unfinished` turns to the first layer that is still wanted. */
  async go(id: number, how: "push" | "replace" = "push", unfinished = false): Promise<void> {
    await this.editor.edits.emptied();
    const ready = this.#ahead?.id === id ? await this.#ahead.opened : null;
    const opened = ready ? ((await this.#newer(ready)) ?? ready) : await this.#fetch(id);
    const url = route(`/sentences/${opened.id}${location.search}`);
    if (how === "push") history.pushState(opened.id, "", url);
    else history.replaceState(opened.id, "", url);
    this.#show(opened, unfinished ? opened.open_layers[0] : undefined);
  }

  /** Go to a sentence that was clicked in the document. */
  visit(id: number): Promise<void> {
    return this.#enqueue(async () =>
      id === this.opened.id ? this.editor.focusWords() : this.go(id),
    );
  }

  step(side: "previous_id" | "next_id"): Promise<void> {
    return this.#enqueue(async () => {
      const id = this.opened[side];
      if (id !== null) await this.go(id);
    });
  }

  /** Done keeps what the picture shows, or with `asTyped` only the text. */
  finish(state: "done" | "skipped", asTyped = false): Promise<void> {
    return this.#enqueue(async () => {
      const { session, opened } = this;
      await (state === "done" ? this.editor.settled() : this.editor.edits.emptied());
      if (session !== this.session) return;
      const obstacle = obstacleTo(state, session, opened);
      if (obstacle) return toast(obstacle);
      if (state === "done" && !asTyped) await adoptPicture(this.editor);
      const reason = state === "skipped" ? await this.#reasonToSkip() : "";
      if (reason === null || !(await this.#submit(state, reason))) return;
      if (state === "skipped") this.#offerUndo(opened, session.layerState);
      else markIntroduced(session.layerState.layer);
      const news = `Sentence ${opened.number.toLocaleString("en")} is ${state}`;
      this.#finished = { session, news };
      if (this.setup.batch_id !== null) return this.#onInBatch(this.setup.batch_id);
      if (opened.next_id !== null) return this.go(opened.next_id);
      await this.go(opened.id, "replace");
      this.atEnd = true;
      drawNotices(this);
    });
  }

  /** Show an earlier revision. With `asFinal` it also takes the final one's place. */
  restore(start: Start, asFinal = false): Promise<void> {
    return this.#enqueue(async () => {
      const { layerState, notation, edits } = this.editor;
      await edits.emptied();
      await outbox.flush();
      // An edit session of its own keeps the draft that it replaces in plain sight in History.
      if (outbox.empty && !this.session.conflict) this.#sessions.delete(layerState);
      stopwatch.startFor(this.session);
      Object.assign(layerState, { start, guesses: start.guesses });
      layerState.completing &&= start.state !== "done";
      notation.rewrite(start.text, start.proposal);
      if (asFinal) await this.#makeFinal();
    });
  }

  /** Put the final version back into the editor. The change stays in History. */
  async showFinal(): Promise<void> {
    const { final_id } = this.editor.layerState.status;
    await this.restore((await get<{ start: Start }>(`/revisions/${final_id}`)).start);
  }

  /** If either version was done, the one that is kept is final. */
  settleConflict(keepMine: boolean): Promise<void> {
    return this.#enqueue(async () => {
      const { conflict, layerState: mine } = this.session;
      if (!conflict) return;
      await this.editor.settled();
      const state = this.session.stateToKeep;
      if (keepMine && state === "done" && conflict === "draft") await adoptPicture(this.editor);
      const opened = await this.#fetch(this.opened.id);
      const data = opened.states[mine.layer.name];
      if (data) data.conflict = null;
      this.#show(opened);
      if (keepMine) this.editor.notation.rewrite(mine.text, mine.proposal);
      // Saving the other once more marks the conflict as settled.
      else this.session.save(data?.start.state === "skipped" ? "skipped" : "draft");
      if (keepMine && state === "done") await this.#makeFinal();
      else if (keepMine && state === "skipped") await this.#submit(state);
      await this.go(opened.id, "replace");
    });
  }

  undoSkip(id = this.opened.id, layer = this.editor.layerState.layer.name): Promise<void> {
    return this.#enqueue(async () => {
      await outbox.flush();
      await post(`/sentences/${id}/layers/${layer}/undo-skip`, {});
      this.#ahead = null;
      await this.go(id, id === this.opened.id ? "replace" : "push");
      this.editor.showLayer(layer);
    });
  }

  async editTokens(edit: TokenEdit): Promise<void> {
    const { id, tokenisation_id } = this.opened;
    await this.editor.edits.emptied();
    await outbox.flush();
    await post(`/sentences/${id}/tokens`, { ...edit, tokenisation_id });
    await this.go(id, "replace");
  }

  /** Show what was done elsewhere, unless the person has begun to work here. */
  catchUp(): Promise<void> {
    return this.#enqueue(async () => {
      const { opened } = this;
      const fresh = await this.#newer(opened);
      const begun = this.#touched.length > 0;
      if (fresh && this.opened === opened && !begun && !this.#inGesture) this.#show(fresh);
    });
  }

  /** Take new predictions on the layers that the person has not touched. */
  async renewUntouched(): Promise<void> {
    const { opened, editor } = this;
    const fresh = await this.#fetch(opened.id);
    await editor.edits.emptied();
    if (this.opened === opened && fresh.tokenisation_id === opened.tokenisation_id)
      editor.renew(fresh, this.#touched);
  }

  get isWorkedOn(): boolean {
    const { layerState } = this.editor;
    return (
      this.#touched.includes(layerState) || !["predicted", null].includes(layerState.start.state)
    );
  }

  async toggleFlag(): Promise<void> {
    const { opened } = this;
    opened.flagged = await post(`/sentences/${opened.id}/flag`, !opened.flagged);
    drawHeader(this.opened);
    this.documentPane.draw();
  }

  /** Keys that are pressed quickly act one after another, each on the sentence then on show. */
  #enqueue(action: () => Promise<void>): Promise<void> {
    const turn = this.#turn.then(action);
    this.#turn = turn.catch(() => {});
    return turn.then();
  }

  /** Resolves to whether it was saved as meant, as far as can be known while the server is away. */
  async #submit(state: "done" | "skipped", reason = ""): Promise<boolean> {
    const { session, opened } = this;
    const { status, start, text } = session.layerState;
    session.save(state, reason);
    // Most Dones have no question, and the next sentence does not wait for them.
    const untouched = start.state !== "predicted" && start.state !== "done" && text === start.text;
    const staying = opened.next_id === null;
    if (state === "done" && status.final_id === null && !status.ruled_by && !untouched && !staying)
      return true;
    let question = "";
    session.onQuestion = (asked) => {
      question = asked;
    };
    await outbox.flush();
    session.onQuestion = null;
    if (!question) return !session.conflict;
    const [title, action] =
      state === "done" ? ["Mark it done?", "Mark it done"] : ["Skip this sentence?", "Skip it"];
    if (!(await confirmed(title, question, action))) return false;
    session.save(state, reason, true);
    return true;
  }

  /** Done, without moving on. */
  async #makeFinal(): Promise<void> {
    await this.editor.settled();
    const obstacle = obstacleTo("done", this.session, this.opened);
    if (obstacle) toast(obstacle);
    else await this.#submit("done");
  }

  /** It is asked once for a sentence, on however many layers that is skipped. */
  async #reasonToSkip(): Promise<string | null> {
    const { opened, editor, setup } = this;
    const skippedBefore = editor.states.some(({ status }) => status.may_undo_skip);
    if (!setup.in_team || skippedBefore) return "";
    const reason = this.#reason?.id === opened.id ? this.#reason.text : await askSkipReason();
    if (reason !== null) this.#reason = { id: opened.id, text: reason };
    return reason;
  }

  #offerUndo({ id }: Opened, { layer, status }: LayerState): void {
    if (status.final_id === null && !status.withheld) return;
    toast("Skipped, and left out of exports.", ["Undo", () => this.undoSkip(id, layer.name)]);
  }

  /** To the sentence's next layer, the next sentence, or whatever the batch still wants. */
  async #onInBatch(batch: number): Promise<void> {
    const { opened, editor } = this;
    opened.open_layers = opened.open_layers.filter((name) => name !== editor.layerState.layer.name);
    if (opened.open_layers[0]) {
      void this.#renew(editor.layerState);
      return editor.showLayer(opened.open_layers[0], null);
    }
    if (opened.next_id !== null) return this.go(opened.next_id, "push", true);
    await outbox.flush();
    if (outbox.empty) location.assign(route(`/batches/${batch}`));
  }

  /** A layer that has been finished is no longer drawn as the parser's. */
  async #renew(finished: LayerState): Promise<void> {
    const { opened, editor } = this;
    const { text } = finished;
    const fresh = await this.#fetch(opened.id).catch(() => null);
    const untouched = this.opened === opened && finished.text === text && outbox.empty;
    if (!untouched || fresh?.tokenisation_id !== opened.tokenisation_id) return;
    editor.renew(
      fresh,
      editor.states.filter((layerState) => layerState !== finished),
    );
  }

  async #fetch(id: number): Promise<Opened> {
    await outbox.flush();
    return get(`/sentences/${id}/sheets${location.search}`);
  }

  /** The sentence as it is now, if it has changed since and the server is there to say so. */
  async #newer({ id, stamp }: Opened): Promise<Opened | null> {
    const query = new URLSearchParams(location.search);
    query.set("unless", stamp);
    return (
      (await get<Opened | null>(`/sentences/${id}/sheets?${query}`).catch(ignoreUnreachable)) ??
      null
    );
  }

  get #touched(): LayerState[] {
    return this.editor.states.filter((layerState) => this.#sessions.get(layerState)?.touched);
  }

  get #inGesture(): boolean {
    const { selection, edits } = this.editor;
    return Boolean(
      document.querySelector("dialog[open]") || selection.nodes.length || !edits.empty,
    );
  }

  #show(opened: Opened, layer = new URLSearchParams(location.search).get("layer")): void {
    this.opened = opened;
    this.atEnd = false;
    this.editor.open(opened, layer);
    drawHeader(this.opened);
    void this.documentPane.follow();
    const { next_id: id } = opened;
    // An identical sentence is to be offered what this one is about to be given.
    const usable = (next: Opened) =>
      next.awaits_parser || next.sentence.text === opened.sentence.text ? null : next;
    const fetchAhead = (id: number) => painted().then(() => this.#fetch(id));
    this.#ahead = id === null ? null : { id, opened: fetchAhead(id).then(usable, () => null) };
    if (opened.awaits_parser) void this.#awaitParser(opened);
  }

  /** Predictions fill the untouched layers, once the person is not in the middle of a gesture. */
  async #awaitParser(waiting: Opened): Promise<void> {
    while (this.opened === waiting && waiting.awaits_parser) {
      await new Promise((resolve) => setTimeout(resolve, PARSER_POLL_MILLISECONDS));
      const fresh = await this.#fetch(waiting.id).catch(() => waiting);
      if (this.opened !== waiting || fresh.awaits_parser || this.#inGesture) continue;
      const touched = this.#touched;
      if (!touched.length) return this.#show(fresh);
      if (fresh.tokenisation_id !== waiting.tokenisation_id) return;
      const { parser_failure, source } = fresh;
      Object.assign(waiting, { awaits_parser: false, parser_failure, source });
      this.editor.renew(fresh, touched);
      this.source?.follow();
    }
  }

  #sessionOn(layerState: LayerState): EditSession {
    const session =
      this.#sessions.get(layerState) ?? new EditSession(this.opened, layerState, this.setup);
    this.#sessions.set(layerState, session);
    return session;
  }

  #layerShown(): void {
    const url = new URL(location.href);
    url.searchParams.set("layer", this.editor.layerState.layer.name);
    if (url.href !== location.href) history.replaceState(history.state, "", url);
    stopwatch.startFor(this.session);
    this.saveWarnings.delete(this.session.path);
    drawNotices(this);
    drawActions(this.session);
    this.#drawSaveStatus();
    this.documentPane.showLayer();
    this.source?.follow();
  }

  #drawSaveStatus(): void {
    const { session, news = "" } = this.#finished ?? {};
    const follows = session?.opened.next_id === this.opened.id;
    drawSaveStatus(this.session, follows && !this.saveWarnings.has(session.path) ? news : "");
  }

  #onSaveResponse(path: string, save: Save, answer: SaveResponse): void {
    const sessions = this.editor.states.map((layerState) => this.#sessions.get(layerState));
    const session = sessions.find((each) => each?.id === save.sitting);
    if ("question" in answer && session?.onQuestion) session.onQuestion(answer.question);
    else if (session && !("question" in answer)) {
      session.onSaved(answer);
      drawTabs(this.editor);
      session.layerState.settled().catch(ignoreUnreachable);
    } else {
      const message = saveWarning(save, answer);
      if (message) this.saveWarnings.set(path, message);
    }
    if (!this.opened) return;
    drawNotices(this);
    this.#drawSaveStatus();
    if ("status" in answer) this.documentPane.onSaved(path, answer.status);
  }

  #edited(layerState: LayerState): void {
    this.#sessionOn(layerState).save("draft");
    // Until the server has answered, nothing says that this text is the final one.
    if (layerState.status.mark !== "done") return;
    layerState.status = { ...layerState.status, mark: "changed", title: "edited" };
    drawTabs(this.editor);
  }
}

function obstacleTo(
  state: "done" | "skipped",
  session: EditSession,
  opened: Opened,
): string | null {
  const { view, viewedText, text, start } = session.layerState;
  if (session.setup.read_only) return "As a viewer, you can try things out, but not save them.";
  if (session.refusal) return session.refusal;
  if (session.conflict) return "First choose which version should count.";
  if (state === "skipped") return null;
  if (viewedText === text && !view.valid)
    return "Mend the errors first. Until then it is kept as a draft.";
  const unseen = opened.awaits_parser && start.state === null && !session.touched;
  return unseen ? "The parser has not reached this sentence yet." : null;
}

/** Asks why a sentence is skipped. Resolves to null if the person cancels. */
function askSkipReason(): Promise<string | null> {
  return new Promise((resolve) => {
    const reason = h("input", { dir: "auto", autofocus: true, maxlength: 1000 });
    const label = h("label", {}, "Why? A reason reaches the reviewer.", reason);
    const skip = h("button", { class: "primary" }, "Skip", h("kbd", {}, "Enter"));
    const form = h(
      "form",
      { class: "stack", method: "dialog", onsubmit: () => resolve(reason.value) },
      h("div", { class: "fields single" }, label),
      h("div", { class: "row" }, h("span", { class: "spacer" }), skip),
    );
    dialog("Skip this sentence", "small", form).addEventListener("close", () => resolve(null));
  });
}
