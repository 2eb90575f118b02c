/** The JSON between the scripts and the server, whose dataclasses say what each field means. */

export interface Token {
  form: string;
  start: number;
  end: number;
  parts: string[];
}

export interface Field {
  key: string;
  value: unknown;
  written: string;
}

export interface Sentence {
  text: string;
  tokens: Token[];
  metadata: Field[];
}

/** Lines and columns count from 1, in code points. */
export interface Place {
  line: number;
  column: number;
  length: number;
}

export interface Problem {
  severity: "error" | "warning";
  message: string;
  place: Place | null;
  nodes: string[];
  feature: string | null;
  fixes: string[];
}

export interface Mention {
  place: Place;
  node: string;
  feature: string | null;
}

export interface GraphNode {
  id: string;
  label: string;
  kind: string;
  words: number[];
  features: Record<string, string>;
  caption: string;
}

export interface Edge {
  head: string;
  dependent: string;
  kind: string;
  label: string;
  head_slot: string;
  label_slot: string | null;
}

export interface Graph {
  nodes: GraphNode[];
  edges: Edge[];
}

export interface Folding {
  hidden: Record<string, string>;
  summaries: Record<string, string>;
  foldable: string[];
}

export interface View {
  valid: boolean;
  problems: Problem[];
  mentions: Mention[];
  graph: Graph | null;
  svg: string | null;
  provisional: string[];
  doubts: string[];
  measures: Record<string, unknown>;
  offered: string[];
  guesses: Record<string, Guess>;
  lost: string[];
  width: number;
  folding: Folding;
}

export interface Edit {
  action: string;
  nodes: string[];
  key?: string;
  value?: string;
}

export interface Query {
  kind: string;
  nodes?: string[];
  typed?: string;
  offset?: number;
}

export interface Suggestion {
  label: string;
  hint: string;
  value: string;
}

export interface Guess {
  probability: number;
  candidates: [label: string, probability: number][];
}

export type State = "predicted" | "draft" | "done" | "skipped";
export type Stage = State | "disputed" | "empty";

export interface Proposal {
  decisions: Record<string, string>;
  doubtful: string[];
  accepted: string[];
  rejected: [slot: string, value: string][];
  moved: string[];
}

export interface Start {
  text: string;
  proposal: Proposal;
  guesses: Record<string, Guess>;
  revision_id: number | null;
  prediction_id: number | null;
  author: string | null;
  state: State | null;
}

export interface LayerStatus {
  stage: Stage;
  title: string;
  mark: Stage | "changed";
  differs: boolean;
  final_id: number | null;
  final_by: string | null;
  changed_by: string | null;
  ruled_by: string | null;
  objections_by: string[];
  objected: boolean;
  skipped_by: string | null;
  withheld: boolean;
  may_undo_skip: boolean;
}

export interface LayerData {
  names: string[];
  start: Start;
  view: View;
  status: LayerStatus;
  seen_id: number | null;
  rivals: { revision_id: number; author: string }[];
  conflict: { text: string; state: Exclude<State, "predicted"> } | null;
  choices: string[];
  duplicate: { number: number } | null;
}

export interface LayerName {
  name: string;
  title: string;
  introduction: { full_name: string; summary: string; guide: string } | null;
}

export interface LayerInfo extends LayerName {
  pictures: string[];
  label_sets: Record<string, { labels: Record<string, string>; closed: boolean }>;
  scheme: Scheme | null;
  /** What the official validator accepts, by a feature or by one and a caption: `feats NOUN`. */
  permitted: Record<string, string[]>;
}

export interface Scheme {
  labels: { name: string; description: string; key: string }[];
  on: "spans" | "sentences" | "relations";
  description: string;
  relations: RelationType[];
  attributes: AttributeType[];
}

export interface RelationType {
  name: string;
  description: string;
  key: string;
  sources: string[];
  targets: string[];
  kind: "directed" | "symmetric" | "argument";
}

export interface AttributeType {
  name: string;
  description: string;
  values: string[];
  labels: string[];
}

/** A sentence with the data of each of its layers. */
export interface SentenceData {
  /** Missing if the sentence is not stored. */
  id?: number;
  sentence: Sentence;
  right_to_left: boolean;
  states: Record<string, LayerData>;
}

export interface Remark {
  id: number;
  author: string;
  text: string;
  time: string;
  kind: "remark" | "question" | "skip";
  layer: string | null;
  reply_to_id: number | null;
  answerable: boolean;
}

export interface WordLink {
  source: number;
  target: number;
  probability: number;
}

export interface LinkedSource {
  words: string[];
  right_to_left: boolean;
  digest: string;
  links: WordLink[];
  corrected_by: Record<number, string>;
  waiting: boolean;
  failure: string | null;
  editable: boolean;
}

export interface Opened extends SentenceData {
  id: number;
  key: string;
  number: number;
  total: number;
  document: string;
  tokenisation_id: number;
  flagged: boolean;
  comments: Remark[];
  context: string;
  begins_document: boolean;
  begins_file: boolean;
  ends_document: boolean;
  previous_id: number | null;
  next_id: number | null;
  awaits_parser: boolean;
  parser_failure: string | null;
  /** The layers that its batch still wants. */
  open_layers: string[];
  settles_disputes: boolean;
  stamp: string;
  source: LinkedSource | null;
}

export interface Difference {
  slot: string;
  subject: string;
  attribute: string;
  before: string | null;
  after: string | null;
}

export interface Side {
  text: string;
  svg: string | null;
  right_to_left: boolean;
}

export interface Comparison {
  before: Side | null;
  after: Side;
  differences: Difference[];
  scores: Record<string, number> | null;
  titles: Record<string, string>;
}

export interface WorkbenchSetup {
  corpus_id: number;
  sentence_id: number;
  /** The batch that is being stepped through. */
  batch_id: number | null;
  blind: boolean;
  in_team: boolean;
  read_only: boolean;
  layers: LayerInfo[];
  /** The layers that this person could switch on. */
  addable: LayerName[];
  /** The model of each layer that has one. */
  models: Record<string, string>;
  completable: string[];
  /** The layers that are projected from a source. */
  projected: string[];
}

export interface TokenEdit {
  action: "retype" | "join" | "range" | "words" | "split-sentence" | "join-sentence";
  first: number;
  last: number;
  text?: string;
}
