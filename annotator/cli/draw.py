"""`annotator draw`"""

import sys
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path

import click

from annotator.cli.files import InputFiles, protect_inputs, write_bytes
from annotator.cli.options import input_options, layer_choices, layer_option
from annotator.cli.terminal import Reporter, tell
from annotator.plurals import count_of
from parser_backend import display
from parser_backend.item import Item
from parser_backend.problem import InputError

_KINDS = ("svg", "pdf", "png", "dot", "tex")


def _picture_path(_context: click.Context, _option: click.Option, path: Path) -> Path:
    if path.suffix.lower().removeprefix(".") not in _KINDS:
        raise click.BadParameter(f"its name must end in one of .{', .'.join(_KINDS)}")
    return path


@click.command()
@click.argument("file")
@click.option(
    "-o",
    "--output",
    type=click.Path(dir_okay=False, path_type=Path),
    required=True,
    callback=_picture_path,
    help="An .svg, .pdf, .png or .dot file, or .tex for TikZ.",
)
@layer_option("the file's first")
@click.option(
    "--picture", type=click.Choice(["arcs", "graph", "spans"]), help="By default, the layer's own."
)
@click.option(
    "--width",
    type=click.IntRange(min=240),
    metavar="POINTS",
    help="Wrap the words at this width. By default, and in TikZ, they are on one row.",
)
@click.option("--sentence", "wanted", metavar="N|ID", help="By default, the first.")
@click.option("--all", "every", is_flag=True, help="Draw each sentence: OUT-1.svg, OUT-2.svg, ...")
@layer_choices
@input_options
def draw(
    file: str,
    output: Path,
    layer: str | None,
    picture: str | None,
    width: int | None,
    wanted: str | None,
    every: bool,
    options: dict[str, str],
    inputs: InputFiles,
) -> None:
    """Draw a sentence's annotation. Plain text is parsed first."""
    from parser_backend.formats.detection import read_items

    protect_inputs(output, file)
    with inputs.open(file) as source:
        reporter = Reporter(source)
        items = _annotated(reporter.usable(read_items(source, inputs.format)[1]), layer, options)
        drawn = 0
        for number, item in enumerate(items, 1) if every else [_find(items, wanted or "1")]:
            annotation = item.annotation(layer) if layer else next(iter(item.annotations), None)
            reporter.report_unreadable(item)
            if annotation is None or annotation.value is None:
                tell(f"Sentence {number} has no readable annotation on this layer.")
                continue
            kind = output.suffix.lower().removeprefix(".")
            content = display.draw(annotation, format=kind, picture=picture, width=width)
            target = output.with_stem(f"{output.stem}-{number}") if every else output
            protect_inputs(target, file)
            write_bytes([content], target)
            drawn += 1
        more = not every and not wanted and next(items, None)
        others = " There are more: see --sentence and --all." if more else ""
    tell(f"Drew {count_of(drawn, 'sentence')}.{others}")
    sys.exit(not drawn or reporter.counts["error"] > 0)


def _annotated(items: Iterator[Item], layer: str | None, options: dict[str, str]) -> Iterator[Item]:
    from annotator.parsing import ParseTextRequest, parse_items
    from parser_backend.identification import guess_language
    from parser_backend.pipeline.parser import Parser

    opening = list(islice(items, 20))
    items = chain(opening, items)
    if any(item.annotations for item in opening):
        return items
    parser, request = Parser(), ParseTextRequest([layer or "ud"], options=options)
    guessed = replace(request, language=guess_language(item.sentence.text for item in opening))
    return parse_items(parser, items, guessed if guessed.can_be_parsed(parser) else request)


def _find(items: Iterator[Item], wanted: str) -> tuple[int, Item]:
    for number, item in enumerate(items, 1):
        if wanted in {str(number), item.sentence.id}:
            return number, item
    raise InputError(f"the file has no sentence of the number or id `{wanted}`")
