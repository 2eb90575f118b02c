"""Building all of the generator's tables from the public corpora."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from statistics import mean

from parser_backend.generation.decoder import LANGUAGE, Widths
from parser_backend.generation.generator import WEIGHTS
from parser_backend.generation.tokens import tokenise
from parser_backend.model.manifest import write_table
from parser_backend.training.datasets.files import read_plain_text
from parser_backend.training.datasets.held_out import HeldOut
from parser_backend.training.generation import tuning
from parser_backend.training.generation.corpora import NEWS, PRINCE, Entry, Splits, read_splits
from parser_backend.training.generation.extraction import aligned_trees, extract
from parser_backend.training.generation.ngrams import write_language_model
from parser_backend.training.generation.tagger import english_tagger
from parser_backend.training.generation.tuning import KBest, Weights, k_best

EPOCHS = 5
FIRST_WEIGHTS = {LANGUAGE: 0.45, "words": 2.0, "marking": 1.0, "tag": 1.0, "article": 1.0}
FIRST_WEIGHTS |= {"given-tag": 0.7, "given-node": 0.2, "disorder": -1.0, "silent": 0.0}

_TUNING_WIDTHS = Widths(phrases=6, sentences=40)
_SENTENCE_WEIGHTS = {PRINCE: 4, NEWS: 2}
"""In the language model, beside 1 for a sentence of the general text."""


def build(data: Path, folder: Path, processes: int) -> Iterator[str]:
    """Write the tables into a folder, yielding a line on each step."""
    # Imported here, so that the processes that only decode do not load torch.
    from parser_backend.training.generation.rule_model import train_rule_model

    folder.mkdir(parents=True, exist_ok=True)
    splits = read_splits(data)
    vocabulary = build_language_model(data, splits, folder)
    yield f"Language model: {len(vocabulary):,} words"
    trees = list(aligned_trees(splits.train, english_tagger(data)))
    grammar, examples = extract(trees, set(vocabulary))
    grammar.write(folder)
    yield f"Grammar: words for {len(grammar.words):,} concepts, from {len(trees):,} sentences"
    for loss in train_rule_model(examples, grammar, folder, EPOCHS):
        yield f"Rule model: loss {loss:.3f}"
    yield from tune(splits, folder, processes)


def build_language_model(data: Path, splits: Splits, folder: Path) -> list[str]:
    held_out = HeldOut(entry.text for entry in (*splits.fold, *splits.dev, *splits.test))
    general = read_plain_text(data, "text/english.txt.xz")
    own = (
        (tokenise(entry.text), _SENTENCE_WEIGHTS[entry.corpus])
        for entry in splits.train
        if entry.corpus in _SENTENCE_WEIGHTS
    )
    return write_language_model((w for w in general if " ".join(w) not in held_out), own, folder)


def tune(splits: Splits, folder: Path, processes: int) -> Iterator[str]:
    """Write the weights of each tuner, those with the best BLEU on the dev sentences first."""
    with ProcessPoolExecutor(processes, get_context("spawn")) as pool:

        def decode(entries: Sequence[Entry], weights: Weights, widths: Widths) -> list[KBest]:
            return list(pool.map(partial(k_best, folder, weights, widths), entries, chunksize=25))

        dev = decode(splits.dev, FIRST_WEIGHTS, _TUNING_WIDTHS)
        dense = tuning.tune_dense(dev, FIRST_WEIGHTS)
        dev = list(map(tuning.merged, dev, decode(splits.dev, dense, _TUNING_WIDTHS)))
        fold, dense = decode(splits.fold, dense, _TUNING_WIDTHS), tuning.tune_dense(dev, dense)
        found = {
            "dense weights alone": dense,
            "held-out line search": tuning.held_out_line_search(fold, dev, dense),
            "online AdaGrad": tuning.online_adagrad(fold, dev, dense),
        }
        scores = {}
        for name, weights in found.items():
            by_corpus = tuning.corpus_bleu(decode(splits.dev, weights, Widths()), weights)
            scores[name] = mean(by_corpus.values())
            figures = ", ".join(f"{corpus} {100 * bleu:.1f}" for corpus, bleu in by_corpus.items())
            yield f"Dev BLEU with {name} ({len(weights):,} weights): {figures}"
    ranked = sorted(found, key=scores.__getitem__, reverse=True)
    write_table(folder, WEIGHTS, {name: found[name] for name in ranked})
