"""Options that several commands share."""

from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import click

from parser_backend.formats import FORMAT_NAMES

Command = TypeVar("Command", bound=Callable[..., object])


def input_options(command: Command) -> Command:
    """Adds the parameters `from_format`, `encoding` and `text_column`."""
    command = click.option(
        "--text-column", metavar="NAME", help="The column of a table or of JSON that has the text."
    )(command)
    command = click.option(
        "--encoding", metavar="NAME", help="The input's encoding, if it is detected wrongly."
    )(command)
    return click.option(
        "--from",
        "from_format",
        type=click.Choice(FORMAT_NAMES),
        help="The input's format, if it is detected wrongly.",
    )(command)


def output_path(command: Command) -> Command:
    """Adds the parameter `output`."""
    return click.option(
        "-o",
        "--output",
        type=click.Path(dir_okay=False, readable=False, allow_dash=True, path_type=Path),
        help="Write to this file, not to standard output.",
    )(command)


def output_options(command: Command) -> Command:
    """Adds the parameters `to_format`, `output` and `add_ids`."""
    command = click.option("--add-ids", is_flag=True, help="Number sentences that have no id.")(
        command
    )
    return click.option(
        "--to", "to_format", type=click.Choice(FORMAT_NAMES), required=True, help="What to write."
    )(output_path(command))


def token_options(command: Command) -> Command:
    """Adds the parameters `token_style` and `language`, each None if it is to be guessed."""
    command = click.option(
        "--language", metavar="CODE", help="The text's language, such as en or fr."
    )(command)
    return click.option(
        "--tokens",
        "token_style",
        type=click.Choice(["ud", "tweet"]),
        help="How to cut text that has no tokens yet. Guessed if not given.",
    )(command)


json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON, for scripts.")
