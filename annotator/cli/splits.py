"""`annotator splits`"""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import click

from annotator.cli.terminal import tell, with_confirmation, yes_option
from parser_backend.problem import InputError

if TYPE_CHECKING:
    from sqlalchemy.orm import Session

    from annotator.corpus.documents import Part
    from annotator.store.tables import Corpus


@click.command()
@click.argument("corpus_name", metavar="CORPUS")
@click.option(
    "--document",
    metavar="NAME",
    help="This file, by its name or number, or this document, by its id.",
)
@click.option(
    "--sentence",
    "names",
    metavar="ID",
    multiple=True,
    help="This sentence, or all under this `newdoc id`. It can be repeated.",
)
@click.option(
    "--set",
    "setting",
    type=click.Choice(["train", "dev", "test", "divide", "auto"]),
    help="Move them there. divide gives 80/10/10, and auto removes what was set.",
)
@yes_option
def splits(
    corpus_name: str, document: str | None, names: Sequence[str], setting: str | None, yes: bool
) -> None:
    """Show or set which files, documents and sentences are in train, dev and test."""
    from annotator.cli.database import open_store
    from annotator.corpus.corpora import require_corpus
    from annotator.corpus.documents import find_part
    from annotator.corpus.splits import SplitRequest, set_split

    if setting and not (document or names):
        raise click.UsageError("--set needs --document or --sentence")
    with open_store() as store:
        with store.reading() as session:
            corpus = require_corpus(session, corpus_name)
            part = find_part(session, corpus, document) if document else None
            if not (document or names):
                return _list_files(session, corpus)
            rows = _sentences(session, corpus, part, names)
        if setting is None:
            return click.echo("\n".join("\t".join(row) for row in rows.values()))
        is_file = part and not part.document and not names
        file_id, ids = (part.file.id, []) if part and is_file else (None, list(rows))
        report = with_confirmation(
            lambda sure: set_split(store, corpus.id, SplitRequest(setting, file_id, ids, sure)), yes
        )
    return tell(report)


def _list_files(session: "Session", corpus: "Corpus") -> None:
    from annotator.corpus.listing import documents_of
    from annotator.corpus.splits import Splits, describe_counts

    found = Splits.of(session, corpus)
    for each in documents_of(session, corpus):
        if counts := found.counts(each.id):
            click.echo(f"{each.id}\t{each.name}\t{describe_counts(counts)}")
    tell(f"In all: {describe_counts(found.counts())}.")


def _sentences(
    session: "Session", corpus: "Corpus", part: "Part | None", names: Sequence[str]
) -> dict[int, tuple[str, str, str]]:
    """Find the key, split and reason of the named sentences, or else of the part's."""
    from annotator.corpus.splits import Splits
    from annotator.store.sentences import sentences_of
    from annotator.store.tables import StoredSentence

    found = Splits.of(session, corpus)
    columns = sentences_of(corpus.id).with_only_columns(StoredSentence.id, StoredSentence.key)
    keys = dict(session.execute(columns.where(part.condition()) if part else columns).all())
    members = [(s, m.id) for s in found.sections for m in s.members if m.id in keys]
    ids = [] if names else list(keys)
    for name in names:
        named = [(section, id_) for section, id_ in members if name in (keys[id_], section.name)]
        if not named:
            raise InputError(f"there is no sentence `{name}`")
        if len({section.file_id for section, _ in named}) > 1:
            raise InputError(f"several files have a sentence `{name}`: add --document")
        ids += [id_ for _, id_ in named]
    return {id_: (keys[id_], found.of_sentence[id_], found.reasons[id_]) for id_ in ids}
