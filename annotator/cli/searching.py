"""What `annotator search` and `annotator rewrite` share: the filters, and how a fault is shown."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import wraps
from typing import TYPE_CHECKING, Any

import click

from annotator.cli.options import Command, layer_option
from parser_backend.problem import InputError, unknown_name

if TYPE_CHECKING:
    from sqlalchemy.orm import Session

    from annotator.search.request import Search
    from annotator.store.tables import Corpus


@dataclass(frozen=True)
class Filters:
    """`others` are named as `Search` names them."""

    document: str | None
    others: dict[str, Any]

    def search(self, session: "Session", corpus: "Corpus", query: str) -> "Search":
        from annotator.corpus.listing import documents_of
        from annotator.search.request import Search

        ids = {document.name: document.id for document in documents_of(session, corpus)}
        if self.document is not None and self.document not in ids:
            raise unknown_name("document", self.document, ids)
        given = {name: value for name, value in self.others.items() if value}
        return Search(query, document=ids.get(self.document or ""), **given)


def filter_options(command: Command) -> Command:
    """Adds the parameter `filters`."""

    @layer_option("ud, or amr for PENMAN")
    @click.option(
        "--source",
        help="Whose annotations: current (the default: final, else a draft, else the parser's);"
        " final; best; parser; or the name of an author or a model.",
    )
    @click.option("--document", metavar="NAME", help="Only in this document.")
    @click.option("--state", "stage", metavar="STATE", help="Only sentences in this state.")
    @click.option(
        "--mark", metavar="MARK", help="Only those that are flagged, commented or failed."
    )
    @click.option("--author", metavar="NAME", help="Only those that this author has annotated.")
    @click.option("--doubt", type=float, help="Only those that the model doubts this much, 0 to 1.")
    @click.option("--meta", "metadata", metavar="KEY=VALUE", multiple=True, help="May be repeated.")
    @wraps(command)
    def bundled(document: str | None, **rest: Any) -> None:
        names = ("layer", "source", "stage", "mark", "author", "doubt", "metadata")
        filters = Filters(document, {name: rest.pop(name) for name in names})
        with _faults_shown():
            command(filters=filters, **rest)

    return bundled


def seconds_option(default: int) -> Callable[[Command], Command]:
    kind = click.FloatRange(0, 86_400, min_open=True)
    help = "Give up after this long."
    return click.option("--seconds", type=kind, default=default, show_default=True, help=help)


def given_query(query: str) -> str:
    """`-` is standard input, however its text was saved."""
    if query != "-":
        return query
    from parser_backend.formats.source import Source

    source = Source("standard input", sys.stdin.buffer.read())
    return "\n".join(line for _, line in source.lines())


@contextmanager
def _faults_shown() -> Iterator[None]:
    from annotator.cli.reporting import excerpt
    from parser_backend.patterns.scanning import PatternError

    try:
        yield
    except PatternError as error:
        raise InputError(f"{error}\n{excerpt(error.line, error.place)}") from error
