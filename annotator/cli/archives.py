"""The format `archive`, for `annotator export` and `annotator import`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from annotator.cli.files import write_bytes
from annotator.cli.terminal import progress_bar, tell
from parser_backend.formats.source import Source

if TYPE_CHECKING:
    from annotator.store.engine import Store
    from annotator.store.tables import Corpus


def export_archive(name: str, output: Path | None) -> None:
    from annotator.cli.database import open_corpus
    from annotator.snapshots.archives.writer import archive_of

    if output is None and sys.stdout.isatty():
        raise click.UsageError("an archive is a zip: name its file with -o")
    with open_corpus(name) as (session, corpus):
        write_bytes(archive_of(session, corpus), output)
    tell("Exported the corpus with its history and releases. Accounts and models stay here.")


def import_archive(
    store: "Store", source: Source, name: str, author: str | None, *, dry_run: bool
) -> "Corpus | None":
    from annotator.corpus.corpora import require_corpus
    from annotator.snapshots.archives.loader import describe_contents, load_archive
    from annotator.snapshots.archives.reader import open_archive

    with open_archive(source) as archive, progress_bar() as show:
        headline = f"{source.name}: {describe_contents(archive)}."
        if dry_run:
            click.echo(headline)
            return None
        for arrival in load_archive(store, archive, name, author):
            show("Importing", arrival.share)
    tell("\n  ".join([headline, *arrival.remarks]))
    with store.reading() as session:
        return require_corpus(session, name)
