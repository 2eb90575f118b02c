"""What `annotator search` and `annotator rewrite` share: the request, and how a fault is shown."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial, wraps
from typing import Any

import click

from annotator.cli.options import Command, layer_option
from parser_backend.problem import InputError


def search_options(argument: str) -> Callable[[Command], Command]:
    """Makes the parameter `search` of the filters, and of the query in this argument."""
    return partial(_with_search, argument)


def _with_search(argument: str, command: Command) -> Command:
    @layer_option("ud, or amr for PENMAN")
    @click.option(
        "--source",
        help="Whose annotations: current (the default: final, else a draft, else the parser's);"
        " final; best; parser; or the name of an author or a model.",
    )
    @click.option("--document", metavar="NAME", help="Only in the document of this name or number.")
    @click.option("--state", "stage", metavar="STATE", help="Only sentences in this state.")
    @click.option(
        "--mark", metavar="MARK", help="Only those that are flagged, commented or failed."
    )
    @click.option("--author", metavar="NAME", help="Only those that this author has annotated.")
    @click.option("--doubt", type=float, help="Only those that the model doubts this much, 0 to 1.")
    @click.option("--meta", metavar="KEY=VALUE", multiple=True, help="May be repeated.")
    @wraps(command)
    def bundled(**rest: Any) -> None:
        from annotator.search.request import Search

        given = {name: rest.pop(name) for name in Search.__struct_fields__ if name in rest}
        given = {name: value for name, value in given.items() if value}
        query = rest.pop(argument)
        search = None if query is None else Search(_given_query(query), **given)
        with _faults_shown():
            command(search=search, **rest)

    return bundled


def seconds_option(default: int) -> Callable[[Command], Command]:
    kind = click.FloatRange(0, 86_400, min_open=True)
    help = "Give up after this long."
    return click.option("--seconds", type=kind, default=default, show_default=True, help=help)


def _given_query(query: str) -> str:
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
