"""Counting and finding sentences by their stages, from the tallies of their blocks.

The work depends on the number of blocks, and on the size of one or two of them.
"""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

from sqlalchemy import ColumnElement, ScalarSelect, Select, desc, func, select, tuple_
from sqlalchemy.orm import Session, aliased

from annotator.store.tables import Document, StoredSentence
from annotator.store.tallies import BLOCK, Tally

Block = tuple[int, int]
"""A document's id, and a number within it."""

_BLOCK = (Tally.document_id, Tally.block)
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
        """The position at one `end` of a stretch within a block: one look-up for each tally."""
        alike = aliased(StoredSentence)
        of_tally = select(end(alike.position)).where(
            alike.document_id == document,
            alike.stages == Tally.stages,
            alike.position.between(first, last),
        )
        tallies = select(end(of_tally.scalar_subquery())).select_from(Tally).where(*self.conditions)
        return tallies.filter_by(document_id=document, block=first // BLOCK).scalar_subquery()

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
        in_tally = select(StoredSentence.id).where(
            StoredSentence.document_id == tallies.c.document_id,
            StoredSentence.stages == tallies.c.stages,
            StoredSentence.position.between(start, start + BLOCK - 1),
        )
        # `+ 0`: sort these few, rather than go through the document in order to find them.
        return in_tally.order_by(tallies.c.document_id, StoredSentence.position + 0)
