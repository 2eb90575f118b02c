"""Storing a draft of a document's coreference, around what people have decided."""

from dataclasses import replace

from sqlalchemy import select

from annotator.store.authors import ensure_author
from annotator.store.batches import batches_with
from annotator.store.conventions import conventions_of
from annotator.store.documents import positions_of_document
from annotator.store.engine import Store
from annotator.store.notation import Notation, value_of
from annotator.store.revisions import RevisionEntry, write_annotations
from annotator.store.sentences import unpack_sentence
from annotator.store.status import Versions, versions_on
from annotator.store.tables import AuthorKind, State, StoredSentence
from parser_backend.coreference_draft import DRAFTED_BY, LAYER, draft_document
from parser_backend.item import Annotation, Item
from parser_backend.pipeline.parser import Parser
from parser_backend.problem import InputError


def store_draft(store: Store, parser: Parser, sentence_id: int) -> int:
    """Predict the document's sentences that nobody has worked on. Returns how many changed.

    Work in an open batch is not drawn on, since the draft would show it to the other annotators.
    """
    with store.reading() as session:
        here = session.get_one(StoredSentence, sentence_id)
        corpus, positions = here.document.corpus, positions_of_document(session, here)
        if not parser.applies_to(corpus.language):
            raise InputError("coreference is drafted for English only")
        rows = session.scalars(
            select(StoredSentence)
            .filter_by(document_id=here.document_id)
            .where(StoredSentence.position.between(positions.start, positions.stop - 1))
            .order_by(StoredSentence.position)
        ).all()
        conventions, items, earlier = conventions_of(session, corpus, LAYER), [], {}
        for row in rows:
            item, mentions = Item(unpack_sentence(row)), versions_on(session, row.id, LAYER)
            earlier[row.id] = mentions.predictions().get(DRAFTED_BY)
            if all(batch.finished_at for batch in batches_with(session, row.id)):
                item = _with_work(item, row, mentions)
                item = _with_work(item, row, versions_on(session, row.id, "ud"), finished=True)
            items.append(item)
    entries, drafts = [], draft_document(parser, items, (row.id for row in rows))
    with store.writing() as session:
        author = ensure_author(session, DRAFTED_BY, AuthorKind.MODEL)
        for row, item, value in zip(rows, items, drafts, strict=True):
            notation = Notation.of(Annotation(LAYER, value), item.sentence, conventions)
            is_same = (old := earlier[row.id]) is not None and old.value == notation.canonical
            if not is_same and not item.annotation(LAYER):
                place = row.id, row.tokenisation_id, author.id
                entries.append(RevisionEntry(*place, notation, State.PREDICTED))
        write_annotations(session, entries)
    return len(entries)


def _with_work(item: Item, row: StoredSentence, versions: Versions, finished: bool = False) -> Item:
    """Add the newest of a draft and the final version, or if `finished` only the latter."""
    work = filter(None, [versions.final(), None if finished else versions.newest(State.DRAFT)])
    revision = max(work, key=lambda each: each.id, default=None)
    if revision is None or revision.tokenisation_id != row.tokenisation_id:
        return item
    if (value := value_of(revision, item.sentence)) is None:
        return item
    return replace(item, annotations=(*item.annotations, Annotation(revision.layer, value)))
