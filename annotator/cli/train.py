"""`annotator train`: build a model from the public corpora."""

import logging
from importlib.util import find_spec
from pathlib import Path

import click

from parser_backend.model.manifest import BUNDLED_MODEL
from parser_backend.problem import InputError
from parser_backend.training.registry import PARTS

_TRAIN_EXTRA = ("torch", "transformers", "onnx")
_FOLDER = click.Path(exists=True, file_okay=False, path_type=Path)


@click.command()
@click.option("--data", type=_FOLDER, required=True, help="The folder of corpora.")
@click.option(
    "-o",
    "--output",
    type=click.Path(file_okay=False, path_type=Path),
    required=True,
    help="The folder to write the model to.",
)
@click.option(
    "--recipe",
    type=click.Path(exists=True, dir_okay=False, path_type=Path),
    help="A TOML file of the settings that differ from the bundled recipe.",
)
@click.option(
    "--start",
    metavar="MODEL",
    help="Start from this model's folder, or from `bundled`, and not from the recipe's encoder.",
)
@click.option(
    "--only", type=click.Choice(PARTS), multiple=True, help="Train just this. May be repeated."
)
@click.option("--resume", is_flag=True, help="Go on from the checkpoints in the output folder.")
@click.option("--threads", type=click.IntRange(min=1), help="By default, one for each core.")
def train(
    data: Path,
    output: Path,
    recipe: Path | None,
    start: str | None,
    only: tuple[str, ...],
    resume: bool,
    threads: int | None,
) -> None:
    """Train a model that `parse --model` can use."""
    if missing := [name for name in _TRAIN_EXTRA if find_spec(name) is None]:
        raise click.ClickException(
            f"training needs {', '.join(missing)}: install Sembank Annotator again with its"
            ' `train` extra, as in `pip install ".[train]"`'
        )
    from parser_backend.training import run
    from parser_backend.training.recipe import Recipe

    logging.basicConfig(format="%(message)s")
    logging.getLogger("parser_backend.training").setLevel(logging.INFO)
    try:
        run.train(
            Recipe.read(recipe) if recipe else Recipe.read(),
            data,
            output,
            parts=only or PARTS,
            start=None if start is None else BUNDLED_MODEL if start == "bundled" else Path(start),
            resume=resume,
            threads=threads,
        )
    except (InputError, OSError) as error:
        raise click.ClickException(str(error)) from error
