"""Lists and counts of a corpus's sentences, and the way from one to the next."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import Select, exists, func, or_, select, tuple_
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


@dataclass(frozen=True)
class Filter:
    """`stage` applies to `layer`, or to any of the corpus's layers if none is named."""

    text: str = ""
    layer: str = ""
    stage: str = ""
    mark: str = ""
    document: int | None = None


@dataclass(frozen=True)
class Listed:
    row: StoredSentence
    number: int
    stages: dict[str, str]
    comments: int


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
    query = sentences_of(corpus.id)
    if chosen.document is not None:
        query = query.where(Document.id == chosen.document)
    if text := chosen.text.strip():
        has_text = exists().where(
            Tokenisation.id == StoredSentence.tokenisation_id,
            Tokenisation.text.icontains(text, autoescape=True),
        )
        query = query.where(or_(has_text, StoredSentence.key == text))
    if chosen.stage:
        layers = [chosen.layer] if chosen.layer else corpus.layers
        stages = (
            select(Standing.stage).filter_by(sentence_id=StoredSentence.id, layer=n) for n in layers
        )
        at_stage = (
            func.coalesce(s.scalar_subquery(), Stage.EMPTY.value) == chosen.stage for s in stages
        )
        query = query.where(or_(*at_stage))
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
    documents = documents_of(session, corpus)
    return [
        Listed(row, number_of(row, documents), stages[row.id], comments[row.id]) for row in rows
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
    place = (StoredSentence.document_id, StoredSentence.position)
    here = (row.document_id, row.position)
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
        Standing.stage.in_([Stage.DONE.value, Stage.SKIPPED.value]),
    )
    first = matching(corpus, Filter(document=document)).limit(1)
    return session.scalar(first.where(~finished)) or session.scalar(first)
