"""Lists and counts of a corpus's sentences, and the way from one to the next."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import exists, func, select, tuple_
from sqlalchemy.orm import Session

from annotator.corpus.blocks import Blocks
from annotator.corpus.doubted import Doubted
from annotator.corpus.filtering import (
    MOST_USEFUL,
    Filter,
    matching,
    on_stages,
    rank_of,
)
from annotator.store.doubt import ALL_LAYERS, Doubt
from annotator.store.label_sets import layers_of
from annotator.store.sentences import sentences_of
from annotator.store.tables import (
    Comment,
    Corpus,
    Document,
    ParseRequest,
    StoredSentence,
)
from annotator.store.tallies import Tally, unpack_stages
from annotator.store.versions import Note, Stage, title_of

PAGE_SIZE = 50


@dataclass(frozen=True)
class Listed:
    """`statuses` has, by layer, the stage and then the notes."""

    row: StoredSentence
    number: int
    statuses: dict[str, list[str]]
    comments: int
    failure: str | None

    def title(self, layer: str) -> str:
        return title_of(self.statuses.get(layer, [Stage.EMPTY]))

    def symbol(self, layer: str) -> str:
        """The note that calls for attention, or else the stage."""
        stage, *notes = self.statuses.get(layer, [Stage.EMPTY])
        return next((note for note in reversed(notes) if note != Note.RULED), stage)


@dataclass(frozen=True)
class Bookmark:
    """A sentence on the neighbouring page, from which this one is found without counting."""

    sentence_id: int
    after: bool


def documents_of(session: Session, corpus: Corpus) -> Sequence[Document]:
    shown = select(Document).filter_by(corpus_id=corpus.id, visible=True)
    return session.scalars(shown.order_by(Document.id)).all()


def size_of(session: Session, corpus: Corpus) -> int:
    sizes = select(func.sum(Document.size)).filter_by(corpus_id=corpus.id, visible=True)
    return session.scalar(sizes) or 0


def stage_counts(session: Session, corpus: Corpus) -> dict[str, Counter[str]]:
    """For each layer, how many sentences are at each stage, and how many have each note."""
    counts = {layer: Counter[str]({Stage.EMPTY: 0}) for layer in corpus.layers}
    for packed, number in Blocks(session, corpus.id).count_by_stages().items():
        stages = unpack_stages(packed)
        for layer, by_stage in counts.items():
            for name in stages.get(layer, [Stage.EMPTY]):
                by_stage[name] += number
    return counts


def count_matching(session: Session, corpus: Corpus, chosen: Filter) -> int:
    if chosen.is_tallied:
        return _blocks(session, corpus, chosen).count()
    ids = matching(corpus, chosen).with_only_columns(StoredSentence.id).order_by(None)
    return session.scalar(select(func.count()).select_from(ids.subquery())) or 0


def list_page(
    session: Session, corpus: Corpus, chosen: Filter, page: int, bookmark: Bookmark | None = None
) -> list[Listed]:
    """Pages count from 1."""
    ids = _ids(session, corpus, chosen, (page - 1) * PAGE_SIZE, bookmark)
    on_page = select(StoredSentence, StoredSentence.stages).where(StoredSentence.id.in_(ids))
    rows = sorted(session.execute(on_page), key=lambda found: ids.index(found[0].id))
    comments = Counter(
        session.scalars(select(Comment.sentence_id).where(Comment.sentence_id.in_(ids)))
    )
    requests = session.scalars(select(ParseRequest).where(ParseRequest.sentence_id.in_(ids)))
    failures = {request.sentence_id: request.failure for request in requests}
    documents = documents_of(session, corpus)
    return [
        Listed(
            r, number_of(r, documents), unpack_stages(stages), comments[r.id], failures.get(r.id)
        )
        for r, stages in rows
    ]


def number_of(row: StoredSentence, documents: Sequence[Document]) -> int:
    """The sentence's place in its corpus, from 1."""
    earlier = sum(document.size for document in documents if document.id < row.document_id)
    return earlier + (row.position or 0) + 1


def neighbour(
    session: Session, row: StoredSentence, chosen: Filter, *, after: bool
) -> StoredSentence | None:
    """The nearest sentence on one side that passes the filter."""
    corpus = row.document.corpus
    if index := _index(session, corpus, chosen):
        return index.nearest(row, after=after)
    rank = rank_of(corpus, chosen)
    here = tuple(session.execute(select(*rank).where(StoredSentence.id == row.id)).one())
    query = matching(corpus, chosen).order_by(None).limit(1)
    if after:
        return session.scalar(query.where(tuple_(*rank) > here).order_by(*rank))
    return session.scalar(query.where(tuple_(*rank) < here).order_by(*(c.desc() for c in rank)))


def first_unfinished(
    session: Session, corpus: Corpus, layer: str, document: int | None
) -> StoredSentence | None:
    """Where to go on working, by default on the first layer. Else the first sentence."""
    unfinished = Filter(layer=layer or corpus.layers[0], document=document, order=MOST_USEFUL)
    for chosen in (unfinished, Filter(document=document)):
        if ids := _blocks(session, corpus, chosen).ids(0, 1):
            return session.get(StoredSentence, ids[0])
    return None


def _ids(
    session: Session, corpus: Corpus, chosen: Filter, skipped: int, bookmark: Bookmark | None
) -> list[int]:
    index = _index(session, corpus, chosen)
    if bookmark and skipped and isinstance(index, Doubted):
        row = session.scalar(
            sentences_of(corpus.id).where(StoredSentence.id == bookmark.sentence_id)
        )
        if row and (beside := index.beside(row, PAGE_SIZE, after=bookmark.after)):
            return beside
    if index:
        return index.ids(skipped, PAGE_SIZE)
    ids = matching(corpus, chosen).with_only_columns(StoredSentence.id)
    return list(session.scalars(ids.offset(skipped).limit(PAGE_SIZE)))


def _index(session: Session, corpus: Corpus, chosen: Filter) -> Blocks | Doubted | None:
    """What finds the filter's sentences in its order without going through all, if anything."""
    if not chosen.is_tallied:
        return None
    if chosen.order != MOST_USEFUL:
        return _blocks(session, corpus, chosen)
    if not chosen.layer and _has_hidden_doubts(session, corpus):
        return None
    in_document = [] if chosen.document is None else [Document.id == chosen.document]
    conditions = (*in_document, *on_stages(StoredSentence.stages, corpus, chosen))
    return Doubted(session, corpus.id, chosen.layer or ALL_LAYERS, conditions)


def _has_hidden_doubts(session: Session, corpus: Corpus) -> bool:
    """A layer that has been switched off still counts in the sum for all layers."""
    hidden = set(layers_of(session, corpus)).difference(corpus.layers)
    doubts = exists().where(Doubt.corpus_id == corpus.id, Doubt.layer.in_(hidden))
    return bool(session.scalar(select(doubts)))


def _blocks(session: Session, corpus: Corpus, chosen: Filter) -> Blocks:
    in_document = [] if chosen.document is None else [Tally.document_id == chosen.document]
    return Blocks(session, corpus.id, (*in_document, *on_stages(Tally.stages, corpus, chosen)))
