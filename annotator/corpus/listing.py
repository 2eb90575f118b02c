"""Lists and counts of a corpus's sentences, and the way from one to the next."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, islice
from math import ceil, inf
from typing import Any, Self

from sqlalchemy import (
    ColumnElement,
    CompoundSelect,
    ScalarSelect,
    Select,
    and_,
    desc,
    exists,
    func,
    select,
    true,
    tuple_,
    union_all,
)
from sqlalchemy.orm import Session, aliased

from annotator.corpus.filters import MOST_USEFUL, Filter, holds_text, matching, on_stages, rank_of
from annotator.store.conventions import layers_of
from annotator.store.fulltext import WORDS, has_terms, is_common, is_one_term, rows_with
from annotator.store.sentences import IN_ITS_DOCUMENT, sentences_of
from annotator.store.status import Note, Stage, title_of
from annotator.store.status_cache import ALL_LAYERS, BLOCK, Doubt, StageCount, unpack_stages
from annotator.store.tables import (
    Comment,
    Corpus,
    Document,
    ParseRequest,
    StoredSentence,
    Tokenisation,
)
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

    def beside(self, row: StoredSentence, wanted: int, *, after: bool) -> list[int]:
        """The ids of the sentences on one side of this one, in text order."""
        here = row.position or 0
        own = row.document_id, here // BLOCK
        earlier = self._tallies().with_only_columns(_SIZE).where(tuple_(*_BLOCK) < own)
        in_block = self._sentences_in([own]).where(StoredSentence.position < here + after)
        passed = (self.session.scalar(earlier) or 0) + _count(self.session, in_block)
        if after:
            return self.ids(passed, wanted)
        return self.ids(max(0, passed - wanted), min(wanted, passed))

    def left_out(self) -> CompoundSelect[int]:
        """Select the ids of the corpus's other sentences, also those that it does not show."""
        files = select(Document.id).filter_by(corpus_id=self.corpus_id)
        failing = replace(self, conditions=(~and_(true(), *self.conditions),))._tallies()
        kinds = failing.with_only_columns(StageCount.document_id, StageCount.stages)
        kind, row = kinds.distinct().subquery(), aliased(StoredSentence)
        return union_all(
            select(row.id).where(
                row.document_id == kind.c.document_id, row.stages == kind.c.stages
            ),
            select(row.id).where(row.document_id.in_(files.filter_by(visible=False))),
            select(row.id).where(row.document_id.in_(files), row.position.is_(None)),
        )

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
MOST_STEPPED = 500
"""Stepping over a sentence takes a hundred times as long as over its entry in the index."""


@dataclass(frozen=True)
class DoubtOrder:
    """Finds a corpus's sentences in order of the model's doubt. `layer` is as in `Doubt`.

    `blocks` counts the same sentences.
    """

    session: Session
    corpus_id: int
    layer: str
    conditions: tuple[ColumnElement[bool], ...]
    blocks: Blocks

    def ids(self, skipped: int, wanted: int) -> list[int]:
        if not (total := self.blocks.count()):
            return []
        ceiling, above = self._landmark(skipped, total)
        doubted = self._doubted().with_only_columns(StoredSentence.id).where(Doubt.doubt <= ceiling)
        in_order = doubted.order_by(desc(Doubt.doubt), *_PLACE)
        ids = list(self.session.scalars(in_order.offset(skipped - above).limit(wanted)))
        if (missing := min(wanted, total - skipped) - len(ids)) <= 0:
            return ids
        passed = 0 if ids else skipped - above - _count(self.session, doubted)
        others = self._others().with_only_columns(StoredSentence.id)
        return ids + list(self.session.scalars(others.offset(passed).limit(missing)))

    def _landmark(self, skipped: int, total: int) -> tuple[float, int]:
        """Find a doubt just before a place in the list, and how many listed sentences have more.

        It goes by the index alone, and then subtracts the sentences that the list leaves out.
        """
        sizes = select(func.sum(Document.size)).filter_by(corpus_id=self.corpus_id)
        if skipped < MOST_STEPPED or (self.session.scalar(sizes) or 0) - total > skipped:
            return inf, 0
        own = select(Doubt.doubt).filter_by(corpus_id=self.corpus_id, layer=self.layer)
        start = skipped - MOST_STEPPED
        run = own.order_by(desc(Doubt.doubt)).offset(start).limit(MOST_STEPPED + 1)
        doubts = self.session.scalars(run).all()
        ceiling = doubts[-1] if doubts else 0.0
        if doubts and doubts[0] > ceiling:
            above = start + doubts.index(ceiling)
        else:
            above = _count(self.session, own.where(Doubt.doubt > ceiling))
        # `+ 0`: search by id
        unlisted = select(Doubt.doubt).where(Doubt.layer == self.layer, Doubt.doubt + 0 > ceiling)
        unlisted = unlisted.where(Doubt.sentence_id.in_(self.blocks.left_out()))
        return ceiling, above - _count(self.session, unlisted)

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


# Filtering by a text that many sentences have. Going through them in order soon fills a page, where
# the full-text index would first find and sort them all.


MOST_COUNTED = 5000
_WINDOWS = (150, 2000, 8000, 16000)


@dataclass(frozen=True)
class TextScan:
    """Finds the sentences with a common `text` among those of an index, or gives up with None."""

    session: Session
    index: Blocks | DoubtOrder
    text: str

    @classmethod
    def of(cls, session: Session, corpus: Corpus, chosen: Filter) -> Self | None:
        text = chosen.text.strip()
        if not text or size_of(session, corpus) <= 2 * MOST_COUNTED:
            return None
        index = _index(session, corpus, replace(chosen, text=""))
        is_worthwhile = index and is_common(session, text, MOST_COUNTED)
        return cls(session, index, text) if index and is_worthwhile else None

    def beside(self, row: StoredSentence | None, wanted: int, *, after: bool) -> list[int] | None:
        """The ids on one side of a sentence, nearest first. Without one, from the list's start."""
        found: list[int] = []
        for size in _WINDOWS:
            ids = self.index.beside(row, size, after=after) if row else self.index.ids(0, size)
            found += islice(self._passing(ids if after else ids[::-1]), wanted - len(found))
            if len(found) == wanted or len(ids) < size:
                return found
            row = self.session.get(StoredSentence, ids[-1 if after else 0])
        return None

    def _passing(self, ids: Sequence[int]) -> Iterator[int]:
        """Read a few sentences themselves. For many, asking the index is quicker."""
        own = select(StoredSentence.id).where(StoredSentence.id.in_(ids))
        is_named = StoredSentence.key == self.text
        if not is_one_term(self.text):
            own = own.join(StoredSentence.tokenisation).where(is_named | holds_text(self.text))
        passing: Collection[int]
        if len(ids) > _WINDOWS[0]:
            indexed = rows_with(WORDS, [self.text], unfinished=True)
            assert indexed is not None
            # `+ 0`: search by id
            own = own.where(is_named | (StoredSentence.tokenisation_id + 0).in_(indexed))
            passing = set(self.session.scalars(own))
        else:
            texts = select(StoredSentence.id, is_named, Tokenisation.text, Tokenisation.tokens)
            texts = texts.join(StoredSentence.tokenisation).where(StoredSentence.id.in_(own))
            rows = self.session.execute(texts)
            passing = {
                id_
                for id_, named, text, tokens in rows
                if named or has_terms(self.text, text, tokens)
            }
        return filter(passing.__contains__, ids)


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
    return _count(session, matching(corpus, chosen).with_only_columns(StoredSentence.id))


def _count(session: Session, rows: Select[Any]) -> int:
    return session.scalar(select(func.count()).select_from(rows.order_by(None).subquery())) or 0


def open_page(
    session: Session, corpus: Corpus, chosen: Filter, page: int, bookmark: Bookmark | None = None
) -> ListPage:
    """Load a page of the list, or else its last. The sentences of a common text are not counted."""
    skipped = (page - 1) * PAGE_SIZE
    if scan := TextScan.of(session, corpus, chosen):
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
    scan = TextScan.of(session, corpus, chosen)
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
