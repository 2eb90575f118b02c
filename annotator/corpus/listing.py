"""Lists and counts of a corpus's sentences, and the way from one to the next."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from operator import add
from typing import Any

from sqlalchemy import ColumnElement, Select, exists, func, or_, select, tuple_
from sqlalchemy.orm import Session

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
    return sum(document.size for document in documents_of(session, corpus))


def stage_counts(session: Session, corpus: Corpus) -> dict[str, Counter[str]]:
    """For each layer, how many sentences are at each stage."""
    shown = sentences_of(corpus.id).with_only_columns(StoredSentence.id).order_by(None)
    rows = session.execute(
        select(Standing.layer, Standing.stage, func.count())
        .where(Standing.sentence_id.in_(shown), Standing.layer.in_(corpus.layers))
        .group_by(Standing.layer, Standing.stage)
    )
    counts: dict[str, Counter[str]] = {layer: Counter() for layer in corpus.layers}
    for layer, stage, number in rows:
        counts[layer][stage] = number
    size = size_of(session, corpus)
    for by_stage in counts.values():
        by_stage[Stage.EMPTY] += size - by_stage.total()
    return counts


def matching(corpus: Corpus, chosen: Filter) -> Select[StoredSentence]:
    query = sentences_of(corpus.id).order_by(None).order_by(*_rank(corpus, chosen))
    if chosen.document is not None:
        query = query.where(Document.id == chosen.document)
    if text := chosen.text.strip():
        has_text = exists().where(
            Tokenisation.id == StoredSentence.tokenisation_id,
            Tokenisation.text.icontains(text, autoescape=True),
        )
        query = query.where(or_(has_text, StoredSentence.key == text))
    stages = [_standing(Standing.stage, n, Stage.EMPTY.value) for n in chosen.layers(corpus)]
    if chosen.stage:
        query = query.where(or_(*(stage == chosen.stage for stage in stages)))
    elif chosen.order == MOST_USEFUL:
        query = query.where(or_(*(stage.not_in(_FINISHED) for stage in stages)))
    marked = {
        "flagged": StoredSentence.flagged.is_(True),
        "commented": exists().where(Comment.sentence_id == StoredSentence.id),
        "failed": exists().where(
            ParseRequest.sentence_id == StoredSentence.id, ParseRequest.failure.is_not(None)
        ),
    }
    return query.where(marked[chosen.mark]) if chosen.mark in marked else query


def count_matching(session: Session, corpus: Corpus, chosen: Filter) -> int:
    ids = matching(corpus, chosen).with_only_columns(StoredSentence.id).order_by(None)
    return session.scalar(select(func.count()).select_from(ids.subquery())) or 0


def list_page(session: Session, corpus: Corpus, chosen: Filter, page: int) -> list[Listed]:
    """Pages count from 1."""
    query = matching(corpus, chosen).offset((page - 1) * PAGE_SIZE).limit(PAGE_SIZE)
    rows = session.scalars(query).all()
    ids = [row.id for row in rows]
    stages: defaultdict[int, dict[str, str]] = defaultdict(dict)
    for standing in session.scalars(select(Standing).where(Standing.sentence_id.in_(ids))):
        stages[standing.sentence_id][standing.layer] = standing.stage
    comments = Counter(
        session.scalars(select(Comment.sentence_id).where(Comment.sentence_id.in_(ids)))
    )
    requests = session.scalars(select(ParseRequest).where(ParseRequest.sentence_id.in_(ids)))
    failures = {request.sentence_id: request.failure for request in requests}
    documents = documents_of(session, corpus)
    return [
        Listed(r, number_of(r, documents), stages[r.id], comments[r.id], failures.get(r.id))
        for r in rows
    ]


def number_of(row: StoredSentence, documents: Sequence[Document]) -> int:
    """The sentence's place in its corpus, from 1."""
    earlier = sum(document.size for document in documents if document.id < row.document_id)
    return earlier + (row.position or 0) + 1


def neighbour(
    session: Session, row: StoredSentence, chosen: Filter, *, after: bool
) -> StoredSentence | None:
    """The nearest sentence on one side that passes the filter."""
    query = matching(row.document.corpus, chosen).order_by(None).limit(1)
    place = _rank(row.document.corpus, chosen)
    here = tuple(session.execute(select(*place).where(StoredSentence.id == row.id)).one())
    if after:
        return session.scalar(query.where(tuple_(*place) > here).order_by(*place))
    return session.scalar(query.where(tuple_(*place) < here).order_by(*(c.desc() for c in place)))


def first_unfinished(
    session: Session, corpus: Corpus, layer: str, document: int | None
) -> StoredSentence | None:
    """Where to go on working, by default on the first layer. Else the first sentence."""
    finished = exists().where(
        Standing.sentence_id == StoredSentence.id,
        Standing.layer == (layer or corpus.layers[0]),
        Standing.stage.in_(_FINISHED),
    )
    first = matching(corpus, Filter(document=document)).limit(1)
    return session.scalar(first.where(~finished)) or session.scalar(first)


def _rank(corpus: Corpus, chosen: Filter) -> list[Any]:
    """Finishing a sentence does not change its rank, so the way on from it stays the same."""
    place = [StoredSentence.document_id, StoredSentence.position]
    if chosen.order != MOST_USEFUL:
        return place
    doubts = (_standing(Standing.doubt, layer, 0.0) for layer in chosen.layers(corpus))
    return [-reduce(add, doubts), *place]


def _standing(column: Any, layer: str, otherwise: object) -> ColumnElement[Any]:
    found = select(column).filter_by(sentence_id=StoredSentence.id, layer=layer)
    return func.coalesce(found.correlate(StoredSentence).scalar_subquery(), otherwise)
