"""Lists and counts of a corpus's sentences, and the way from one to the next."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import ceil

from sqlalchemy import (
    exists,
    func,
    select,
    tuple_,
)
from sqlalchemy.orm import Session

from annotator.corpus.filters import MOST_USEFUL, Filter, matching, on_stages, rank_of
from annotator.corpus.list_indexes import Blocks, DoubtOrder, TextScan, count_rows
from annotator.store.conventions import layers_of
from annotator.store.fulltext import is_common
from annotator.store.sentences import sentences_of
from annotator.store.status import Note, Stage, title_of
from annotator.store.status_cache import ALL_LAYERS, Doubt, StageCount, unpack_stages
from annotator.store.tables import (
    Comment,
    Corpus,
    Document,
    ParseRequest,
    StoredSentence,
)
from parser_backend.problem import InputError, unknown_name

PAGE_SIZE = 50
MOST_COUNTED = 5000
"""A text that more sentences have is found by `TextScan`, and its sentences are not counted."""


@dataclass(frozen=True)
class ListedSentence:
    """A row of the sentence list. `statuses` has, by layer, the stage and then the notes."""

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


@dataclass(frozen=True)
class ListPage:
    """A page of the sentence list.

    Unless it `is_counted`, more than `found` pass the filter, and `last` is the next page.
    """

    sentences: list[ListedSentence]
    number: int
    last: int
    found: int
    is_counted: bool = True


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
    if chosen.can_use_stage_counts:
        return _blocks(session, corpus, chosen).count()
    return count_rows(session, matching(corpus, chosen).with_only_columns(StoredSentence.id))


def open_page(
    session: Session, corpus: Corpus, chosen: Filter, page: int, bookmark: Bookmark | None = None
) -> ListPage:
    """Load a page of the list, or else its last. The sentences of a common text are not counted."""
    skipped = (page - 1) * PAGE_SIZE
    if scan := _text_scan(session, corpus, chosen):
        row = _bookmarked(session, corpus, bookmark) if skipped else None
        if row and bookmark and not bookmark.after:
            earlier = scan.beside(row, PAGE_SIZE, after=False)
            ids = [*earlier[::-1], row.id] if earlier else None
        else:
            ids = scan.beside(row, PAGE_SIZE + 1, after=True) if row or not skipped else None
        if ids and len(ids) > PAGE_SIZE:
            listed = _listed(session, corpus, ids[:PAGE_SIZE])
            return ListPage(listed, page, page + 1, skipped + PAGE_SIZE, is_counted=False)
    if not chosen.can_use_stage_counts:
        # Finding the sentences is the slow part, so they are counted in the same statement.
        counted = matching(corpus, chosen).with_only_columns(StoredSentence.id, func.count().over())
        if rows := session.execute(counted.offset(skipped).limit(PAGE_SIZE)).all():
            listed, found = _listed(session, corpus, [id_ for id_, _ in rows]), rows[0][1]
            return ListPage(listed, page, ceil(found / PAGE_SIZE), found)
    found = count_matching(session, corpus, chosen)
    last = max(1, ceil(found / PAGE_SIZE))
    listed = list_page(session, corpus, chosen, min(page, last), bookmark) if found else []
    return ListPage(listed, min(page, last), last, found)


def list_page(
    session: Session, corpus: Corpus, chosen: Filter, page: int, bookmark: Bookmark | None = None
) -> list[ListedSentence]:
    """Load one page of the sentence list. Pages count from 1."""
    return _listed(session, corpus, _ids(session, corpus, chosen, (page - 1) * PAGE_SIZE, bookmark))


def _listed(session: Session, corpus: Corpus, ids: Sequence[int]) -> list[ListedSentence]:
    on_page = select(StoredSentence, StoredSentence.stages).where(StoredSentence.id.in_(ids))
    rows = sorted(session.execute(on_page), key=lambda found: ids.index(found[0].id))
    comments = Counter(
        session.scalars(select(Comment.sentence_id).where(Comment.sentence_id.in_(ids)))
    )
    requests = session.scalars(select(ParseRequest).where(ParseRequest.sentence_id.in_(ids)))
    failures = {request.sentence_id: request.failure for request in requests}
    sizes = select(Document.id, Document.size).filter_by(corpus_id=corpus.id, visible=True)
    before, total = {}, 0
    for id_, size in session.execute(sizes.order_by(Document.id)):
        before[id_], total = total, total + size
    return [
        ListedSentence(
            row,
            before[row.document_id] + (row.position or 0) + 1,
            unpack_stages(stages),
            comments[row.id],
            failures.get(row.id),
        )
        for row, stages in rows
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
    scan = _text_scan(session, corpus, chosen)
    if scan and (ids := scan.beside(row, 1, after=after)) is not None:
        return session.get(StoredSentence, ids[0]) if ids else None
    rank = rank_of(corpus, chosen)
    here = tuple(session.execute(select(*rank).where(StoredSentence.id == row.id)).one())
    query = matching(corpus, chosen).order_by(None).limit(1)
    if after:
        return session.scalar(query.where(tuple_(*rank) > here).order_by(*rank))
    return session.scalar(query.where(tuple_(*rank) < here).order_by(*(c.desc() for c in rank)))


def first_unfinished(
    session: Session, corpus: Corpus, layer: str, document: int | None
) -> StoredSentence | None:
    """Find the first unfinished sentence on a layer, or else the first sentence."""
    unfinished = Filter(layer=layer or corpus.layers[0], document=document, order=MOST_USEFUL)
    for chosen in (unfinished, Filter(document=document)):
        if ids := _blocks(session, corpus, chosen).ids(0, 1):
            return session.get(StoredSentence, ids[0])
    return None


def _ids(
    session: Session, corpus: Corpus, chosen: Filter, skipped: int, bookmark: Bookmark | None
) -> list[int]:
    index = _index(session, corpus, chosen)
    if bookmark and skipped and isinstance(index, DoubtOrder):
        row = _bookmarked(session, corpus, bookmark)
        if row and (beside := index.beside(row, PAGE_SIZE, after=bookmark.after)):
            return beside
    if index:
        return index.ids(skipped, PAGE_SIZE)
    ids = matching(corpus, chosen).with_only_columns(StoredSentence.id)
    return list(session.scalars(ids.offset(skipped).limit(PAGE_SIZE)))


def _bookmarked(
    session: Session, corpus: Corpus, bookmark: Bookmark | None
) -> StoredSentence | None:
    own = sentences_of(corpus.id)
    return (
        session.scalar(own.where(StoredSentence.id == bookmark.sentence_id)) if bookmark else None
    )


def _text_scan(session: Session, corpus: Corpus, chosen: Filter) -> TextScan | None:
    text = chosen.text.strip()
    if not text or size_of(session, corpus) <= 2 * MOST_COUNTED:
        return None
    index = _index(session, corpus, replace(chosen, text=""))
    is_worthwhile = index and is_common(session, text, MOST_COUNTED)
    return TextScan(session, index, text) if index and is_worthwhile else None


def _index(session: Session, corpus: Corpus, chosen: Filter) -> Blocks | DoubtOrder | None:
    """Choose the index that finds the filter's sentences without a scan, if there is one."""
    if not chosen.can_use_stage_counts:
        return None
    if chosen.order != MOST_USEFUL:
        return _blocks(session, corpus, chosen)
    if not chosen.layer and _has_hidden_doubts(session, corpus):
        return None
    in_document = [] if chosen.document is None else [Document.id == chosen.document]
    conditions = (*in_document, *on_stages(StoredSentence.stages, corpus, chosen))
    blocks = _blocks(session, corpus, chosen)
    return DoubtOrder(session, corpus.id, chosen.layer or ALL_LAYERS, conditions, blocks)


def _has_hidden_doubts(session: Session, corpus: Corpus) -> bool:
    """Whether a layer that is switched off still adds to the sum of doubts."""
    hidden = set(layers_of(session, corpus)).difference(corpus.layers)
    doubts = exists().where(Doubt.corpus_id == corpus.id, Doubt.layer.in_(hidden))
    return bool(session.scalar(select(doubts)))


def _blocks(session: Session, corpus: Corpus, chosen: Filter) -> Blocks:
    in_document = [] if chosen.document is None else [StageCount.document_id == chosen.document]
    return Blocks(session, corpus.id, (*in_document, *on_stages(StageCount.stages, corpus, chosen)))


def require_document(session: Session, corpus: Corpus, name: str) -> Document:
    return document_among(documents_of(session, corpus), name)


def document_among(documents: Sequence[Document], name: str, kind: str = "document") -> Document:
    """Find a document by its name or number. A name that several share is refused."""
    named = [each for each in documents if each.name == name]
    if len(named) > 1:
        numbers = ", ".join(str(each.id) for each in named)
        raise InputError(f"several documents are called `{name}`: give one's number ({numbers})")
    if found := named or [each for each in documents if str(each.id) == name]:
        return found[0]
    if not documents:
        raise InputError(f"there is no {kind}")
    raise unknown_name(kind, name, [each.name for each in documents])
