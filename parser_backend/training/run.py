"""A whole training run: read the corpora, then fit and export each part of a model."""

import logging
import shutil
from collections.abc import Collection
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import torch

from parser_backend.model.manifest import (
    FOUNDATION,
    NETWORKS,
    PARSER,
    Manifest,
    has_own_heads,
    write_table,
)
from parser_backend.model.tag_counts import TAG_COUNTS
from parser_backend.problem import InputError
from parser_backend.training import starting
from parser_backend.training.calibration import calibrate
from parser_backend.training.data.corpora import Corpora, read_corpora
from parser_backend.training.data.example import describe_heads
from parser_backend.training.data.parser_examples import ParserExamples
from parser_backend.training.data.segmenter_examples import SegmenterExamples
from parser_backend.training.export import export
from parser_backend.training.loop import Trainer
from parser_backend.training.recipe import Recipe
from parser_backend.training.registry import LAYER_TRAINERS, PARTS
from parser_backend.training.semantic.encoding import FrozenEncoder
from parser_backend.training.semantic.job import Job
from parser_backend.training.teachers import hire
from parser_backend.training.threads import use_threads

logger = logging.getLogger(__name__)


def train(
    recipe: Recipe,
    data: Path,
    output: Path,
    *,
    parts: Collection[str] = PARTS,
    start: Path | None = None,
    resume: bool = False,
    threads: int | None = None,
) -> None:
    """Build a model in `output`, from the recipe's encoder or from the model in `start`.

    A part that is not trained is copied from `start`, unless it was made for another encoder.
    """
    use_threads(threads)
    networks = [name for name in NETWORKS if name in parts]
    layers = [name for name in LAYER_TRAINERS if name in parts]
    if not resume and any(_checkpoint(output, name).exists() for name in networks):
        raise InputError(f"{output} holds an earlier run: go on with --resume, or write elsewhere")
    for name in NETWORKS if layers and not start else ():
        if name not in networks and not (output / name).is_dir():
            raise InputError(f"the {layers[0]} heads need a {name}: name a model with --start")
    corpora = read_corpora(data, recipe.mixture.held_out_tweets)
    for name in networks:
        _train_network(name, recipe, data, corpora, output, start)
    if start:
        _copy_untrained(start, output, parts)
    for layer in layers:
        logger.info("Training the %s heads", layer)
        torch.manual_seed(recipe.seed)
        encoder, folder = FrozenEncoder(output), output / layer
        folder.mkdir(exist_ok=True)
        job = Job(data, corpora, encoder, recipe.heads[layer], recipe.seed, folder)
        import_module(LAYER_TRAINERS[layer]).train(job)
        logger.info("Wrote %s", folder)


def _checkpoint(output: Path, network: str) -> Path:
    return output / "checkpoints" / f"{network}.pt"


def _train_network(
    name: str, recipe: Recipe, data: Path, corpora: Corpora, output: Path, start: Path | None
) -> None:
    torch.manual_seed(recipe.seed)
    examples: ParserExamples | SegmenterExamples
    if name == PARSER:
        teachers = hire(recipe.mixture.teachers, data, corpora)
        examples, schedule = ParserExamples(corpora, recipe.mixture, teachers), recipe.parser
    else:
        examples, schedule = SegmenterExamples(corpora), recipe.segmenter
    if start:
        earlier = Manifest.read(start / name).heads
        network = starting.from_model(start / name, describe_heads(examples.inventory(), earlier))
    else:
        heads = describe_heads(examples.inventory(), {})
        network = starting.from_encoder(recipe.encoder, heads, schedule.layers, schedule.window)
    network.manifest = replace(
        network.manifest, name=recipe.name, version=recipe.version, language=recipe.language
    )
    trainer = Trainer(network, schedule, _checkpoint(output, name))
    if _checkpoint(output, name).exists():
        trainer.resume()
    logger.info("Training the %s, from epoch %d", name, trainer.position.epoch + 1)
    trainer.fit(examples.draw, examples.dev(), recipe.seed)
    export(network, output / name)
    if isinstance(examples, ParserExamples):
        examples.lemma_rules().write(output / name)
        write_table(output / name, TAG_COUNTS, examples.tag_counts())
        logger.info("Temperatures: %s", calibrate(output / name, examples.dev()))
    logger.info("Wrote %s", output / name)


def _copy_untrained(start: Path, output: Path, trained: Collection[str]) -> None:
    layers = [layer for layer in LAYER_TRAINERS if has_own_heads(start, layer)]
    founded = [FOUNDATION] if (start / FOUNDATION).is_dir() and PARSER not in trained else []
    for name in (*NETWORKS, *founded, *layers):
        if name in trained or (output / name).exists():
            continue
        if name in layers and PARSER in trained:
            logger.warning("The %s heads fit the old encoder, and are left out: train them", name)
        else:
            shutil.copytree(start / name, output / name)
