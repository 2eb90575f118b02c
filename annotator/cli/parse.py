"""`annotator parse`"""

from pathlib import Path

import click

from annotator.cli.files import InputFiles, protect_inputs
from annotator.cli.options import (
    input_options,
    layer_choices,
    layers_option,
    output_options,
    token_options,
)
from annotator.cli.terminal import tell
from parser_backend.formats.base import Output
from parser_backend.problem import InputError


@click.command()
@click.argument("file")
@output_options
@layers_option("those that the output format carries")
@layer_choices
@click.option("--keep", is_flag=True, help="Complete the annotation that is there.")
@click.option(
    "--model",
    type=click.Path(path_type=Path),
    help="A model's folder, or its name if trained here.",
)
@click.option(
    "--plugin",
    "plugins",
    metavar="NAME",
    multiple=True,
    help="An installed stage, to use on the layer that it provides. May be repeated.",
)
@input_options
@token_options
def parse(
    file: str,
    to_format: str,
    output: Path | None,
    account: Output,
    layers: list[str],
    options: dict[str, str],
    keep: bool,
    model: Path | None,
    plugins: tuple[str, ...],
    inputs: InputFiles,
    token_style: str | None,
    language: str | None,
) -> None:
    """Annotate a file with the parser.

    A file that has sentences and tokens keeps them, and its annotation is replaced. FILE may be -
    for standard input.
    """
    from annotator.cli.conversion import Pass
    from parser_backend.layers import in_usual_order
    from parser_backend.model.manifest import BUNDLED_MODEL
    from parser_backend.options import fitting_options
    from parser_backend.pipeline.parser import Parser
    from parser_backend.pipeline.stages import StagePlan

    folder = model and _folder_of(model)
    protect_inputs(output, file, str(folder or BUNDLED_MODEL))
    parser = Parser(folder, plugins=plugins)
    stages = parser.stages(language=language)
    available = in_usual_order(stages)
    if not available:
        advice = "give --model or --plugin, or use `convert` for tokens without annotation"
        raise InputError(f"the model is not for the language `{language}`: {advice}")
    with inputs.open(file) as source:
        run = Pass(source, inputs.format, to_format)
        if not language and not model and not parser.applies_to(run.likely_language):
            tell(f"{source.name}: warning: the model is for English, and this may not be English")
        layers = layers or [layer for layer in available if run.target.carries(layer)]
        sentences = parser.segment(
            run.items, token_style or run.likely_token_style, language or "en"
        )
        # A file that is completed, or goes back to its own format, keeps to its own choices.
        own = fitting_options(run.sample) if keep or run.origin is run.target else {}
        chosen = {**run.target.options, **own, **options}
        run.items = parser.annotate(
            sentences if keep else run.replacing(sentences, layers), layers, keep, chosen, language
        )
        running = {stage.name for stage in StagePlan(layers, stages).stages}
        for idle in sorted(set(plugins) - running):
            tell(
                f"Warning: the plug-in `{idle}` is not run, since no layer to be written needs it."
            )
        run.finish(output, account)


def _folder_of(model: Path) -> Path:
    if model.exists():
        return model
    from annotator.home import Home
    from annotator.store.models import model_folder

    trained = model_folder(Home.from_environment(), str(model))
    return trained if trained.is_dir() else model
