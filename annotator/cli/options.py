"""Options that several commands share."""

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial, reduce, wraps
from pathlib import Path
from typing import Any

import click

from annotator.cli.files import InputFiles
from annotator.cores import CORES_VARIABLE, MOST_CORES
from parser_backend.formats import INPUT_FORMAT_NAMES, OUTPUT_FORMAT_NAMES
from parser_backend.formats.base import Output
from parser_backend.layers import LAYER_NAMES, check_layer_name
from parser_backend.problem import InputError

Command = Callable[..., None]

ARCHIVE = "archive"
CORPUS_FORMATS = (*OUTPUT_FORMAT_NAMES, ARCHIVE)
CORPUS_INPUT_FORMATS = (*INPUT_FORMAT_NAMES, ARCHIVE)

_LAYERS = ", ".join([*LAYER_NAMES, "own-NAME", "rel-NAME"])


def _together(*options: Callable[[Command], Command]) -> Callable[[Command], Command]:
    return lambda command: reduce(lambda inner, option: option(inner), reversed(options), command)


def _roles(
    context: click.Context, option: click.Option, given: tuple[str, ...]
) -> tuple[tuple[str, str], ...]:
    pairs = tuple(each.partition("=")[::2] for each in given)
    if not all(role and name for role, name in pairs):
        raise click.BadParameter("write it as ROLE=NAME, such as translation=ft")
    return pairs


def input_options(command: Command, formats: Sequence[str] = INPUT_FORMAT_NAMES) -> Command:
    """Adds the parameter `inputs`, which opens files as the user said they should be read."""

    @click.option(
        "--from",
        "format",
        type=click.Choice(formats),
        help="The input's format. Detected by default.",
    )
    @click.option("--encoding", metavar="NAME", help="The input's encoding. Detected by default.")
    @click.option("--text-column", metavar="NAME", help="The column or field that has the text.")
    @click.option(
        "--role",
        "roles",
        metavar="ROLE=NAME",
        multiple=True,
        callback=_roles,
        help="The tier or column that has a role, such as translation=ft. NAME is - for none.",
    )
    @wraps(command)
    def bundled(**given: Any) -> None:
        command(inputs=InputFiles(*map(given.pop, InputFiles._fields)), **given)

    return bundled


output_path = click.option(
    "-o",
    "--output",
    type=click.Path(dir_okay=False, readable=False, allow_dash=True, path_type=Path),
    help="Write to this file, not to standard output.",
)


def output_options(command: Command, formats: Sequence[str] = OUTPUT_FORMAT_NAMES) -> Command:
    """Adds the parameters `to_format`, `output`, and `account`, which holds a writer's options."""

    @click.option(
        "--to", "to_format", type=click.Choice(formats), required=True, help="The format to write."
    )
    @output_path
    @click.option("--add-ids", is_flag=True, help="Number the sentences that have no id.")
    @click.option("--alignments", is_flag=True, help="Align AMRs that came without alignments.")
    @wraps(command)
    def bundled(add_ids: bool, alignments: bool, **rest: Any) -> None:
        command(account=Output(add_ids, alignments), **rest)

    return bundled


token_options = _together(
    click.option(
        "--tokens",
        "token_style",
        type=click.Choice(["ud", "tweet"]),
        help="How to cut text that has no tokens yet. Guessed by default.",
    ),
    click.option("--language", metavar="CODE", help="The text's language, such as en or fr."),
)


def _set_cores(context: click.Context, option: click.Option, number: int | None) -> None:
    """Put it in the environment, where child processes find it too."""
    if number:
        os.environ[CORES_VARIABLE] = str(number)


cores_option = click.option(
    "--cores",
    metavar="N",
    type=click.IntRange(1, MOST_CORES),
    envvar=CORES_VARIABLE,
    show_envvar=True,
    callback=_set_cores,
    expose_value=False,
    help="Parse in up to N processes. By default, one for each core, as free memory allows.",
)

json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON, for scripts.")


def _layer_name(context: click.Context, option: click.Option, name: str | None) -> str | None:
    try:
        if name is not None:
            check_layer_name(name)
    except InputError as error:
        raise click.BadParameter(str(error)) from error
    return name


def _layer_names(context: click.Context, option: click.Option, text: str | None) -> list[str]:
    names = list(dict.fromkeys((text or "").replace(",", " ").split()))
    for name in names:
        _layer_name(context, option, name)
    return names


def _choices(
    context: click.Context, option: click.Option, given: tuple[str, ...]
) -> dict[str, str]:
    from parser_backend.options import check_options

    chosen = dict(each.partition("=")[::2] for each in given)
    try:
        check_options(chosen)
    except InputError as error:
        raise click.BadParameter(str(error)) from error
    return chosen


def layer_option(by_default: str) -> Callable[[Command], Command]:
    help = f"One of {_LAYERS}. By default, {by_default}."
    return click.option("--layer", metavar="LAYER", callback=_layer_name, help=help)


def layers_option(by_default: str) -> Callable[[Command], Command]:
    help = f"Any of {_LAYERS}. By default, {by_default}."
    return click.option("--layers", metavar="L,L", callback=_layer_names, help=help)


layer_choices = click.option(
    "--option",
    "options",
    metavar="NAME=CHOICE",
    multiple=True,
    callback=_choices,
    help="A layer's option, such as frames.inventory=propbank. May be repeated.",
)


# What `annotator search` and `annotator rewrite` share: the request, and how a fault is shown.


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
        from annotator.corpus.search.request import Search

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
    """Return the query, or for `-` read it from standard input."""
    if query != "-":
        return query
    from parser_backend.formats.source import Source

    source = Source("standard input", sys.stdin.buffer.read())
    return "\n".join(line for _, line in source.lines())


@contextmanager
def _faults_shown() -> Iterator[None]:
    from annotator.cli.terminal import excerpt
    from parser_backend.query.scanner import PatternError

    try:
        yield
    except PatternError as error:
        raise InputError(f"{error}\n{excerpt(error.line, error.place)}") from error
