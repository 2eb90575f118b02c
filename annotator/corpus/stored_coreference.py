"""Turning CorefUD's `Entity=` text in the MISC column of stored trees into the layer `coref`."""

from collections.abc import Iterator, Sequence

from sqlalchemy import select
from sqlalchemy.orm import Session

from annotator.store.conventions import conventions_of
from annotator.store.notation import Notation, value_of
from annotator.store.revisions import RevisionEntry, write_annotations
from annotator.store.sentences import unpack_sentence
from annotator.store.status import versions_on
from annotator.store.tables import Document, Revision, State, StoredSentence
from parser_backend.formats.conllu.coreference import LAYER, with_coreference
from parser_backend.item import Annotation, Item
from parser_backend.problem import InputError


def read_stored_coreference(session: Session, document: Document) -> int:
    """Annotate the file's sentences that have a final tree and no coreference. Returns how many.

    Each annotation has the tree's author. The trees stay as they are.
    """
    if LAYER not in document.corpus.layers:
        raise InputError(f"add the layer `{LAYER}` to the corpus first")
    rows = session.scalars(
        select(StoredSentence)
        .filter_by(document_id=document.id)
        .where(StoredSentence.position.is_not(None))
        .order_by(StoredSentence.position)
    ).all()
    trees = [versions_on(session, row.id, "ud").final() for row in rows]
    conventions, entries = conventions_of(session, document.corpus, LAYER), []
    for row, tree, item in zip(rows, trees, with_coreference(_items(rows, trees)), strict=True):
        assert isinstance(item, Item)
        mentions = item.annotation(LAYER)
        if tree and mentions and not versions_on(session, row.id, LAYER).revisions:
            notation = Notation.of(mentions, item.sentence, conventions)
            state, details = State.DONE if notation.valid else State.DRAFT, mentions.metadata
            place = row.id, row.tokenisation_id, tree.author_id
            entries.append(RevisionEntry(*place, notation, state, details=details))
    write_annotations(session, entries)
    return len(entries)


def _items(rows: Sequence[StoredSentence], trees: Sequence[Revision | None]) -> Iterator[Item]:
    for row, tree in zip(rows, trees, strict=True):
        sentence = unpack_sentence(row)
        yield Item(sentence, (Annotation("ud", value_of(tree, sentence)),) if tree else ())
