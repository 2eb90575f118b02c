/** What the server sends for adjudicating a sentence. Its dataclasses say what fields mean. */

import type { GeneratedWord } from "../generated-sentence";
import type { Graph, LayerInfo, Problem, SentenceData } from "../types";

export interface Question {
  subject: string;
  aspect: string;
  words: number[];
  options: { versions: number[]; says: string[] }[];
  essential: boolean;
}

export interface Setup {
  corpus_id: number;
  url: string;
  layer: LayerInfo;
  versions: { id: number; author: string; words: GeneratedWord[] | null }[];
  questions: Question[];
  sentence_data: SentenceData;
}

export type Choices = Record<number, number[]>;

export interface Part {
  difference: number;
  versions: number[];
  edges: number[];
  nodes: string[];
}

export type Clash = { text: string; values: number[] }[];

export interface Outcome {
  choices: Choices;
  clashes: Clash[];
  text: string;
  problems: Problem[];
  picture: string;
  graph: Graph;
  svg: string | null;
  parts: Part[];
  words: GeneratedWord[] | null;
}
