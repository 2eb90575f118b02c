"""Lists and counts of a corpus's sentences, and the way from one to the next."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

from sqlalchemy import ColumnElement, ScalarSelect, Select, desc, exists, func, select, tuple_
from sqlalchemy.orm import Session, aliased

from annotator.corpus.filters import MOST_USEFUL, Filter, matching, on_stages, rank_of
from annotator.store.conventions import layers_of
from annotator.store.sentences import IN_ITS_DOCUMENT, sentences_of
from annotator.store.status import Note, Stage, title_of
from annotator.store.status_cache import ALL_LAYERS, BLOCK, Doubt, StageCount, unpack_stages
from annotator.store.tables import Comment, Corpus, Document, ParseRequest, StoredSentence
from parser_backend.problem import InputError, unknown_name

# Counting and finding sentences by their stages, from the tallies of their blocks.
#
# The work depends on the number of blocks, and on the size of one or two of them.


Block = tuple[int, int]
"""A document's id, and a number within it."""

_BLOCK = (StageCount.document_id, StageCount.block)
_SIZE = func.sum(StageCount.sentences)


@dataclass(frozen=True)
class Blocks:
    """Counts and finds a corpus's sentences by stage, from the cached counts of each block."""

    session: Session
    corpus_id: int
    conditions: tuple[ColumnElement[bool], ...] = ()

    def count(self) -> int:
        return self.session.scalar(self._tallies().with_only_columns(_SIZE)) or 0

    def count_by_stages(self) -> Counter[str]:
        sizes = (
            self._tallies().with_only_columns(StageCount.stages, _SIZE).group_by(StageCount.stages)
        )
        return Counter(dict(self.session.execute(sizes).all()))

    def ids(self, skipped: int, wanted: int) -> list[int]:
        blocks = self.session.execute(self._blocks().add_columns(_SIZE).order_by(*_BLOCK)).all()
        starts = list(accumulate((block[2] for block in blocks), initial=0))
        first = bisect_right(starts, skipped) - 1
        if not (needed := blocks[first : bisect_left(starts, skipped + wanted)]):
            return []
        ids = self._sentences_in([block[:2] for block in needed])
        return list(self.session.scalars(ids.offset(skipped - starts[first]).limit(wanted)))

    def nearest(self, row: StoredSentence, *, after: bool) -> StoredSentence | None:
        here = row.position or 0
        own = row.document_id, here // BLOCK
        if after:
            blocks = self._blocks().where(tuple_(*_BLOCK) >= own).order_by(*_BLOCK)
        else:
            blocks = self._blocks().where(tuple_(*_BLOCK) <= own).order_by(*map(desc, _BLOCK))
        # The sentence's own block may have nothing on that side of it, so take one more.
        for document, block in self.session.execute(blocks.limit(2)).all():
            first, last = block * BLOCK, (block + 1) * BLOCK - 1
            if (document, block) == own:
                first, last = (here + 1, last) if after else (first, here - 1)
            nearest = self._outermost(document, first, last, func.min if after else func.max)
            query = select(StoredSentence).filter_by(document_id=document, position=nearest)
            if found := self.session.scalar(query):
                return found
        return None

    def _outermost(
        self, document: int, first: int, last: int, end: Callable[..., ColumnElement[Any]]
    ) -> ScalarSelect[Any]:
        """Select the first or last matching position in a range within one block."""
        alike = aliased(StoredSentence)
        of_tally = select(end(alike.position)).where(
            alike.document_id == document,
            alike.stages == StageCount.stages,
            alike.position.between(first, last),
        )
        tallies = (
            select(end(of_tally.scalar_subquery())).select_from(StageCount).where(*self.conditions)
        )
        return tallies.filter_by(document_id=document, block=first // BLOCK).scalar_subquery()

    def _tallies(self) -> Select[int, int]:
        shown = select(Document.id).filter_by(corpus_id=self.corpus_id, visible=True)
        return select(*_BLOCK).where(StageCount.document_id.in_(shown), *self.conditions)

    def _blocks(self) -> Select[int, int]:
        return self._tallies().group_by(*_BLOCK).having(_SIZE > 0)

    def _sentences_in(self, blocks: list[Block]) -> Select[int]:
        """Select the matching sentences of some consecutive blocks, in text order."""
        documents = sorted({document for document, _ in blocks})
        tallies = (
            select(*_BLOCK, StageCount.stages)
            .where(StageCount.document_id.in_(documents), *self.conditions)
            .where(tuple_(*_BLOCK) >= blocks[0], tuple_(*_BLOCK) <= blocks[-1])
            .distinct()
            .subquery()
        )
        start = tallies.c.block * BLOCK
        in_tally = select(StoredSentence.id).where(
            StoredSentence.document_id == tallies.c.document_id,
            StoredSentence.stages == tallies.c.stages,
            StoredSentence.position.between(start, start + BLOCK - 1),
        )
        # `+ 0`: sort these few, rather than go through the document in order to find them.
        return in_tally.order_by(tallies.c.document_id, StoredSentence.position + 0)


# The order of the model's doubts, read from an index: the doubted sentences, then the others.


_PLACE = (StoredSentence.document_id, StoredSentence.position)


@dataclass(frozen=True)
class DoubtOrder:
    """Finds a corpus's sentences in order of the model's doubt. `layer` is as in `Doubt`."""

    session: Session
    corpus_id: int
    layer: str
    conditions: tuple[ColumnElement[bool], ...]

    def ids(self, skipped: int, wanted: int) -> list[int]:
        doubted = self._doubted().with_only_columns(StoredSentence.id)
        in_order = doubted.order_by(desc(Doubt.doubt), *_PLACE)
        ids = list(self.session.scalars(in_order.offset(skipped).limit(wanted)))
        if len(ids) == wanted:
            return ids
        passed = self.session.scalar(select(func.count()).select_from(doubted.subquery())) or 0
        others = self._others().with_only_columns(StoredSentence.id)
        return ids + list(
            self.session.scalars(others.offset(max(0, skipped - passed)).limit(wanted - len(ids)))
        )

    def nearest(self, row: StoredSentence, *, after: bool) -> StoredSentence | None:
        ids = self.beside(row, 1, after=after)
        return self.session.get(StoredSentence, ids[0]) if ids else None

    def beside(self, row: StoredSentence, wanted: int, *, after: bool) -> list[int]:
        """The ids of the sentences on one side of this one, in the list's order."""
        doubt = self.session.scalar(
            select(Doubt.doubt).filter_by(sentence_id=row.id, layer=self.layer)
        )
        ids: list[int] = []
        for stretch in self._after(row, doubt) if after else self._before(row, doubt):
            if missing := wanted - len(ids):
                ids += self.session.scalars(
                    stretch.with_only_columns(StoredSentence.id).limit(missing)
                )
        return ids if after else ids[::-1]

    def _after(self, row: StoredSentence, doubt: float | None) -> list[Select[StoredSentence]]:
        others = self._others()
        if doubt is None:
            return [
                others.where(
                    Document.id == row.document_id, StoredSentence.position > row.position
                ),
                others.where(Document.id > row.document_id),
            ]
        doubted = self._doubted().order_by(desc(Doubt.doubt), *_PLACE)
        later = tuple_(*_PLACE) > (row.document_id, row.position)
        return [doubted.where(Doubt.doubt <= doubt, (Doubt.doubt < doubt) | later), others]

    def _before(self, row: StoredSentence, doubt: float | None) -> list[Select[StoredSentence]]:
        doubted = self._doubted().order_by(Doubt.doubt, *map(desc, _PLACE))
        if doubt is not None:
            earlier = tuple_(*_PLACE) < (row.document_id, row.position)
            return [doubted.where(Doubt.doubt >= doubt, (Doubt.doubt > doubt) | earlier)]
        others = self._others().order_by(None)
        others = others.order_by(desc(Document.id), desc(StoredSentence.position))
        return [
            others.where(Document.id == row.document_id, StoredSentence.position < row.position),
            others.where(Document.id < row.document_id),
            doubted,
        ]

    def _doubted(self) -> Select[StoredSentence]:
        return (
            select(StoredSentence)
            .join(Doubt, StoredSentence.id == Doubt.sentence_id + 0)  # `+ 0`: search by doubt
            .join(Document, IN_ITS_DOCUMENT)
            .where(Doubt.corpus_id == self.corpus_id, Doubt.layer == self.layer, Document.visible)
            .where(StoredSentence.position.is_not(None), *self.conditions)
        )

    def _others(self) -> Select[StoredSentence]:
        doubted = exists().where(Doubt.sentence_id == StoredSentence.id, Doubt.layer == self.layer)
        return sentences_of(self.corpus_id).where(~doubted, *self.conditions)


PAGE_SIZE = 50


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
    ids = matching(corpus, chosen).with_only_columns(StoredSentence.id).order_by(None)
    return session.scalar(select(func.count()).select_from(ids.subquery())) or 0


def list_page(
    session: Session, corpus: Corpus, chosen: Filter, page: int, bookmark: Bookmark | None = None
) -> list[ListedSentence]:
    """Load one page of the sentence list. Pages count from 1."""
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
        ListedSentence(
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
        row = session.scalar(
            sentences_of(corpus.id).where(StoredSentence.id == bookmark.sentence_id)
        )
        if row and (beside := index.beside(row, PAGE_SIZE, after=bookmark.after)):
            return beside
    if index:
        return index.ids(skipped, PAGE_SIZE)
    ids = matching(corpus, chosen).with_only_columns(StoredSentence.id)
    return list(session.scalars(ids.offset(skipped).limit(PAGE_SIZE)))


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
    return DoubtOrder(session, corpus.id, chosen.layer or ALL_LAYERS, conditions)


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
