"""`annotator train`: learn from one of the project's corpora, or from the public ones."""

import logging
from dataclasses import replace
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from annotator.cli.options import layers_option
from parser_backend.model.manifest import BUNDLED_MODEL
from parser_backend.problem import InputError
from parser_backend.training.adapting.plan import Plan, check_installed
from parser_backend.training.registry import PARTS

_FOLDER = click.Path(exists=True, file_okay=False, path_type=Path)
_FOR_DATA = ("output", "recipe", "only")
_FOR_CORPUS = ("layers", "tune_encoder", "recall_cost", "self_train", "epochs")


@click.command()
@click.option("--corpus", metavar="NAME", help="Learn from this corpus's final annotations.")
@click.option("--release", metavar="NAME", help="Learn from this release of the corpus.")
@layers_option("all that have final annotations")
@click.option(
    "--start", metavar="MODEL", help="Start from this model: a name, folder or `bundled`."
)
@click.option("--encoder", metavar="NAME", help="Start from this Hugging Face encoder instead.")
@click.option(
    "--tune-encoder", is_flag=True, help="Train the model's encoder too, which is slower."
)
@click.option("--recall-cost", type=float, default=0, help="Make missed spans costlier. Try 2.")
@click.option("--self-train", is_flag=True, help="Also learn from predictions on other sentences.")
@click.option("--epochs", type=click.IntRange(min=1), help="By default, what suits the corpus.")
@click.option("--resume", is_flag=True, help="Go on with the training that was interrupted.")
@click.option("--threads", type=click.IntRange(min=1), help="By default, one for each core.")
@click.option(
    "--data", type=_FOLDER, help="Build a whole model from this folder of public corpora."
)
@click.option(
    "-o",
    "--output",
    type=click.Path(file_okay=False, path_type=Path),
    help="With --data: the folder to write the model to.",
)
@click.option(
    "--recipe",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="With --data: a TOML file of the settings that differ from the bundled recipe.",
)
@click.option(
    "--only",
    type=click.Choice(PARTS),
    multiple=True,
    help="With --data: train just this. May be repeated.",
)
def train(corpus: str | None, data: Path | None, resume: bool, **given: Any) -> None:
    """Fine-tune a model on a corpus, or build one from the public corpora."""
    if (corpus is None) == (data is None):
        raise click.UsageError("name either a corpus with --corpus, or a folder with --data")
    unfit = (*_FOR_CORPUS, "release") if data else _FOR_DATA
    _refuse(unfit, f"goes only with --{'corpus' if data else 'data'}")
    if corpus and resume:
        fixed = (*_FOR_CORPUS, "release", "start", "encoder")
        _refuse(fixed, "cannot be changed when a training is resumed")
    if given["start"] and given["encoder"]:
        raise click.UsageError("give either --start or --encoder")
    if data and not given["output"]:
        raise click.UsageError("with --data, name the model's folder with -o")
    try:
        check_installed()
        if data:
            _build(data, resume, given)
        else:
            _adapt(corpus or "", resume, given)
    except (InputError, OSError) as error:
        raise click.ClickException(str(error)) from error


def _refuse(options: tuple[str, ...], why: str) -> None:
    for option in options:
        if click.get_current_context().get_parameter_source(option) is ParameterSource.COMMANDLINE:
            raise click.UsageError(f"--{option.replace('_', '-')} {why}")


def _adapt(corpus: str, resume: bool, given: dict[str, Any]) -> None:
    from annotator.cli.adapting import train_on_corpus

    chosen = {name: given[name] for name in _FOR_CORPUS}
    chosen["layers"] = tuple(chosen["layers"])
    plan = Plan(**chosen, start=given["start"] or "", encoder=given["encoder"] or "")
    train_on_corpus(corpus, None if resume else plan, given["threads"], given["release"])


def _build(data: Path, resume: bool, given: dict[str, Any]) -> None:
    from parser_backend.training import run
    from parser_backend.training.recipe import Recipe

    logging.basicConfig(format="%(message)s")
    logging.getLogger("parser_backend.training").setLevel(logging.INFO)
    recipe, start = (
        Recipe.read(given["recipe"]) if given["recipe"] else Recipe.read(),
        given["start"],
    )
    run.train(
        replace(recipe, encoder=given["encoder"] or recipe.encoder),
        data,
        given["output"],
        parts=given["only"] or PARTS,
        start=None if start is None else BUNDLED_MODEL if start == "bundled" else Path(start),
        resume=resume,
        threads=given["threads"],
    )
