"""How accurate a model is on the public corpora: `python -m benchmarks.accuracy --help`."""

import io
import re
import subprocess
import sys
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import reduce
from pathlib import Path
from tempfile import TemporaryDirectory

import click
from udtools import udeval

from benchmarks.figures import report_scores
from benchmarks.options import data_option
from parser_backend.formats import get_format
from parser_backend.formats.base import Output
from parser_backend.item import Item
from parser_backend.layers import get_layer
from parser_backend.layers.base import Tally
from parser_backend.pipeline.parser import Parser
from parser_backend.sentence import Sentence
from parser_backend.training.datasets.english import (
    read_ewt,
    read_gum,
    read_tagged_tweets,
    read_tweebank,
)
from parser_backend.training.datasets.files import paragraphs

_UD_METRICS = ("Tokens", "Sentences", "Words", "UPOS", "XPOS", "UFeats", "Lemmas", "UAS", "LAS")
_GUM_TARGETS = {"LAS": 0.9105, "Sentences": 0.9579}
"""A fifth fewer errors than with the weights of release 0.1.0, which have 88.81 and 94.74."""
_VALIDATOR_ERROR = re.compile(r"Sent (\S+)[^\]]*\]: \[L(\d) (?!WARNING)\w+ ([\w-]+)\]")


def conllu(items: Iterable[Item]) -> str:
    return "".join(get_format("conllu").write(items, Output()))


def raw_text(treebank: Iterable[Item]) -> list[Item]:
    """A treebank's paragraphs, with nothing to show where a sentence or a token ends."""
    texts = (" ".join(each.text for each in paragraph) for paragraph in paragraphs(treebank))
    return [Item(Sentence(text), running_text=True) for text in texts]


def ud_scores(gold: Iterable[Item], predicted: Iterable[Item]) -> dict[str, float]:
    """F1 by the official scorer."""
    files = (udeval.load_conllu(io.StringIO(conllu(each)), "", {}) for each in (gold, predicted))
    scores = udeval.evaluate(*files)
    return {metric: scores[metric].f1 for metric in _UD_METRICS}


def layer_scores(parser: Parser, gold: Sequence[Item], name: str) -> dict[str, float]:
    """The layer's own metrics, on the corpus's tokens."""
    layer = get_layer(name)
    comparisons = []
    for item, parsed in zip(gold, parser.annotate(map(_bare, gold), [name]), strict=True):
        wanted, found = item.annotation(name), parsed.annotation(name)
        if not wanted or not found:
            raise click.ClickException(f"{item.sentence.text}: {parsed.problems}")
        comparisons.append(layer.compare(wanted.value, found.value, item.sentence))
    return {
        metric: reduce(Tally.plus, (tallies[metric] for tallies in comparisons)).f1 or 0.0
        for metric in comparisons[0]
    }


def validator_errors(items: Iterable[Item], level: int = 5) -> list[tuple[str, int, str]]:
    """The sentence, level and name of each error that the official validator finds."""
    with TemporaryDirectory() as folder:
        path = Path(folder) / "predicted.conllu"
        path.write_text(conllu(items), encoding="utf-8")
        options = ["--lang", "en", "--level", str(level), "--max-err", "0"]
        command = [str(Path(sys.executable).with_name("udvalidate")), *options, str(path)]
        run = subprocess.run(command, capture_output=True, text=True, check=False)
    report = run.stdout + run.stderr
    errors = [(id, int(level), name) for id, level, name in _VALIDATOR_ERROR.findall(report)]
    assert bool(errors) == bool(run.returncode), report
    return errors


def measure(parser: Parser, data: Path, split: str) -> None:
    treebank = read_ewt(data, split)
    from_text = list(parser.annotate(parser.segment(raw_text(treebank)), ["ud"]))
    report_scores("EWT from raw text", ud_scores(treebank, from_text), LAS=0.917)
    from_tokens = parser.annotate(map(_bare, treebank), ["ud"])
    report_scores("EWT from gold tokens", ud_scores(treebank, from_tokens), UPOS=0.973, LAS=0.932)
    gum = read_gum(data, "dev")
    gum_scores = ud_scores(gum, parser.annotate(parser.segment(raw_text(gum)), ["ud"]))
    report_scores("GUM dev from raw text", gum_scores, **_GUM_TARGETS)
    tweets, tagged = (getattr(read(data), split) for read in (read_tweebank, read_tagged_tweets))
    report_scores("Tweebank", layer_scores(parser, tweets, "gfl"), f1=0.85)
    report_scores("Twitter tags", layer_scores(parser, tagged, "tags"), accuracy=0.935)
    errors = validator_errors(from_text)
    kinds = Counter(f"level {level} {name}" for _, level, name in errors)
    invalid = len({sentence for sentence, _, _ in errors})
    click.echo(f"Sentences from raw text that fail validation: {invalid} of {len(from_text)}")
    for kind, count in kinds.most_common():
        click.echo(f"  {count} {kind}")


def _bare(item: Item) -> Item:
    return replace(item, annotations=())


@click.command()
@data_option
@click.option("--split", type=click.Choice(["dev", "test"]), default="test", help="Tune on dev.")
@click.option("--model", type=Path, help="A model's folder, in place of the bundled model.")
@click.option("--threads", type=int)
def main(data: Path, split: str, model: Path | None, threads: int | None) -> None:
    """Score the int8 model as users run it."""
    measure(Parser(model, threads), data, split)


if __name__ == "__main__":
    main()
