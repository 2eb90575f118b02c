"""`annotator corpus`"""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import click

from annotator.cli.terminal import tell
from annotator.plurals import count_of
from parser_backend.problem import InputError, unknown_name

if TYPE_CHECKING:
    from sqlalchemy.orm import Session

    from annotator.store.tables import Corpus, Document

_corpus_argument = click.argument("name", metavar="CORPUS")
_document_option = click.option(
    "--document", metavar="NAME", help="Only this file of the corpus, by its name or number."
)


@click.group()
def corpus() -> None:
    """List, rename, delete and restore corpora and their files."""


@corpus.command("list")
@click.argument("name", metavar="[CORPUS]", required=False)
@click.option("--bin", "in_bin", is_flag=True, help="List what is in the bin.")
def list_(name: str | None, in_bin: bool) -> None:
    """Name the corpora, or one corpus's files."""
    from annotator.cli.database import open_session
    from annotator.corpus.bin import binned_corpora, binned_documents, former_name
    from annotator.corpus.corpora import all_corpora, require_corpus
    from annotator.corpus.listing import documents_of, size_of

    with open_session() as session:
        if name is not None:
            listed = binned_documents if in_bin else documents_of
            for each in listed(session, require_corpus(session, name)):
                click.echo(f"{each.id}\t{each.name}\t{count_of(each.size, 'sentence')}")
        elif in_bin:
            for binned in binned_corpora(session):
                click.echo(f"{former_name(binned)}\tdeleted on {binned.binned_at:%Y-%m-%d}")
        else:
            for shown in all_corpora(session):
                click.echo(f"{shown.name}\t{count_of(size_of(session, shown), 'sentence')}")


@corpus.command()
@_corpus_argument
@click.argument("new_name")
@_document_option
def rename(name: str, new_name: str, document: str | None) -> None:
    """Give a corpus, or a file of it, another name."""
    from annotator.cli.database import open_corpus, open_store
    from annotator.corpus.bin import rename_document
    from annotator.corpus.corpora import CorpusSettings, require_corpus
    from annotator.corpus.listing import require_document
    from annotator.corpus.settings import configure_corpus
    from parser_backend.pipeline.parser import Parser

    if document is None:
        with open_store() as store:
            with store.reading() as session:
                found = require_corpus(session, name)
            configure_corpus(store, found, CorpusSettings(name=new_name), Parser())
    else:
        with open_corpus(name, writes=True) as (session, found):
            rename_document(require_document(session, found, document), new_name)
    tell(f"Renamed {document or name}.")


@corpus.command()
@_corpus_argument
@_document_option
def delete(name: str, document: str | None) -> None:
    """Move a corpus, or a file of it, to the bin."""
    from annotator.cli.database import open_session
    from annotator.corpus.bin import bin_corpus, bin_document
    from annotator.corpus.corpora import require_corpus
    from annotator.corpus.listing import require_document

    with open_session(writes=True) as session:
        found = require_corpus(session, name)
        if document is None:
            bin_corpus(session, found)
        else:
            bin_document(session, require_document(session, found, document))
    tell(f"{document or name} is in the bin. `annotator corpus restore` brings it back.")


@corpus.command()
@_corpus_argument
@_document_option
def restore(name: str, document: str | None) -> None:
    """Bring a corpus, or a file of it, back from the bin."""
    from annotator.cli.database import open_session
    from annotator.corpus.bin import restore_corpus, restore_document
    from parser_backend.pipeline.parser import Parser

    with open_session(writes=True) as session:
        if document is None:
            restore_corpus(session, found := _binned_corpus(session, name))
            report = f"Restored the corpus as `{found.name}`."
        else:
            report = restore_document(session, _binned_document(session, name, document), Parser())
    tell(report)


@corpus.command()
@_corpus_argument
@_document_option
@click.confirmation_option(prompt="This cannot be undone. Go on?", help="Do not ask first.")
def destroy(name: str, document: str | None) -> None:
    """Remove for good a corpus, or a file of it, that is in the bin."""
    from annotator.cli.database import open_store
    from annotator.corpus.bin import destroy_and_erase

    with open_store() as store:
        with store.reading() as session:
            binned = (
                _binned_corpus(session, name)
                if document is None
                else _binned_document(session, name, document)
            )
        tell(destroy_and_erase(store, binned))


@corpus.command()
@_corpus_argument
def status(name: str) -> None:
    """Count a corpus's sentences at each stage, by layer.

    The last three columns count those that were changed since done, ruled on, or objected to.
    """
    from annotator.cli.database import open_session
    from annotator.corpus.corpora import require_corpus
    from annotator.corpus.listing import stage_counts
    from annotator.store.status import TITLES

    with open_session() as session:
        counts = stage_counts(session, require_corpus(session, name))
    click.echo("\t".join(["layer", *TITLES]))
    for layer, by_name in counts.items():
        click.echo("\t".join([layer, *(str(by_name[column]) for column in TITLES)]))


@corpus.command("erase")
def erase_() -> None:
    """Clear all deleted text from the database's files, as `destroy` does at its end."""
    from annotator.cli.database import open_store
    from annotator.corpus.imports.importer import discard_abandoned
    from annotator.store.erasure import erase_deleted

    with open_store() as store:
        discard_abandoned(store)
        erase_deleted(store.engine)
    tell("The database holds no deleted text.")


def _binned_corpus(session: "Session", name: str) -> "Corpus":
    """Find a corpus in the bin. Of several with the name, take the last deleted."""
    from annotator.corpus.bin import binned_corpora, former_name

    binned = {former_name(each): each for each in reversed(binned_corpora(session))}
    if name not in binned:
        raise _unknown("corpus in the bin", name, list(binned))
    return binned[name]


def _binned_document(session: "Session", corpus_name: str, name: str) -> "Document":
    from annotator.corpus.bin import binned_documents
    from annotator.corpus.corpora import require_corpus
    from annotator.corpus.listing import document_among

    binned = binned_documents(session, require_corpus(session, corpus_name))
    return document_among(binned, name, "file in the bin")


def _unknown(kind: str, name: str, known: Sequence[str]) -> InputError:
    return unknown_name(kind, name, known) if known else InputError(f"there is no {kind}")
