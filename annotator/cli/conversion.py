"""One pass from a file to another, which `convert` and `parse` both make."""

import sys
from collections import Counter
from collections.abc import Container, Iterable, Iterator
from itertools import chain, islice
from pathlib import Path

from annotator.cli.files import write_sentences
from annotator.cli.terminal import Reporter, tell, with_progress
from annotator.plurals import count_of
from parser_backend.formats import get_format
from parser_backend.formats.base import Output
from parser_backend.formats.detection import read_items
from parser_backend.formats.losses import describe_losses, write_items
from parser_backend.formats.source import Source
from parser_backend.genre import guess_language, guess_token_style
from parser_backend.item import Item

_TWEET_FORMATS = {"conll", "gfl-web"}
_SAMPLE_SIZE = 50


class Pass:
    """A command may change `items`, which stream, before it calls `finish`."""

    def __init__(self, source: Source, from_format: str | None, to_format: str) -> None:
        self.reporter = Reporter(source)
        self.origin, entries = read_items(source, from_format)
        self.target = get_format(to_format)
        items = self.reporter.usable(entries)
        self.sample = list(islice(items, _SAMPLE_SIZE))
        self.items: Iterable[Item] = chain(self.sample, items)
        self._given = 0
        self._replaced = Counter[str]()

    @property
    def likely_language(self) -> str:
        return guess_language(item.sentence.text for item in self.sample)

    @property
    def likely_token_style(self) -> str:
        if {self.origin.name, self.target.name} & _TWEET_FORMATS:
            return "tweet"
        if self.target.name == "conllu":
            return "ud"
        return guess_token_style(item.sentence.text for item in self.sample)

    def finish(self, output: Path | None, account: Output) -> None:
        """Write the items, sum up, and exit with status 1 if there were errors."""
        items = self._reported()
        if output or not sys.stdout.isatty():
            items = with_progress(items, "Writing")
        pieces = write_items(self.target, items, account)
        write_sentences(pieces, output, lambda: self._sum_up(account))
        if self.reporter.counts["error"]:
            sys.exit(1)

    def replacing(self, items: Iterable[Item], layers: Container[str]) -> Iterator[Item]:
        """The same items, with their annotations on these layers counted as replaced."""
        for item in items:
            self._replaced.update(a.layer for a in item.annotations if a.layer in layers)
            yield item

    def _sum_up(self, account: Output) -> int:
        errors, number = self.reporter.counts["error"], self._given - account.omitted_sentences
        trouble = f", with {count_of(errors, 'error')}" if errors else ""
        written = count_of(number, "sentence")
        tell(f"{written} from `{self.origin.name}` to `{self.target.name}`{trouble}.")
        if replaced := [count_of(n, f"`{k}` annotation") for k, n in self._replaced.items()]:
            tell(f"Replaced by predictions: {', '.join(replaced)}. `--keep` would complete them.")
        if losses := describe_losses(account):
            tell(f"Left out, since `{self.target.name}` has no place for them: {losses}.")
        for caution in account.cautions:
            tell(f"Warning: {caution}.")
        return number

    def _reported(self) -> Iterator[Item]:
        for item in self.items:
            for problem in item.problems:
                self.reporter.report(problem)
            self.reporter.report_unreadable(item)
            self._given += 1
            yield item
