/** One layer of one sentence: its text, and what the server makes of it. */

import { EditorState } from "@codemirror/state";
import { post, postFor } from "../server";
import type * as wire from "../types";

export function wordId(word: number): string {
  return `w${word}`;
}

export function wordNumber(id: string): number | null {
  return /^w\d+$/.test(id) ? Number(id.slice(1)) : null;
}

/** A slot is a node's id, a full stop, and an attribute. */
export function splitSlot(slot: string): [node: string, attribute: string] {
  const [node = "", attribute = ""] = slot.split(".");
  return [node, attribute];
}

const NODE_ID = /^(var_|const_|[a-z]+:w\d|w\d+\+w\d)/;
const FOR_WORDS = ["multiword", "concept", "constant", "frame", "group"];

/** What a person asks for: a gesture, decoding again, or taking what is offered. */
export type Request = { edit: wire.Edit } | { complete: true } | { adopt: string[] | "all" };

interface ViewResponse {
  text: string;
  view: wire.View;
}

export interface Step extends ViewResponse {
  proposal: wire.Proposal;
  guesses: Record<string, wire.Guess>;
}

/** Where the sentence is stored, and whether a parser can complete this layer. */
export interface LayerOptions {
  corpusId: number | null;
  sentenceId: number | null;
  hasParser: boolean;
}

export class LayerState {
  readonly words: string[];
  start: wire.Start;
  status: wire.LayerStatus;
  /** Never changed in place, since the undo history keeps earlier ones. */
  proposal: wire.Proposal;
  guesses: Record<string, wire.Guess>;
  readonly corpusId: number | null;
  readonly sentenceId: number | null;
  readonly hasParser: boolean;
  /** Whether the parser follows what the person does. */
  completing = false;
  picture: string;
  /** The width at which rows of words wrap in the picture. */
  width: number;
  /** By node, whether a person has folded it or unfolded it. */
  folds: Record<string, boolean> = {};
  /** The text with its undo history. */
  textState: EditorState;
  /** The newest view, and the text that it is of. */
  view: wire.View;
  viewedText: string;
  viewedProposal: wire.Proposal;
  /** The newest view that has a picture. */
  drawn: wire.View;
  /** Why there is no view of the text as it is now, if the last request for one failed. */
  failure: Error | null = null;
  onView = () => {};
  readonly #answers = new Map<string, Promise<unknown>>();
  #stale = false;
  #refreshing: Promise<void> | null = null;

  constructor(
    readonly layer: wire.LayerInfo,
    readonly sentence: wire.Sentence,
    readonly data: wire.LayerData,
    options: LayerOptions,
  ) {
    this.words = sentence.tokens.flatMap(({ form, parts }) => (parts.length ? parts : [form]));
    this.start = data.start;
    this.status = data.status;
    this.proposal = data.start.proposal;
    this.guesses = data.start.guesses;
    this.corpusId = options.corpusId;
    this.sentenceId = options.sentenceId;
    this.hasParser = options.hasParser;
    this.picture = layer.pictures[0] ?? "graph";
    this.textState = EditorState.create({ doc: data.conflict?.text ?? data.start.text });
    this.view = this.drawn = data.view;
    this.width = data.view.width;
    this.viewedText = this.text;
    this.viewedProposal = this.proposal;
  }

  get text(): string {
    return this.textState.doc.toString();
  }

  get graph(): wire.Graph {
    return this.drawn.graph ?? { nodes: [], edges: [] };
  }

  /** The node of this id, or else the first that stands for this word. */
  node(id: string): wire.GraphNode | undefined {
    return this.graph.nodes.find((node) => node.id === id) ?? this.nodesOn(id)[0];
  }

  /** Such as a word's multiword, its concepts, or the frames that it evokes. */
  nodesOn(id: string): wire.GraphNode[] {
    const word = wordNumber(id) ?? -1;
    return this.graph.nodes.filter((n) => FOR_WORDS.includes(n.kind) && n.words.includes(word));
  }

  /** Such an edge is drawn as one with its dependent, a span or a null instantiation. */
  isElement(edge: wire.Edge): boolean {
    return this.node(edge.head)?.kind === "frame";
  }

  wordOf(id: string): string | undefined {
    return this.words[wordNumber(id) ?? -1];
  }

  /** What to call a node. One that is no longer in the graph goes by its words, if it had any. */
  label(id: string): string {
    const known = this.node(id)?.label ?? this.wordOf(id);
    if (known !== undefined || !NODE_ID.test(id)) return known ?? id;
    const words = id.match(/\bw\d+\b/g)?.map((word) => this.wordOf(word));
    return words?.join(/^(fudge|w)/.test(id) ? " " : " … ") ?? "a node that is not in the graph";
  }

  /** Ask for a view of the text as it is now. While one request is out, the next one waits. */
  refresh(): Promise<void> {
    this.#stale = true;
    this.#refreshing ??= this.#catchUp().finally(() => {
      this.#refreshing = null;
    });
    return this.#refreshing;
  }

  /** Resolves once the view is that of the text. */
  async settled(): Promise<void> {
    const behind = this.viewedText !== this.text || this.viewedProposal !== this.proposal;
    await (behind || this.failure ? this.refresh() : this.#refreshing);
  }

  /** What the text would be after a request. This state does not change. */
  async preview(request: Request, confirms?: string): Promise<Step> {
    const { text, proposal } = this;
    const accepted = [...proposal.accepted, ...(confirms ? [confirms] : [])];
    const asked = "edit" in request ? { edit: editAsArray(request.edit) } : request;
    const body = { ...this.#requestBody(), ...asked, proposal: { ...proposal, accepted } };
    const step = await post<Step>("/live/view", body).catch((error: Error) => {
      // The server names an edit's nodes by the ids that it was sent.
      for (const id of "edit" in request ? request.edit.nodes : []) {
        const label = this.node(id)?.label ?? this.wordOf(id);
        error.message = error.message.replaceAll(` \`${id}\``, () =>
          label ? ` “${label}”` : " like that",
        );
      }
      throw error;
    });
    // What was typed or accepted meanwhile must not be overwritten.
    return text === this.text && proposal === this.proposal
      ? step
      : this.preview(request, confirms);
  }

  /** Whether the parser will decode again after the next gesture. */
  get repredicts(): boolean {
    return this.completing && Object.keys(this.proposal.decisions).length > 0;
  }

  suggest({ kind, nodes = [], typed = "", offset = 0 }: wire.Query): Promise<wire.Suggestion[]> {
    return post("/live/suggestions", {
      ...this.#requestBody(),
      query: [kind, nodes, typed, offset],
    });
  }

  /** Asks one of the `/live` routes about the text as it is now. */
  askAbout<T>(route: string, question: object = {}): Promise<T> {
    return post(`/live/${route}`, { ...this.#requestBody(), ...question });
  }

  /** Caches an answer that does not depend on the text. A failure is not cached. */
  cached<T>(question: string, ask: () => Promise<T>): Promise<T> {
    const answer = (this.#answers.get(question) as Promise<T> | undefined) ?? ask();
    this.#answers.set(question, answer);
    answer.catch(() => this.#answers.delete(question));
    return answer;
  }

  show({ text, view }: ViewResponse): void {
    this.failure = null;
    this.view = view;
    this.viewedText = text;
    if (view.graph) this.drawn = view;
    this.guesses = { ...this.guesses, ...view.guesses };
    this.onView();
  }

  /** On one row and unfolded, unless it is wanted `asShown`. */
  async pictureFile(output: string, asShown: boolean): Promise<Blob> {
    const body = { ...this.#requestBody(), ...(asShown ? {} : { width: null, folds: null }) };
    return (await postFor(`/live/picture.${output}`, body)).blob();
  }

  async #catchUp(): Promise<void> {
    while (this.#stale) {
      this.#stale = false;
      const { proposal } = this;
      const answer = await post<ViewResponse>("/live/view", this.#requestBody()).catch((error) => {
        this.failure = error;
        this.onView();
        throw error;
      });
      this.viewedProposal = proposal;
      if (proposal === this.proposal) this.#forget(answer.view.lost);
      this.show(answer);
      // An edit's answer may have overtaken this one.
      this.#stale ||= answer.text !== this.text;
    }
  }

  /** Drops the parser's decisions on deleted slots: what is typed there again is the person's. */
  #forget(lost: string[]): void {
    if (!lost.length) return;
    const kept = Object.entries(this.proposal.decisions).filter(([slot]) => !lost.includes(slot));
    this.proposal = { ...this.proposal, decisions: Object.fromEntries(kept) };
    this.viewedProposal = this.proposal;
  }

  /** The annotation with its sentence, in the form that the server reads. */
  annotation() {
    return {
      sentence_text: this.sentence.text,
      tokens: this.sentence.tokens.map(({ form, start, end, parts }) => [form, start, end, parts]),
      text: this.text,
      proposal: this.proposal,
    };
  }

  #requestBody() {
    return {
      layer: this.layer.name,
      ...this.annotation(),
      corpus_id: this.corpusId,
      picture: this.picture,
      width: this.width,
      folds: this.folds,
      sentence_id: this.sentenceId,
      completing: this.completing,
    };
  }
}

function editAsArray({ action, nodes, key = "", value = "" }: wire.Edit) {
  return [action, nodes, key, value];
}

/** Both ends included, in the direction given. */
export function wordsBetween(from: number, to: number): number[] {
  const count = Math.abs(to - from) + 1;
  return Array.from({ length: count }, (_, n) => from + n * Math.sign(to - from));
}
