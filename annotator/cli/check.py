"""`annotator check`"""

import json
import sys
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path

import click

from annotator.cli.files import Inputs, protect_inputs, write_text
from annotator.cli.options import input_options, json_option, output_path
from annotator.cli.reporting import Reporter, problem_counts, tell
from annotator.counting import count_of
from annotator.home import Home
from annotator.lexicons.installed import installed_lexicons
from parser_backend.formats.detection import read_items
from parser_backend.item import Annotation, Item
from parser_backend.layers import get_layer
from parser_backend.layers.base import Conventions, Reading
from parser_backend.problem import InputError, Problem
from parser_backend.sentence import Json


@click.command()
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@json_option
@output_path
@input_options
def check(files: tuple[str, ...], as_json: bool, output: Path | None, inputs: Inputs) -> None:
    """List what is wrong with annotated files.

    The exit status is 1 if there is an error. Warnings do not change it.
    """
    counts: Counter[str] = Counter()

    def findings() -> Iterator[str]:
        for file in files:
            try:
                with inputs.open(file) as source:
                    reporter = Reporter(source, counts)
                    format, entries = read_items(source, inputs.format)
                    if not format.layers:
                        tell(f"{source.name} was read as `{format.name}`, which has no annotation.")
                    for entry in entries:
                        yield from (_as_json if as_json else _as_text)(entry, reporter)
                        counts["annotation"] += len(getattr(entry, "annotations", ()))
            except InputError as error:
                counts["error"] += 1
                tell(f"Error: {error}")

    protect_inputs(output, *files)
    write_text(findings(), output)
    tell(f"{count_of(counts['annotation'], 'annotation')} checked: {problem_counts(counts)}.")
    if counts["error"]:
        sys.exit(1)


def _as_text(entry: Item | Problem, reporter: Reporter) -> Iterator[str]:
    if isinstance(entry, Problem):
        yield f"{reporter.describe(entry)}\n"
        return
    yield from (f"{reporter.describe(problem)}\n" for problem in entry.problems)
    for annotation, reading in _reviews(entry):
        yield from (f"{reporter.describe(p, (annotation, entry))}\n" for p in reading.problems)


def _as_json(entry: Item | Problem, reporter: Reporter) -> Iterator[str]:
    """A line for each annotation. The problems of the file itself go with the first."""
    if isinstance(entry, Problem):
        yield _json_line(None, None, [entry], {}, reporter)
        return
    sentence, problems = entry.sentence, list(entry.problems)
    for annotation, reading in _reviews(entry):
        problems += [entry.locate(problem, annotation) for problem in reading.problems]
        layer = get_layer(annotation.layer)
        measures = {} if reading.value is None else layer.measures(reading.value, sentence)
        yield _json_line(sentence.id, layer.name, problems, measures, reporter)
        problems = []
    if problems:
        yield _json_line(sentence.id, None, problems, {}, reporter)


def _reviews(item: Item) -> Iterator[tuple[Annotation, Reading[object]]]:
    conventions = Conventions(lexicons=installed_lexicons(Home.from_environment()))
    for annotation in item.annotations:
        layer, text = get_layer(annotation.layer), annotation.text
        if text is None:
            # The file does not hold this notation, so its lines are not the file's.
            text = layer.write(annotation.value, item.sentence)
            annotation = replace(annotation, text=text, line=None)
        yield annotation, layer.review(text, item.sentence, conventions)


def _json_line(
    id: str | None,
    layer: str | None,
    problems: Iterable[Problem],
    measures: Mapping[str, Json],
    reporter: Reporter,
) -> str:
    found = []
    for problem in problems:
        reporter.counts[problem.severity] += 1
        line, column = problem.place[:2] if problem.place else (None, None)
        found.append(
            {
                "severity": problem.severity,
                "message": problem.message,
                "line": line,
                "column": column,
            }
        )
    record = {"id": id, "layer": layer, "problems": found, "measures": dict(measures)}
    # The number of trees that a long sentence allows may have more digits than Python will print.
    limit = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(0)
    try:
        return json.dumps(record, ensure_ascii=False) + "\n"
    finally:
        sys.set_int_max_str_digits(limit)
