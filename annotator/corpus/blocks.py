"""Counting and finding sentences by their stages, from the tallies of their blocks.

The work depends on the number of blocks, and on the size of one or two of them.
"""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any, TypeVar

from sqlalchemy import ColumnElement, Select, func, select, tuple_
from sqlalchemy.orm import Session

from annotator.store.tables import Document, StoredSentence
from annotator.store.tallies import BLOCK, Tally

Q = TypeVar("Q", bound=Select[Any])

Block = tuple[int, int]
"""A document's id, and a number within it."""

_BLOCK = (Tally.document_id, Tally.block)
_PLACE = (StoredSentence.document_id, StoredSentence.position)
_SIZE = func.sum(Tally.sentences)


@dataclass(frozen=True)
class Blocks:
    """The sentences of a corpus whose tallies meet all the `conditions`, in text order."""

    session: Session
    corpus_id: int
    conditions: tuple[ColumnElement[bool], ...] = ()

    def count(self) -> int:
        return self.session.scalar(self._tallies().with_only_columns(_SIZE)) or 0

    def count_by_stages(self) -> Counter[str]:
        sizes = self._tallies().with_only_columns(Tally.stages, _SIZE).group_by(Tally.stages)
        return Counter(dict(self.session.execute(sizes).all()))

    def ids(self, skipped: int, wanted: int) -> list[int]:
        blocks = self.session.execute(self._blocks().add_columns(_SIZE).order_by(*_BLOCK)).all()
        starts = list(accumulate((block[2] for block in blocks), initial=0))
        first = bisect_right(starts, skipped) - 1
        if not (needed := blocks[first : bisect_left(starts, skipped + wanted)]):
            return []
        ids = self._sentences_in([block[:2] for block in needed]).order_by(*_PLACE)
        return list(self.session.scalars(ids.offset(skipped - starts[first]).limit(wanted)))

    def nearest_id(self, row: StoredSentence, *, after: bool) -> int | None:
        place = row.document_id, row.position or 0
        block = row.document_id, place[1] // BLOCK
        # The sentence's own block may have nothing on that side of it, so take one more.
        blocks = self._blocks().limit(2)
        if after:
            blocks = blocks.where(tuple_(*_BLOCK) >= block).order_by(*_BLOCK)
        else:
            blocks = blocks.where(tuple_(*_BLOCK) <= block).order_by(*(c.desc() for c in _BLOCK))
        for near in self.session.execute(blocks).all():
            ids = beyond(self._sentences_in([near[:2]]), _PLACE, place, after=after)
            if (found := self.session.scalar(ids)) is not None:
                return found
        return None

    def _tallies(self) -> Select[int, int]:
        shown = select(Document.id).filter_by(corpus_id=self.corpus_id, visible=True)
        return select(*_BLOCK).where(Tally.document_id.in_(shown), *self.conditions)

    def _blocks(self) -> Select[int, int]:
        return self._tallies().group_by(*_BLOCK).having(_SIZE > 0)

    def _sentences_in(self, blocks: list[Block]) -> Select[int]:
        """`blocks` are in order, with none left out between them that has such sentences."""
        documents = sorted({document for document, _ in blocks})
        tallies = (
            select(*_BLOCK, Tally.stages)
            .where(Tally.document_id.in_(documents), *self.conditions)
            .where(tuple_(*_BLOCK) >= blocks[0], tuple_(*_BLOCK) <= blocks[-1])
            .distinct()
            .subquery()
        )
        start = tallies.c.block * BLOCK
        return select(StoredSentence.id).where(
            StoredSentence.document_id == tallies.c.document_id,
            StoredSentence.stages == tallies.c.stages,
            StoredSentence.position.between(start, start + BLOCK - 1),
        )


def beyond(query: Q, rank: Sequence[Any], here: tuple[Any, ...], *, after: bool) -> Q:
    """The one row that comes next by `rank`, on one side of `here`."""
    nearest = query.order_by(None).limit(1)
    if after:
        return nearest.where(tuple_(*rank) > here).order_by(*rank)
    return nearest.where(tuple_(*rank) < here).order_by(*(column.desc() for column in rank))
