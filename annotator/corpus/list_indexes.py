"""Finding a place in the list of sentences, without going through all that come before it."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, islice
from math import inf
from typing import Any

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

from annotator.corpus.filters import holds_text
from annotator.store.fulltext import WORDS, has_terms, is_one_term, rows_with
from annotator.store.sentences import IN_ITS_DOCUMENT, sentences_of
from annotator.store.status_cache import BLOCK, Doubt, StageCount
from annotator.store.tables import (
    Document,
    StoredSentence,
    Tokenisation,
)


def count_rows(session: Session, rows: Select[Any]) -> int:
    return session.scalar(select(func.count()).select_from(rows.order_by(None).subquery())) or 0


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
        passed = (self.session.scalar(earlier) or 0) + count_rows(self.session, in_block)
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
        passed = 0 if ids else skipped - above - count_rows(self.session, doubted)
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
            above = count_rows(self.session, own.where(Doubt.doubt > ceiling))
        # `+ 0`: search by id
        unlisted = select(Doubt.doubt).where(Doubt.layer == self.layer, Doubt.doubt + 0 > ceiling)
        unlisted = unlisted.where(Doubt.sentence_id.in_(self.blocks.left_out()))
        return ceiling, above - count_rows(self.session, unlisted)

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


_WINDOWS = (150, 2000, 8000, 16000)


@dataclass(frozen=True)
class TextScan:
    """Finds the sentences with a common `text` among those of an index, or gives up with None."""

    session: Session
    index: Blocks | DoubtOrder
    text: str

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
