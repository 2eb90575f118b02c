"""`annotator scheme`"""

from functools import partial
from pathlib import Path

import click

from annotator.cli.files import InputFiles, write_text
from annotator.cli.options import output_path
from annotator.cli.terminal import tell, with_confirmation, yes_option


@click.group()
def scheme() -> None:
    """Give a corpus labels of its own, for spans, sentences or relations."""


@scheme.command()
@click.argument("corpus")
@click.argument("file")
@click.option("--encoding", metavar="NAME", help="The file's encoding. Detected by default.")
@yes_option
def add(corpus: str, file: str, encoding: str | None, yes: bool) -> None:
    """Add the scheme in a TOML file, or replace the one of its name."""
    from annotator.cli.database import open_store
    from annotator.corpus.corpora import require_corpus
    from annotator.corpus.schemes import save_scheme
    from parser_backend.schemes import read_scheme

    with InputFiles(encoding=encoding).open(file) as source:
        defined = read_scheme(source)
        if source.warning:
            tell(source.warning.describe(source.name))
    with open_store() as store:
        with store.reading() as session:
            corpus_id = require_corpus(session, corpus).id
        report = with_confirmation(partial(save_scheme, store, corpus_id, defined), yes)
    tell(f"{report} Its layer is `{defined.layer}`.")


@scheme.command()
@click.argument("corpus")
@click.argument("name")
@yes_option
def undo(corpus: str, name: str, yes: bool) -> None:
    """Take back the last change to a scheme."""
    from annotator.cli.database import open_store
    from annotator.corpus.corpora import require_corpus
    from annotator.corpus.schemes import undo_scheme_change

    with open_store() as store:
        with store.reading() as session:
            corpus_id = require_corpus(session, corpus).id
        tell(with_confirmation(partial(undo_scheme_change, store, corpus_id, name), yes))


@scheme.command("list")
@click.argument("corpus")
def list_(corpus: str) -> None:
    """Name a corpus's schemes."""
    from annotator.cli.database import open_corpus
    from annotator.corpus.schemes import describe_scheme, schemes_of

    with open_corpus(corpus) as opened:
        for each in schemes_of(*opened).values():
            click.echo(f"{each.name}\t{describe_scheme(each)}")


@scheme.command()
@click.argument("corpus")
@click.argument("name")
@output_path
def show(corpus: str, name: str, output: Path | None) -> None:
    """Print a scheme as a TOML file."""
    from annotator.cli.database import open_corpus
    from annotator.corpus.schemes import require_scheme
    from parser_backend.schemes import write_scheme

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
