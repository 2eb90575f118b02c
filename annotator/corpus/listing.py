"""Lists and counts of a corpus's sentences, and the way from one to the next."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from operator import add
from typing import Any

from sqlalchemy import ColumnElement, Select, and_, exists, func, or_, select, tuple_
from sqlalchemy.orm import InstrumentedAttribute, Session, aliased

from annotator.corpus.blocks import Blocks
from annotator.corpus.doubted import Doubted
from annotator.store.doubt import ALL_LAYERS, Doubt
from annotator.store.label_sets import layers_of
from annotator.store.sentences import sentences_of
from annotator.store.tables import (
    Comment,
    Corpus,
    Document,
    ParseRequest,
    Standing,
    StoredSentence,
    Tokenisation,
)
from annotator.store.tallies import Tally, has_stage, unpack_stages
from annotator.store.versions import Stage

PAGE_SIZE = 50
MARKS = {"flagged": "Flagged", "commented": "With comments", "failed": "Parser failed"}
MOST_USEFUL = "useful"
ORDERS = {"": "In text order", MOST_USEFUL: "Most useful first"}

_FINISHED = (Stage.DONE.value, Stage.SKIPPED.value)


@dataclass(frozen=True)
class Filter:
    """`stage` applies to `layer`, or to any of the corpus's layers if none is named.

    The most useful sentences are the unfinished ones that the model doubts most, on those layers.
    """

    text: str = ""
    layer: str = ""
    stage: str = ""
    mark: str = ""
    document: int | None = None
    order: str = ""

    def layers(self, corpus: Corpus) -> list[str]:
        return [self.layer] if self.layer else corpus.layers

    @property
    def is_tallied(self) -> bool:
        """Whether the tallies say how many sentences pass it."""
        return not self.text.strip() and self.mark not in MARKS


@dataclass(frozen=True)
class Listed:
    row: StoredSentence
    number: int
    stages: dict[str, str]
    comments: int
    failure: str | None


def documents_of(session: Session, corpus: Corpus) -> Sequence[Document]:
    shown = select(Document).filter_by(corpus_id=corpus.id, visible=True)
    return session.scalars(shown.order_by(Document.id)).all()


def size_of(session: Session, corpus: Corpus) -> int:
    sizes = select(func.sum(Document.size)).filter_by(corpus_id=corpus.id, visible=True)
    return session.scalar(sizes) or 0


def stage_counts(session: Session, corpus: Corpus) -> dict[str, Counter[str]]:
    """For each layer, how many sentences are at each stage."""
    counts = {layer: Counter[str]({Stage.EMPTY: 0}) for layer in corpus.layers}
    for packed, number in Blocks(session, corpus.id).count_by_stages().items():
        stages = unpack_stages(packed)
        for layer, by_stage in counts.items():
            by_stage[stages.get(layer, Stage.EMPTY)] += number
    return counts


def matching(corpus: Corpus, chosen: Filter) -> Select[StoredSentence]:
    query = _marked(corpus, chosen.mark) if chosen.mark in MARKS else sentences_of(corpus.id)
    if chosen.document is not None:
        query = query.where(Document.id == chosen.document)
    if text := chosen.text.strip():
        has_text = exists().where(Tokenisation.id == StoredSentence.tokenisation_id, _holds(text))
        query = query.where(or_(has_text, StoredSentence.key == text))
    query = query.where(*_on_stages(StoredSentence.stages, corpus, chosen))
    return query.order_by(None).order_by(*_rank(corpus, chosen))


def count_matching(session: Session, corpus: Corpus, chosen: Filter) -> int:
    if chosen.is_tallied:
        return _blocks(session, corpus, chosen).count()
    ids = matching(corpus, chosen).with_only_columns(StoredSentence.id).order_by(None)
    return session.scalar(select(func.count()).select_from(ids.subquery())) or 0


def list_page(session: Session, corpus: Corpus, chosen: Filter, page: int) -> list[Listed]:
    """Pages count from 1."""
    ids = _ids(session, corpus, chosen, (page - 1) * PAGE_SIZE)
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
    rank = _rank(corpus, chosen)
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


def _ids(session: Session, corpus: Corpus, chosen: Filter, skipped: int) -> list[int]:
    if index := _index(session, corpus, chosen):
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
    conditions = (*in_document, *_on_stages(StoredSentence.stages, corpus, chosen))
    return Doubted(session, corpus.id, chosen.layer or ALL_LAYERS, conditions)


def _has_hidden_doubts(session: Session, corpus: Corpus) -> bool:
    """A layer that has been switched off still counts in the sum for all layers."""
    hidden = set(layers_of(session, corpus)).difference(corpus.layers)
    doubts = exists().where(Doubt.corpus_id == corpus.id, Doubt.layer.in_(hidden))
    return bool(session.scalar(select(doubts)))


def _blocks(session: Session, corpus: Corpus, chosen: Filter) -> Blocks:
    in_document = [] if chosen.document is None else [Tally.document_id == chosen.document]
    return Blocks(session, corpus.id, (*in_document, *_on_stages(Tally.stages, corpus, chosen)))


def _on_stages(
    packed: InstrumentedAttribute[str], corpus: Corpus, chosen: Filter
) -> list[ColumnElement[bool]]:
    layers = chosen.layers(corpus)
    if chosen.stage:
        return [or_(*(has_stage(packed, layer, chosen.stage) for layer in layers))]
    if chosen.order == MOST_USEFUL:
        finished = (or_(*(has_stage(packed, n, stage) for stage in _FINISHED)) for n in layers)
        return [~and_(*finished)]
    return []


def _holds(text: str) -> ColumnElement[bool]:
    """SQLite's own `upper` is enough for ASCII, and quicker than our `lower`."""
    if not text.isascii():
        return Tokenisation.text.icontains(text, autoescape=True)
    escaped = re.sub(r"[%_/]", r"/\g<0>", text)
    return func.upper(Tokenisation.text).contains(func.upper(escaped), escape="/")


def _marked(corpus: Corpus, mark: str) -> Select[StoredSentence]:
    """Marks are few, so the search starts from them."""
    flagged = aliased(StoredSentence)
    ids = {
        "flagged": select(flagged.id).where(flagged.flagged.is_(True)),
        "commented": select(Comment.sentence_id),
        "failed": select(ParseRequest.sentence_id).where(
            ParseRequest.corpus_id == corpus.id, ParseRequest.failure.is_not(None)
        ),
    }
    return (
        select(StoredSentence)
        .join(Document, Document.id == StoredSentence.document_id + 0)  # `+ 0`: search by id
        .where(StoredSentence.id.in_(ids[mark]), StoredSentence.position.is_not(None))
        .where(Document.corpus_id == corpus.id, Document.visible)
    )


def _rank(corpus: Corpus, chosen: Filter) -> list[Any]:
    """Finishing a sentence does not change its rank, so the way on from it stays the same."""
    place = [StoredSentence.document_id, StoredSentence.position]
    if chosen.order != MOST_USEFUL:
        return place
    doubts = (_doubt(layer) for layer in chosen.layers(corpus))
    return [-reduce(add, doubts), *place]


def _doubt(layer: str) -> ColumnElement[Any]:
    found = select(Standing.doubt).filter_by(sentence_id=StoredSentence.id, layer=layer)
    return func.coalesce(found.correlate(StoredSentence).scalar_subquery(), 0.0)
