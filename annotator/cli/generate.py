"""`annotator generate`"""

import sys
from collections.abc import Iterable, Iterator
from pathlib import Path

import click

from annotator.cli.files import InputFiles, protect_inputs, write_text
from annotator.cli.options import input_options, output_path
from annotator.cli.terminal import Reporter, with_progress
from parser_backend.item import Item
from parser_backend.layers import get_layer
from parser_backend.problem import Place, Problem


@click.command()
@click.argument("file")
@output_path
@input_options
def generate(file: str, output: Path | None, inputs: InputFiles) -> None:
    """Print a line of English for each AMR, from its graph alone.

    A graph that is missing or cannot be read gets an empty line, and makes the exit status 1.
    """
    from parser_backend.formats.detection import read_items

    protect_inputs(output, file)
    with inputs.open(file) as source:
        reporter = Reporter(source)
        entries = with_progress(read_items(source, inputs.format)[1], "Generating")
        write_text((f"{line}\n" for line in _lines(entries, reporter)), output)
    sys.exit(reporter.counts["error"] > 0)


def _lines(entries: Iterable[Item | Problem], reporter: Reporter) -> Iterator[str]:
    from parser_backend.generation.tokens import as_text

    for entry in entries:
        if isinstance(entry, Problem):
            reporter.report(entry)
            yield ""
            continue
        reporter.report_unreadable(entry)
        readable = [each for each in reversed(entry.annotations) if each.value is not None]
        said = (get_layer(each.layer).editor().generate(each.value) for each in readable)
        words = next(filter(None, said), ())
        if not words and len(readable) == len(entry.annotations):
            reporter.report(Problem("error", "this sentence has no AMR", Place(entry.line or 1)))
        yield as_text(words)
