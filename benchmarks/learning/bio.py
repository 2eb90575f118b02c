"""Adapting to 200 Bio AMR sentences, from AMR heads that have not seen that corpus.

Dev is the last 100 of Bio's training sentences, and the test is its own dev set. The Little Prince
shows what is forgotten.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import click
from platformdirs import user_cache_path

from benchmarks.amr_parser import parse, smatch, without_wiki
from benchmarks.learning.trials import shared_options, trial
from parser_backend.item import Item
from parser_backend.layers.amr.value import Amr
from parser_backend.model.manifest import BUNDLED_MODEL, NETWORKS, has_own_heads
from parser_backend.pipeline.parser import Parser
from parser_backend.training.datasets.amr.sembanks import amr_of, read_sembank
from parser_backend.training.datasets.held_out import HeldOut
from parser_backend.training.devices import use_threads
from parser_backend.training.job import Job
from parser_backend.training.plan import Plan
from parser_backend.training.progress import Progress, Watcher
from parser_backend.training.recipe import Recipe
from parser_backend.training.run import copy_parts, read_datasets, train
from parser_backend.training.tasks.context import FrozenEncoder

_BIO = "bio-train-part"
_TAUGHT, _DEV = 200, 100
_USUAL_BASE = user_cache_path("sembank-annotator") / "model-without-bio"


def train_without_bio(data: Path, base: Path, steps: int) -> None:
    """By the bundled recipe, on the bundled encoder."""
    copy_parts(BUNDLED_MODEL, base, {name: name for name in NETWORKS})
    recipe = Recipe.read()
    sections = {**recipe.sections, "amr": {**recipe.sections["amr"], "steps": steps}}
    recipe = replace(recipe, datasets=["sembanks"], sections=sections)
    datasets = [each for each in read_datasets(recipe, data, ["amr"]) if each.name != _BIO]
    job = Job(recipe, datasets, BUNDLED_MODEL, base, base / "checkpoints", data)
    train(job, [], ["amr"], Progress(Watcher()))


def report(parser: Parser, corpora: Mapping[str, Sequence[Item]]) -> None:
    for name, corpus in corpora.items():
        golds = [Amr(tuple(map(without_wiki, amr_of(item).trees))) for item in corpus]
        click.echo(f"  {name}: {smatch(golds, list(map(amr_of, parse(parser, corpus))))}")


@click.command()
@shared_options
@click.option("--base", type=Path, default=_USUAL_BASE, help="Without Bio. Made if need be.")
@click.option("--base-steps", type=click.IntRange(min=1), default=2000)
def main(
    data: Path, split: str, limit: int | None, threads: int | None, base: Path, base_steps: int
) -> None:
    use_threads(threads)
    if not has_own_heads(base, "amr"):
        train_without_bio(data, base, base_steps)
    bio, test = read_sembank(data, _BIO), read_sembank(data, "bio-dev")
    held_out = HeldOut(item.sentence.text for item in bio[-_DEV:] + test)
    taught = held_out.without(bio[:-_DEV])[:_TAUGHT][:limit]
    measured = {
        "Bio": (test if split == "test" else bio[-_DEV:])[:limit],
        "The Little Prince": read_sembank(data, f"little-prince-{split}")[:limit],
    }
    click.echo("Before")
    report(Parser(base), measured)
    sentences = FrozenEncoder(base).tokenise(item.sentence.text for item in taught)
    items = [Item(sentence, x.annotations) for sentence, x in zip(sentences, taught, strict=True)]
    with trial(f"After {len(items)} sentences", Plan(("amr",), start=str(base)), items) as parser:
        report(parser, measured)


if __name__ == "__main__":
    main()
