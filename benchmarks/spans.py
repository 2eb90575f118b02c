"""Multiwords, supersenses and entities on gold tokens: `python -m benchmarks.spans --help`."""

from collections.abc import Mapping, Sequence
from itertools import islice
from pathlib import Path

import click

from benchmarks.figures import report_scores
from benchmarks.options import data_option
from parser_backend import Item, Parser, get_layer, read
from parser_backend.scoring.scorecard import Scorecard, score_items

QUICK = True

_SETTING = "suggestions"


def scored(
    parser: Parser, gold: Sequence[Item], layers: Sequence[str], options: Mapping[str, str]
) -> Scorecard:
    """The parser sees the words alone."""
    predicted = list(parser.annotate((Item(i.sentence) for i in gold), layers, options=options))
    if failed := next((item for item in predicted if item.problems), None):
        raise click.ClickException(f"{failed.sentence.text}: {failed.problems[0].message}")
    return score_items(gold, predicted)


def report_streusle(parser: Parser, gold: Sequence[Item]) -> None:
    scores = scored(parser, gold, ["mwe", "supersenses"], {}).scores
    report_scores("STREUSLE multiwords", scores["mwe"], links=0.73)
    report_scores("STREUSLE supersenses", scores["supersenses"], labelled=0.75)


def report_entities(parser: Parser, gold: Sequence[Item]) -> None:
    for choice in get_layer("entities").options[_SETTING]:
        card = scored(parser, gold, ["entities"], {f"entities.{_SETTING}": choice})
        tally = card.layers["entities"]["labelled"]
        scores = {
            "precision": tally.shared / (tally.predicted or 1),
            "recall": tally.shared / (tally.gold or 1),
            "F1": tally.f1 or 0.0,
        }
        targets = {"F1": 0.84} if choice == "balanced" else {}
        report_scores(f"Universal NER, {choice}", scores, **targets)


@click.command()
@data_option
@click.option("--split", type=click.Choice(["dev", "test"]), default="test", help="Tune on dev.")
@click.option("--limit", type=click.IntRange(1), help="Only the first so many of each corpus.")
@click.option("--model", type=Path, help="A model's folder, in place of the bundled model.")
def main(data: Path, split: str, limit: int | None, model: Path | None) -> None:
    """Score the int8 model as users run it."""
    parser = Parser(model)
    for measure, path in (
        (report_streusle, data / "streusle" / f"streusle.ud_{split}.conllulex"),
        (report_entities, data / "ner" / f"en_ewt-ud-{split}.iob2"),
    ):
        measure(parser, list(islice(read(path), limit)))


if __name__ == "__main__":
    main()
