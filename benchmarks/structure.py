"""Enhanced LAS and bracket F1 on EWT's gold tokens: `python -m benchmarks.structure --help`."""

import io
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

import click
from udtools import udeval

from benchmarks.accuracy import conllu, layer_scores, validator_errors
from benchmarks.figures import report_scores
from benchmarks.options import data_option
from parser_backend.item import Item
from parser_backend.pipeline.parser import Parser
from parser_backend.training.datasets.files import read_corpus
from parser_backend.training.datasets.trees import read_trees


def read_treebank(data: Path, split: str) -> list[Item]:
    return read_corpus(data / "ud-ewt" / f"en_ewt-ud-{split}.conllu.gz", "conllu")


def enhanced_scores(gold: Iterable[Item], predicted: Iterable[Item]) -> dict[str, float]:
    """F1 by UD's official scorer, which passes over empty nodes and their edges."""
    files = (udeval.load_conllu(io.StringIO(conllu(each)), "", {}) for each in (gold, predicted))
    scores = udeval.evaluate(*files)
    return {metric: scores[metric].f1 for metric in ("LAS", "ELAS", "EULAS")}


def measure(parser: Parser, data: Path, split: str, limit: int | None) -> None:
    gold = read_treebank(data, split)[:limit]
    parsed = list(parser.annotate((replace(item, annotations=()) for item in gold), ["ud"]))
    report_scores("Enhanced UD", enhanced_scores(gold, parsed), ELAS=0.87)
    invalid = {sentence for sentence, _, _ in validator_errors(parsed)}
    click.echo(f"Sentences that fail validation: {len(invalid)} of {len(parsed)}")
    trees = [item for item in read_trees(data, split) if item.annotation("trees")]
    report_scores("Brackets", layer_scores(parser, trees[:limit], "trees"), labelled=0.86)


@click.command()
@data_option
@click.option("--split", type=click.Choice(["dev", "test"]), default="test", help="Tune on dev.")
@click.option("--limit", type=click.IntRange(min=1), help="Only the first so many sentences.")
@click.option("--model", type=Path, help="A model's folder, in place of the bundled model.")
def main(data: Path, split: str, limit: int | None, model: Path | None) -> None:
    """Score the int8 model as users run it."""
    measure(Parser(model), data, split, limit)


if __name__ == "__main__":
    main()
