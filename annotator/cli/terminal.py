"""The terminal: problems, progress, summaries and questions."""

import sys
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar

import click

from annotator.plurals import count_of
from parser_backend.formats.source import Source
from parser_backend.item import Annotation, Item
from parser_backend.layers import get_layer
from parser_backend.problem import InputError, Place, Problem

T = TypeVar("T")

_CONTEXT = 60


class Reporter:
    """Describes the problems of one source. Several reporters may share `counts`, by severity."""

    def __init__(self, source: Source, counts: Counter[str] | None = None) -> None:
        self.source = source
        self.counts: Counter[str] = Counter() if counts is None else counts
        self._lines: Iterator[tuple[int, str]] = iter(())
        self._current = (sys.maxsize, "")

    def describe(self, problem: Problem, within: tuple[Annotation, Item] | None = None) -> str:
        """Format a problem with its line and a caret. `within` places it in an annotation."""
        self.counts[problem.severity] += 1
        located = within[1].locate(problem, within[0]) if within else problem
        heading = located.describe(self.source.name)
        place = problem.place
        if not place or (not place.length and place.column == 1):
            return heading
        if within:
            lines = (within[0].text or "").split("\n")
            line = lines[place.line - 1] if place.line <= len(lines) else ""
        else:
            line = self._line(place.line)
        return f"{heading}\n{excerpt(line, place)}" if line else heading

    def report(self, problem: Problem, within: tuple[Annotation, Item] | None = None) -> None:
        tell(self.describe(problem, within))

    def report_unreadable(self, item: Item) -> None:
        """Say why any of the item's annotations has no value."""
        for annotation in item.annotations:
            if annotation.value is None:
                reading = get_layer(annotation.layer).read(annotation.text or "", item.sentence)
                for problem in reading.problems:
                    self.report(problem, (annotation, item))

    def usable(self, entries: Iterable[Item | Problem]) -> Iterator[Item]:
        """Yield the readable items, and report the others. Raises InputError if there are none."""
        found = False
        for entry in entries:
            if isinstance(entry, Problem):
                self.report(entry)
            else:
                found = True
                yield entry
        if not found:
            raise InputError(f"{self.source.name} has no sentence that can be read")

    def _line(self, number: int) -> str:
        if self.source.is_workbook:
            return ""
        if number < self._current[0]:
            self._lines, self._current = self.source.raw_lines(), (0, "")
        while self._current[0] < number:
            self._current = next(self._lines, (number, ""))
        return self._current[1]


def excerpt(line: str, place: Place) -> str:
    """
    >>> print(excerpt("1\\t猫\\tNOON", Place(1, 5, 4)))
      1 猫 NOON
           ^^^^
    """
    from rich.cells import cell_len

    shown = "".join(" " if unicodedata.category(c) in ("Cc", "Zl", "Zp") else c for c in line)
    start = place.column - 1
    end = start + min(place.length, _CONTEXT)
    before = "…" * (start > _CONTEXT) + shown[max(start - _CONTEXT, 0) : start]
    after = shown[end : end + _CONTEXT] + "…" * (len(shown) > end + _CONTEXT)
    carets = "^" * max(cell_len(shown[start:end]), 1)
    return f"  {before}{shown[start:end]}{after}\n  {' ' * cell_len(before)}{carets}"


def tell(message: str) -> None:
    # A progress bar replaces `sys.stderr`, so that messages scroll above it.
    click.echo(message, file=sys.stderr)


def problem_counts(counts: Counter[str]) -> str:
    return f"{count_of(counts['error'], 'error')}, {count_of(counts['warning'], 'warning')}"


def with_progress(things: Iterable[T], doing: str, total: int | None = None) -> Iterator[T]:
    """Count sentences on standard error while they pass, if a person is watching."""
    if not sys.stderr.isatty():
        yield from things
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TimeElapsedColumn

    columns = (doing, BarColumn(), "{task.completed:,.0f} sentences", TimeElapsedColumn())
    console = Console(stderr=True)
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as progress:
        yield from progress.track(things, total)


@contextmanager
def progress_bar() -> Iterator[Callable[[str, float | None], None]]:
    """Gives a function that shows what is being done, and the share that is done, if known."""
    if not sys.stderr.isatty():
        yield lambda _doing, _share: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("Starting", total=None)
        yield lambda doing, share: bar.update(
            task, description=doing, total=None if share is None else 1, completed=share
        )


yes_option = click.option("--yes", "-y", is_flag=True, help="Do not ask first.")


def with_confirmation(change: Callable[[bool], T], yes: bool) -> T:
    """Run `change(confirmed)`, and run it again if it asks a question and the user agrees.

    It must open its own transaction, so that none is held while the user thinks.
    """
    from annotator.store.confirmation import UnconfirmedError

    try:
        return change(yes)
    except UnconfirmedError as question:
        if not sys.stdin.isatty():
            raise click.ClickException(f"{question} Add --yes to go on.") from question
        click.confirm(f"{question} Go on?", abort=True, err=True)
    return change(True)
