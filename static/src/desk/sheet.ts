/** One layer of one sentence: its text, and what the server makes of it. */

import { EditorState } from "@codemirror/state";
import { editorFor, type LayerEditor } from "../editors";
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

const FOR_WORDS = ["multiword", "concept", "constant", "frame"];

interface Answer {
  text: string;
  view: wire.View;
}

export class Sheet {
  readonly editor: LayerEditor;
  readonly words: string[];
  start: wire.Start;
  stage: wire.Stage;
  accepted: Set<string>;
  picture: string;
  /** At which lines of words break in the picture. This is the server's usual one. */
  width = 820;
  /** The text with its undo history. */
  state: EditorState;
  /** The newest view, and the text that it is of. */
  view: wire.View;
  viewedText: string;
  /** The newest view that has a picture. */
  drawn: wire.View;
  onView = () => {};
  readonly #answers = new Map<string, Promise<unknown>>();
  #stale = false;
  #refreshing: Promise<void> | null = null;

  constructor(
    readonly layer: wire.LayerInfo,
    readonly sentence: wire.Sentence,
    readonly data: wire.SheetData,
    readonly corpusId: number | null,
  ) {
    this.editor = editorFor(layer.name);
    this.words = sentence.tokens.flatMap(({ form, parts }) => (parts.length ? parts : [form]));
    this.start = data.start;
    this.stage = data.stage;
    this.accepted = new Set(data.start.proposal.accepted);
    this.picture = layer.pictures[0] ?? "graph";
    this.state = EditorState.create({ doc: data.conflict ?? data.start.text });
    this.view = this.drawn = data.view;
    this.viewedText = this.text;
  }

  get text(): string {
    return this.state.doc.toString();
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

  label(id: string): string {
    return this.node(id)?.label ?? this.wordOf(id) ?? id;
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
    if (this.viewedText !== this.text) await this.refresh();
  }

  /** What the text would be after an edit. The sheet itself does not change. */
  preview(edit: wire.Edit): Promise<Answer> {
    return post("/live/view", { ...this.#typed(), edit: editAsArray(edit) });
  }

  suggest({ kind, nodes = [], typed = "", offset = 0 }: wire.Query): Promise<wire.Suggestion[]> {
    return post("/live/suggestions", { ...this.#typed(), query: [kind, nodes, typed, offset] });
  }

  /** For answers that do not depend on the text. A question that fails is asked again. */
  remembered<T>(question: string, ask: () => Promise<T>): Promise<T> {
    const answer = (this.#answers.get(question) as Promise<T> | undefined) ?? ask();
    this.#answers.set(question, answer);
    answer.catch(() => this.#answers.delete(question));
    return answer;
  }

  show({ text, view }: Answer): void {
    this.view = view;
    this.viewedText = text;
    if (view.graph) this.drawn = view;
    this.onView();
  }

  async pictureFile(output: string): Promise<Blob> {
    return (await postFor(`/live/picture.${output}`, this.#typed())).blob();
  }

  async #catchUp(): Promise<void> {
    while (this.#stale) {
      this.#stale = false;
      this.show(await post("/live/view", this.#typed()));
    }
  }

  #typed() {
    return {
      layer: this.layer.name,
      sentence_text: this.sentence.text,
      tokens: this.sentence.tokens.map(({ form, start, end, parts }) => [form, start, end, parts]),
      text: this.text,
      corpus_id: this.corpusId,
      picture: this.picture,
      width: this.width,
      proposal: { ...this.start.proposal, accepted: [...this.accepted] },
    };
  }
}

function editAsArray({ action, nodes, key = "", value = "" }: wire.Edit) {
  return [action, nodes, key, value];
}
