"""`annotator scheme`"""

from pathlib import Path

import click

from annotator.cli.files import Inputs, write_text
from annotator.cli.options import output_path
from annotator.cli.reporting import tell
from annotator.counting import count_of


@click.group()
def scheme() -> None:
    """Give a corpus labels of its own, for spans or for whole sentences."""


@scheme.command()
@click.argument("corpus")
@click.argument("file")
@click.option("--encoding", metavar="NAME", help="The file's encoding. Detected by default.")
def add(corpus: str, file: str, encoding: str | None) -> None:
    """Add the scheme in a TOML file, or replace the one of its name."""
    from annotator.cli.database import open_corpus
    from annotator.corpus.schemes import define_scheme
    from parser_backend.schemes.toml import read_scheme

    with Inputs(encoding=encoding).open(file) as source:
        defined = read_scheme(source)
        if source.warning:
            tell(source.warning.describe(source.name))
    with open_corpus(corpus, writes=True) as opened:
        report = define_scheme(*opened, defined)
    tell(f"{report} Its layer is `{defined.layer}`.")


@scheme.command("list")
@click.argument("corpus")
def list_(corpus: str) -> None:
    """Name a corpus's schemes."""
    from annotator.cli.database import open_corpus
    from annotator.corpus.schemes import schemes_of

    with open_corpus(corpus) as opened:
        for each in schemes_of(*opened).values():
            click.echo(f"{each.name}\t{count_of(len(each.labels), 'label')} on {each.on}")


@scheme.command()
@click.argument("corpus")
@click.argument("name")
@output_path
def show(corpus: str, name: str, output: Path | None) -> None:
    """Print a scheme as a TOML file."""
    from annotator.cli.database import open_corpus
    from annotator.corpus.schemes import require_scheme
    from parser_backend.schemes.toml import write_scheme

    with open_corpus(corpus) as opened:
        write_text([write_scheme(require_scheme(*opened, name))], output)


@scheme.command()
@click.argument("corpus")
@click.argument("name")
def remove(corpus: str, name: str) -> None:
    """Remove a scheme that has no annotations."""
    from annotator.cli.database import open_corpus
    from annotator.corpus.schemes import remove_scheme

    with open_corpus(corpus, writes=True) as opened:
        remove_scheme(*opened, name)
    tell(f"Removed {name}.")
