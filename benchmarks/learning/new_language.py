"""LAS in a language that training left out, before and after learning from 100 of its sentences.

By default the multilingual recipe is run without Turkish, which the encoder knows, and Wolof, which
it does not. That takes about an hour. A treebank of a language that the bundled model lacks needs
no such run.
"""

import time
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

import click

from benchmarks.accuracy import ud_scores
from benchmarks.figures import report
from benchmarks.languages import treebanks
from benchmarks.learning.trials import trial
from benchmarks.options import data_option
from parser_backend.item import Item
from parser_backend.model.languages import MULTILINGUAL_MODEL
from parser_backend.model.manifest import PARSER
from parser_backend.model.word_list import WordList
from parser_backend.pipeline.parser import Parser
from parser_backend.training.datasets.files import read_corpus
from parser_backend.training.datasets.multilingual import language_of
from parser_backend.training.job import Job
from parser_backend.training.plan import Plan
from parser_backend.training.progress import Progress, Watcher
from parser_backend.training.recipe import Recipe
from parser_backend.training.run import read_datasets
from parser_backend.training.tasks.multilingual import train

_SENTENCES = 100


def las(parser: Parser, language: str, gold: Sequence[Item]) -> float:
    parsed = parser.annotate((Item(item.sentence) for item in gold), ["ud"], language=language)
    return 100 * ud_scores(gold, parsed)["LAS"]


def measure(model: Path, language: str, taught: Sequence[Item], gold: Sequence[Item]) -> None:
    if WordList.read(model / PARSER, language).counts.number:
        raise click.UsageError(f"the model has learned `{language}`")
    before, started = las(Parser(model), language, gold), time.monotonic()
    with trial(f"{len(taught)} sentences", Plan(("ud",), language, str(model)), taught) as parser:
        minutes = (time.monotonic() - started) / 60
        after = las(parser, language, gold)
    click.echo(f"LAS on {len(gold)} sentences: {before:.1f} before, {after:.1f} after")
    report(f"LAS gained in `{language}`", after - before, "{:.1f}", at_least=10)
    report(f"Learning `{language}`", minutes, "{:.1f} min", at_most=5)


@click.command()
@data_option
@click.option(
    "--language", "languages", multiple=True, default=["tr", "wo"], help="A code to leave out."
)
@click.option("--treebank", type=Path, help="CoNLL-U: 100 sentences to learn, the rest to score.")
@click.option("--recipe", default="multilingual", help="For the run without the languages.")
def main(data: Path, languages: Sequence[str], treebank: Path | None, recipe: str) -> None:
    if treebank:
        items = read_corpus(treebank, "conllu")
        measure(MULTILINGUAL_MODEL, languages[0], items[:_SENTENCES], items[_SENTENCES:])
        return
    settings = Recipe.named(recipe)
    datasets = list(read_datasets(settings, data, ["ud"]))
    others = [each for each in datasets if language_of(each) not in languages]
    with TemporaryDirectory() as folder:
        job = Job(settings, others, None, Path(folder, "model"), Path(folder, "checkpoints"), data)
        train(job, Progress(Watcher()))
        tests = dict(treebanks(data, "test"))
        for language in languages:
            own = next(each for each in datasets if language_of(each) == language)
            measure(job.model, language, own.train[:_SENTENCES], tests[own.name])


if __name__ == "__main__":
    main()
