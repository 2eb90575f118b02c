"""The order of the model's doubts, read from an index: the doubted sentences, then the others."""

from dataclasses import dataclass

from sqlalchemy import ColumnElement, Select, desc, exists, func, select, tuple_
from sqlalchemy.orm import Session

from annotator.store.doubt import Doubt
from annotator.store.sentences import IN_ITS_DOCUMENT, sentences_of
from annotator.store.tables import Document, StoredSentence

_PLACE = (StoredSentence.document_id, StoredSentence.position)


@dataclass(frozen=True)
class Doubted:
    """The sentences of a corpus that meet all the `conditions`. `layer` is as in `Doubt`."""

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
