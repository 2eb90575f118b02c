"""`annotator check`"""

import json
import sys
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path

import click

from annotator.cli.files import InputFiles, protect_inputs, write_text
from annotator.cli.options import input_options, json_option, output_path
from annotator.cli.terminal import Reporter, problem_counts, tell
from annotator.corpus.lexicons.registry import installed_lexicons
from annotator.home import Home
from annotator.plurals import count_of
from parser_backend.formats.detection import read_items
from parser_backend.item import Annotation, Item
from parser_backend.layers import get_layer
from parser_backend.layers.base import Conventions, LabelSet, Reading
from parser_backend.lexicons.base import Lexicon
from parser_backend.problem import InputError, Problem, has_errors
from parser_backend.sentence import Json


@click.command()
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@json_option
@output_path
@input_options
def check(files: tuple[str, ...], as_json: bool, output: Path | None, inputs: InputFiles) -> None:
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
                    checker = _Checker(installed_lexicons(Home.from_environment()))
                    for entry in entries:
                        yield from (_as_json if as_json else _as_text)(entry, checker, reporter)
                        counts["annotation"] += len(getattr(entry, "annotations", ()))
            except InputError as error:
                counts["error"] += 1
                tell(f"Error: {error}")

    protect_inputs(output, *files)
    write_text(findings(), output)
    tell(f"{count_of(counts['annotation'], 'annotation')} checked: {problem_counts(counts)}.")
    if counts["error"]:
        sys.exit(1)


class _Checker:
    """Checks one file as an import would, so the labels that it uses count as its own.

    A label that its layer would not accept otherwise draws a warning, where it first stands.
    """

    def __init__(self, lexicons: Mapping[str, Lexicon]) -> None:
        self._conventions: dict[str, Conventions] = defaultdict(
            lambda: Conventions(lexicons=lexicons)
        )

    def reviews(self, item: Item) -> Iterator[tuple[Annotation, Reading[object]]]:
        from annotator.store.conventions import grown  # `--help` must not load SQLAlchemy.

        for annotation in item.annotations:
            layer, text = get_layer(annotation.layer), annotation.text
            if text is None:
                # The file does not hold this notation, so its lines are not the file's.
                text = layer.write(annotation.value, item.sentence)
                annotation = replace(annotation, text=text, line=None)
            before = self._conventions[layer.name]
            reading = layer.review(text, item.sentence, before)
            if has_errors(reading.problems) and annotation.value is not None:
                after = grown(
                    _with_inventory(before, layer.inventory), layer.labels(annotation.value)
                )
                self._conventions[layer.name] = after
                reading = _excused(reading, layer.review(text, item.sentence, after))
            yield annotation, reading


def _with_inventory(
    conventions: Conventions, inventory: Mapping[str, Iterable[str]]
) -> Conventions:
    own = {name: LabelSet(frozenset(labels)) for name, labels in inventory.items()}
    return replace(conventions, label_sets={**own, **conventions.label_sets})


def _excused(strict: Reading[object], lenient: Reading[object]) -> Reading[object]:
    gone = (problem for problem in strict.problems if problem not in lenient.problems)
    warnings = (replace(problem, severity="warning") for problem in gone)
    return replace(lenient, problems=(*lenient.problems, *warnings))


def _as_text(entry: Item | Problem, checker: _Checker, reporter: Reporter) -> Iterator[str]:
    if isinstance(entry, Problem):
        yield f"{reporter.describe(entry)}\n"
        return
    yield from (f"{reporter.describe(problem)}\n" for problem in entry.problems)
    for annotation, reading in checker.reviews(entry):
        yield from (f"{reporter.describe(p, (annotation, entry))}\n" for p in reading.problems)


def _as_json(entry: Item | Problem, checker: _Checker, reporter: Reporter) -> Iterator[str]:
    """Yield a JSON line for each annotation. The file's own problems go with the first."""
    if isinstance(entry, Problem):
        yield _json_line(None, None, [entry], {}, reporter)
        return
    sentence, problems = entry.sentence, list(entry.problems)
    for annotation, reading in checker.reviews(entry):
        problems += [entry.locate(problem, annotation) for problem in reading.problems]
        layer = get_layer(annotation.layer)
        measures = {} if reading.value is None else layer.editor().measures(reading.value, sentence)
        yield _json_line(sentence.id, layer.name, problems, measures, reporter)
        problems = []
    if problems:
        yield _json_line(sentence.id, None, problems, {}, reporter)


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
