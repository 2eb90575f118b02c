"""`annotator convert`"""

from pathlib import Path

import click

from annotator.cli.files import InputFiles, protect_inputs
from annotator.cli.options import input_options, output_options, token_options
from parser_backend.formats.base import Output

_PROSE = ("text", "markdown")


@click.command()
@click.argument("file")
@output_options
@input_options
@token_options
def convert(
    file: str,
    to_format: str,
    output: Path | None,
    account: Output,
    inputs: InputFiles,
    token_style: str | None,
    language: str | None,
) -> None:
    """Write a file in another format.

    Text is cut into sentences and tokens if that format needs them. FILE may be - for standard
    input.
    """
    from annotator.cli.conversion import Pass

    protect_inputs(output, file)
    with inputs.open(file) as source:
        run = Pass(source, inputs.format, to_format)
        needs_tokens = to_format not in (*_PROSE, "lines", "csv", "jsonl")
        is_prose = run.origin.name in _PROSE or any(item.running_text for item in run.sample)
        needs_sentences = is_prose and to_format not in _PROSE
        if needs_tokens or needs_sentences:
            from parser_backend.pipeline.parser import Parser

            style = token_style or run.likely_token_style
            run.items = Parser().segment(run.items, style, language or run.likely_language)
        run.finish(output, account)
