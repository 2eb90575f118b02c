"""Adapting to 200 Bio AMR sentences, from AMR heads that have not seen that corpus.

Dev is the last 100 of Bio's training sentences, and the test is its own dev set. The Little Prince
shows what is forgotten.
"""

import shutil
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import click
import torch
from platformdirs import user_cache_path

from benchmarks.amr_parser import parse, smatch, without_wiki
from benchmarks.learning.trials import shared_options, trial
from parser_backend.item import Item
from parser_backend.layers.amr.value import Amr
from parser_backend.model.manifest import BUNDLED_MODEL, NETWORKS, has_own_heads
from parser_backend.pipeline.parser import Parser
from parser_backend.training.adapting.plan import Plan
from parser_backend.training.amr.corpora import TRAINING_FILES, amr_of, read_sembank
from parser_backend.training.amr.gathering import gather
from parser_backend.training.amr.run import learn
from parser_backend.training.data.corpora import read_corpora, without
from parser_backend.training.recipe import Recipe
from parser_backend.training.semantic.encoding import FrozenEncoder
from parser_backend.training.semantic.job import Job
from parser_backend.training.threads import use_threads

_BIO = "bio-train-part"
_TAUGHT, _DEV = 200, 100
_USUAL_BASE = user_cache_path("sembank-annotator") / "model-without-bio"


def train_without_bio(data: Path, base: Path, minutes: float) -> None:
    """By the bundled recipe, on the bundled encoder."""
    for name in NETWORKS:
        shutil.copytree(BUNDLED_MODEL / name, base / name, dirs_exist_ok=True)
    (base / "amr").mkdir(exist_ok=True)
    recipe = Recipe.read()
    corpora = read_corpora(data, recipe.mixture.held_out_tweets)
    settings = replace(recipe.heads["amr"], minutes=minutes)
    torch.manual_seed(recipe.seed)
    job = Job(data, corpora, FrozenEncoder(base), settings, recipe.seed, base / "amr")
    learn(gather(job, [name for name in TRAINING_FILES if name != _BIO]), job)


def report(parser: Parser, corpora: Mapping[str, Sequence[Item]]) -> None:
    for name, corpus in corpora.items():
        golds = [Amr(tuple(map(without_wiki, amr_of(item).trees))) for item in corpus]
        click.echo(f"  {name}: {smatch(golds, list(map(amr_of, parse(parser, corpus))))}")


@click.command()
@shared_options
@click.option("--base", type=Path, default=_USUAL_BASE, help="Without Bio. Made if need be.")
@click.option("--base-minutes", type=click.FloatRange(min=0.01), default=6.0)
def main(
    data: Path, split: str, limit: int | None, threads: int | None, base: Path, base_minutes: float
) -> None:
    use_threads(threads)
    if not has_own_heads(base, "amr"):
        train_without_bio(data, base, base_minutes)
    bio, test = read_sembank(data, _BIO), read_sembank(data, "bio-dev")
    taught = without(bio[:-_DEV], bio[-_DEV:] + test)[:_TAUGHT][:limit]
    measured = {
        "Bio": (test if split == "test" else bio[-_DEV:])[:limit],
        "The Little Prince": read_sembank(data, f"little-prince-{split}")[:limit],
    }
    click.echo("Before")
    report(Parser(base), measured)
    sentences = FrozenEncoder(base).tokenise(item.sentence.text for item in taught)
    train = [Item(sentence, x.annotations) for sentence, x in zip(sentences, taught, strict=True)]
    with trial(f"After {len(train)} sentences", Plan(("amr",), start=str(base)), train) as parser:
        report(parser, measured)


if __name__ == "__main__":
    main()
