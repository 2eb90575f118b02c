"""Parsing English to UD beside spaCy's small model: words a second for each core, and UAS."""

import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from importlib import import_module
from multiprocessing import get_context
from pathlib import Path
from statistics import median

import click

from benchmarks.accuracy import conllu, raw_text, ud_scores
from benchmarks.figures import report
from benchmarks.options import data_option
from benchmarks.parser_speed import word_count
from benchmarks.timing import cpu_seconds
from parser_backend.item import Annotation, Item
from parser_backend.layers import get_layer
from parser_backend.pipeline.adapters.spacy import Model
from parser_backend.pipeline.parser import Parser
from parser_backend.training.datasets.english import read_ewt

_PACKAGE = "en_core_web_sm"
_WARM_UP = "Ann said that this loads the model."


def installed_model() -> str:
    """The folder that `.ci/spacy-model` makes, or else the package."""
    configurations = Path(sys.prefix, "spacy-model").rglob(f"{_PACKAGE}-*/config.cfg")
    return next((str(path.parent) for path in configurations), _PACKAGE)


def own_seconds(text: list[Item]) -> float:
    parser = Parser(threads=1)
    parser.parse(_WARM_UP, ["ud"])
    return cpu_seconds(lambda: conllu(parser.annotate(parser.segment(text), ["ud"])))


def spacy_seconds(text: list[Item]) -> float:
    """To tags, lemmas and trees. It finds no entities, and writes no file."""
    pipeline = import_module("spacy").load(installed_model(), exclude=["ner"])
    pipeline(_WARM_UP)
    return cpu_seconds(lambda: list(pipeline.pipe(item.sentence.text for item in text)))


def in_new_process(timing: Callable[[list[Item]], float], text: list[Item]) -> float:
    """There, no cache has seen the words."""
    with ProcessPoolExecutor(1, get_context("spawn")) as process:
        return process.submit(timing, text).result()


def spacy_trees(items: Sequence[Item]) -> list[Item]:
    """Parse the items' own tokens, and convert the trees to UD as the adapter does for users."""
    notations = Model(installed_model()).predict("ud", [item.sentence for item in items])
    layer = get_layer("ud")
    return [
        item.with_annotation(Annotation("ud", layer.read(notation, item.sentence).value))
        for item, notation in zip(items, notations, strict=True)
    ]


@click.command()
@data_option
@click.option("--split", type=click.Choice(["dev", "test"]), default="test", help="Tune on dev.")
@click.option("--rounds", type=click.IntRange(min=1), default=3)
def main(data: Path, split: str, rounds: int) -> None:
    """Time both on EWT's raw paragraphs in CPU seconds, and score both on its gold tokens."""
    treebank = read_ewt(data, split)
    words, text, ratios = word_count(treebank), raw_text(treebank), []
    for _ in range(rounds):
        own, other = (words / in_new_process(each, text) for each in (own_seconds, spacy_seconds))
        click.echo(f"This parser {own:,.0f} words/s, spaCy {other:,.0f} words/s")
        ratios.append(own / other)
    report(f"Text to CoNLL-U for each core, against {_PACKAGE}", median(ratios), "{:.2f} times")
    bare = [replace(item, annotations=()) for item in treebank]
    parsed = {"This parser": Parser(threads=1).annotate(bare, ["ud"]), _PACKAGE: spacy_trees(bare)}
    for name, items in parsed.items():
        report(f"{name}, UAS on gold tokens", ud_scores(treebank, items)["UAS"], "{:.1%}")


if __name__ == "__main__":
    main()
