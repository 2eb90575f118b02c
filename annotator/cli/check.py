"""`annotator check`"""

import json
import math
import sys
from collections import Counter, defaultdict, deque
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import reduce
from itertools import chain, islice, pairwise
from pathlib import Path
from typing import Any, TypeAlias

import click

from annotator.cli.files import InputFiles, protect_inputs, write_text
from annotator.cli.options import input_options, json_option, output_path
from annotator.cli.terminal import Reporter, problem_counts, tell
from annotator.corpus.lexicons.registry import installed_lexicons
from annotator.home import Home
from annotator.plurals import count_of
from parser_backend.formats.base import Format
from parser_backend.formats.detection import read_items
from parser_backend.formats.source import Source, without_companions
from parser_backend.item import Annotation, Item
from parser_backend.layers import get_layer
from parser_backend.layers.base import Conventions, LabelSet, Layer, Reading
from parser_backend.problem import InputError, Problem, has_errors
from parser_backend.sentence import Json, Sentence

Entry: TypeAlias = Item | Problem
Review: TypeAlias = tuple[Annotation, Reading[object]]

_OPENING_ITEMS = 200
"""How many sentences tell which scheme a file is in."""


@click.command()
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@click.option(
    "--language", metavar="CODE", help="Add the official UD validator's rules for this language."
)
@json_option
@output_path
@input_options
def check(
    files: tuple[str, ...],
    language: str | None,
    as_json: bool,
    output: Path | None,
    inputs: InputFiles,
) -> None:
    """List what is wrong with annotated files.

    The exit status is 1 if there is an error. Warnings do not change it.
    """
    counts: Counter[str] = Counter()

    def findings() -> Iterator[str]:
        for file in without_companions(files):
            try:
                with inputs.open(file) as source:
                    reporter = Reporter(source, counts)
                    format, entries = read_items(source, inputs.format)
                    if not format.layers:
                        tell(f"{source.name} was read as `{format.name}`, which has no annotation.")
                    lexicons = installed_lexicons(Home.from_environment())
                    checker = _Checker(Conventions(language or "", lexicons=lexicons))
                    if language:
                        entries = checker.with_validators(source, format, entries)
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

    def __init__(self, start: Conventions) -> None:
        self._conventions: dict[str, Conventions] = defaultdict(lambda: start)
        self._start = start
        self._strict: dict[str, Conventions | None] = {}
        """For each layer whose validator decides: its conventions, or None if it read the file."""

    def with_validators(
        self, source: Source, format: Format, entries: Iterator[Entry]
    ) -> Iterator[Entry]:
        """Let the layers' official validators decide. One that reads the format gets the file."""
        opening = list(islice(entries, _OPENING_ITEMS))
        entries = chain(opening, entries)
        annotations = [a for each in opening for a in getattr(each, "annotations", ())]
        for layer in map(get_layer, format.layers):
            if validator := layer.validator():
                values = [a.value for a in annotations if a.layer == layer.name and a.value]
                conventions = validator.strict(_with_labels(self._start, layer, values))
                tell(f"{source.name}: {validator.title} is run at {validator.scope(conventions)}.")
                self._strict[layer.name] = None if validator.format == format.name else conventions
                if validator.format == format.name:
                    lines = (line for _, line in source.raw_lines())
                    found = chain.from_iterable(validator.file_problems(lines, conventions))
                    entries = _merged(entries, map(Problem.as_validated, found))
        return entries

    def check(self, item: Item) -> tuple[list[Problem], list[Review]]:
        """The problems of the item itself, and the reading of each annotation."""
        reviews = [self._review(annotation, item.sentence) for annotation in item.annotations]
        own = [item.locate(p, annotation) for annotation, read in reviews for p in read.problems]
        own += [problem for problem in item.problems if not problem.rule]
        faulty = {_line_of(problem) for problem in own if problem.severity == "error"}
        # Up to level 2 the validator repeats the layer's own errors.
        return [
            problem
            for problem in item.problems
            if not problem.rule or problem.rule.level > 2 or _line_of(problem) not in faulty
        ], reviews

    def _review(self, annotation: Annotation, sentence: Sentence) -> Review:
        layer, text = get_layer(annotation.layer), annotation.text
        if text is None:
            # The file does not hold this notation, so its lines are not the file's.
            text = layer.write(annotation.value, sentence)
            annotation = replace(annotation, text=text, line=None)
        conventions = self._conventions[layer.name]
        reading = layer.read_and_check(text, sentence, conventions)
        if has_errors(reading.problems) and annotation.value is not None:
            conventions = _with_labels(conventions, layer, [annotation.value])
            self._conventions[layer.name] = conventions
            reading = _excused(reading, layer.read_and_check(text, sentence, conventions))
        if layer.name not in self._strict:
            found = layer.validate(reading, sentence, conventions).problems
            kept = (p for p in found if not p.rule or (p.rule.is_error and p.rule.level > 2))
            reading = replace(reading, problems=tuple(kept))
        elif strict := self._strict[layer.name]:
            found = layer.validate(reading, sentence, strict).problems
            reading = replace(reading, problems=tuple(map(Problem.as_validated, found)))
        return annotation, reading


def _merged(entries: Iterable[Entry], problems: Iterable[Problem]) -> Iterator[Entry]:
    """Give each problem to the item on whose lines it lies. Any other stands by itself."""
    left = deque(sorted(problems, key=_line_of))
    for entry, following in pairwise(chain(entries, [None])):
        end = math.inf if following is None else _line_of(following)
        own = []
        while left and _line_of(left[0]) < end:
            own.append(left.popleft())
        if isinstance(entry, Item):
            yield replace(entry, problems=(*entry.problems, *own))
        elif entry:
            yield from (entry, *(each for each in own if _line_of(each) != _line_of(entry)))
    yield from left


def _line_of(entry: Entry) -> int:
    if isinstance(entry, Item):
        return entry.line or 0
    return entry.place.line if entry.place else 0


def _with_labels(conventions: Conventions, layer: Layer[Any], values: Iterable[Any]) -> Conventions:
    from annotator.store.conventions import grown  # `--help` must not load SQLAlchemy.

    own = {name: LabelSet(frozenset(labels)) for name, labels in layer.inventory.items()}
    conventions = replace(conventions, label_sets={**own, **conventions.label_sets})
    return reduce(grown, map(layer.labels, values), conventions)


def _excused(strict: Reading[object], lenient: Reading[object]) -> Reading[object]:
    gone = (problem for problem in strict.problems if problem not in lenient.problems)
    warnings = (replace(problem, severity="warning") for problem in gone)
    return replace(lenient, problems=(*lenient.problems, *warnings))


def _as_text(entry: Entry, checker: _Checker, reporter: Reporter) -> Iterator[str]:
    if isinstance(entry, Problem):
        yield f"{reporter.describe(entry)}\n"
        return
    problems, reviews = checker.check(entry)
    yield from (f"{reporter.describe(problem)}\n" for problem in problems)
    for annotation, reading in reviews:
        yield from (f"{reporter.describe(p, (annotation, entry))}\n" for p in reading.problems)


def _as_json(entry: Entry, checker: _Checker, reporter: Reporter) -> Iterator[str]:
    """Yield a JSON line for each annotation. The file's own problems go with the first."""
    if isinstance(entry, Problem):
        yield _json_line(None, None, [entry], {}, reporter)
        return
    sentence, (problems, reviews) = entry.sentence, checker.check(entry)
    for annotation, reading in reviews:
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
                **(
                    {"rule": problem.rule.name, "level": problem.rule.level} if problem.rule else {}
                ),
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
