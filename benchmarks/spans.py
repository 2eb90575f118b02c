"""Multiwords, supersenses and entities on gold tokens: `python -m benchmarks.spans --help`."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from pathlib import Path

import click

from parser_backend import Item, Parser, get_layer, read
from parser_backend.scoring import Scorecard, score_items

_SETTING = "suggestions"


def scored(
    parser: Parser, gold: Sequence[Item], layers: Sequence[str], options: Mapping[str, str]
) -> Scorecard:
    """The parser sees the words alone."""
    predicted = list(parser.annotate((Item(i.sentence) for i in gold), layers, options=options))
    if failed := next((item for item in predicted if item.problems), None):
        raise click.ClickException(f"{failed.sentence.text}: {failed.problems[0].message}")
    return score_items(gold, predicted)


def streusle_lines(parser: Parser, gold: Sequence[Item]) -> Iterator[str]:
    for layer, scores in scored(parser, gold, ["mwe", "supersenses"], {}).scores.items():
        yield _line(f"STREUSLE {layer}", scores)


def entity_lines(parser: Parser, gold: Sequence[Item]) -> Iterator[str]:
    for choice in get_layer("entities").options[_SETTING]:
        card = scored(parser, gold, ["entities"], {f"entities.{_SETTING}": choice})
        tally = card.layers["entities"]["labelled"]
        scores = {
            "precision": tally.shared / (tally.predicted or 1),
            "recall": tally.shared / (tally.gold or 1),
            "F1": tally.f1 or 0.0,
        }
        yield _line(f"Universal NER, {choice}", scores)


def _line(title: str, scores: Mapping[str, float]) -> str:
    return f"{title}: " + ", ".join(f"{name} {100 * score:.2f}" for name, score in scores.items())


@click.command()
@click.option("--data", envvar="ANNOTATOR_TEST_DATA", required=True, type=Path, show_envvar=True)
@click.option("--split", type=click.Choice(["dev", "test"]), default="test", help="Tune on dev.")
@click.option("--limit", type=click.IntRange(1), help="Only the first so many of each corpus.")
@click.option("--model", type=Path, help="A model's folder, in place of the bundled model.")
def main(data: Path, split: str, limit: int | None, model: Path | None) -> None:
    """Score the int8 model as users run it."""
    parser = Parser(model)
    for lines, path in (
        (streusle_lines, data / "streusle" / f"streusle.ud_{split}.conllulex"),
        (entity_lines, data / "ner" / f"en_ewt-ud-{split}.iob2"),
    ):
        for line in lines(parser, list(islice(read(path), limit))):
            click.echo(line)


if __name__ == "__main__":
    main()
