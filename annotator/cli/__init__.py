"""The command line. A command's module is loaded when it is used, and imports the rest later."""

import io
import os
import sys
from importlib import import_module
from typing import Any, cast

import click

from parser_backend.problem import InputError

COMMANDS = (
    "serve",
    "import",
    "export",
    "sync",
    "link",
    "parse",
    "convert",
    "check",
    "score",
    "draw",
    "generate",
    "align",
    "project",
    "search",
    "rewrite",
    "agreement",
    "lexicon",
    "scheme",
    "train",
    "splits",
    "release",
    "corpus",
    "backup",
    "restore",
    "user",
    "worker",
)
_MODULES = {"import": "import_", "parse": "convert", "restore": "backup"}
_MODULES |= dict.fromkeys(("align", "project"), "parallel")
"""Any other command is in the module of its own name."""


class Commands(click.Group):
    """The group of commands, which imports each one's module on demand."""

    def main(self, *arguments: Any, **options: Any) -> Any:
        _use_utf8()
        # NumPy would start a thread for each core in each process, for arrays too small to share.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        # On Windows click expands wildcards even in quotes, and a query may hold some.
        takes_query = sys.argv[1:2] in (["search"], ["rewrite"])
        options["windows_expand_args"] = not takes_query
        return super().main(*arguments, **options)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        module = import_module(f"{__name__}.{_MODULES.get(cmd_name, cmd_name)}")
        return cast("click.Command", getattr(module, cmd_name.replace("import", "import_")))

    def invoke(self, ctx: click.Context) -> Any:
        """Run the command, and show an error that the user can mend without a traceback."""
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            # The reader, such as `head`, has had enough. Python would complain again at exit.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            sys.exit(1)
        except InputError as error:
            raise click.ClickException(str(error)) from error
        except OSError as error:
            place = f"{error.filename}: " if error.filename else ""
            raise click.ClickException(f"{place}{error.strerror or error}") from error


def _use_utf8() -> None:
    """Use UTF-8 for files and pipes, whatever the locale. A terminal keeps its own encoding."""
    for stream in (sys.stdin, sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            encoding = stream.encoding if stream.isatty() else "utf-8"
            errors = stream.errors if stream is sys.stdin else "backslashreplace"
            stream.reconfigure(encoding=encoding, errors=errors)


@click.group("annotator", cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="sembank-annotator")
def main() -> None:
    """Build treebanks and sembanks. Start with `annotator serve`.

    ANNOTATOR_HOME names the data folder, and ANNOTATOR_DB a database to use instead of the SQLite
    file in it.
    """
