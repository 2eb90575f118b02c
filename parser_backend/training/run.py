"""A whole training run: read the corpora, then fit and export each network of a model."""

import logging
import shutil
from collections.abc import Collection
from pathlib import Path

import torch

from parser_backend.model.manifest import NETWORKS, PARSER
from parser_backend.problem import InputError
from parser_backend.training import starting
from parser_backend.training.data.corpora import read_corpora
from parser_backend.training.data.parser_examples import ParserExamples
from parser_backend.training.data.segmenter_examples import SegmenterExamples
from parser_backend.training.export import export
from parser_backend.training.loop import Trainer
from parser_backend.training.recipe import Recipe

logger = logging.getLogger(__name__)


def train(
    recipe: Recipe,
    data: Path,
    output: Path,
    *,
    networks: Collection[str] = NETWORKS,
    start: Path | None = None,
    resume: bool = False,
    threads: int | None = None,
) -> None:
    """Build a model in `output`, from the recipe's encoder or from the model in `start`.

    A network that is not trained is copied from `start`.
    """
    if threads:
        torch.set_num_threads(threads)
    # Arithmetic on denormal numbers, which tiny gradients are, is many times slower.
    torch.set_flush_denormal(True)
    checkpoints = {name: output / "checkpoints" / f"{name}.pt" for name in networks}
    if not resume and any(path.exists() for path in checkpoints.values()):
        raise InputError(f"{output} holds an earlier run: go on with --resume, or write elsewhere")
    corpora = read_corpora(data, recipe.mixture.held_out_tweets)
    for name, checkpoint in checkpoints.items():
        torch.manual_seed(recipe.seed)
        examples: ParserExamples | SegmenterExamples
        if name == PARSER:
            examples, schedule = ParserExamples(corpora, recipe.mixture), recipe.parser
        else:
            examples, schedule = SegmenterExamples(corpora), recipe.segmenter
        if start:
            network = starting.from_model(start / name, recipe, examples.inventory())
        else:
            network = starting.from_encoder(recipe, schedule, examples.inventory())
        trainer = Trainer(network, schedule, checkpoint)
        if checkpoint.exists():
            trainer.resume()
        logger.info("Training the %s, from epoch %d", name, trainer.position.epoch + 1)
        trainer.fit(examples.draw, examples.dev(), recipe.seed)
        export(network, output / name)
        logger.info("Wrote %s", output / name)
    for name in NETWORKS:
        if start and not (output / name).exists():
            shutil.copytree(start / name, output / name)
