"""Going through a corpus's sentences in order, and past those that the index rules out."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from operator import itemgetter
from typing import Any, NamedTuple, TypeAlias

from sqlalchemy import Row, Select, TableClause, func, select
from sqlalchemy.orm import Session

from annotator.batching import batched
from annotator.search.deadlines import until
from annotator.store.fulltext import LEMMAS, WORDS, rows_with
from annotator.store.tables import Document, Revision, StoredSentence
from parser_backend.patterns.limits import Deadline
from parser_backend.patterns.pattern import Pattern
from parser_backend.patterns.phrases import Phrase, Wording

READ_STRAIGHT = 1000
"""A common word fills a page from this many sentences sooner than the index lists it."""
_WORTH_AN_INDEX = 0.3

Fetched: TypeAlias = Row[*tuple[Any, ...]]
Selection: TypeAlias = Select[*tuple[Any, ...]]


class Place(NamedTuple):
    document_id: int = 0
    position: int = 0


class Stretch(NamedTuple):
    """Each row starts with a sentence's id and its place. `share` is how far the walk has come."""

    rows: Sequence[Fetched]
    share: float


class Lead(NamedTuple):
    """Each sentence that matches has one of the choices in the index that it is `within`."""

    within: TableClause
    choices: frozenset[str]


def leads_of(query: Pattern | Wording) -> list[Lead]:
    if isinstance(query, Phrase):
        return [Lead(WORDS, frozenset([query.text]))]
    if not isinstance(query, Pattern):
        return []
    return [Lead(WORDS, choices) for choices in query.needed("form")] + [
        Lead(LEMMAS, choices) for choices in query.needed("lemma")
    ]


@dataclass
class Walk:
    """`sentences` selects what is wanted of each. `documents` are those that it may be in."""

    session: Session
    sentences: Selection
    documents: Sequence[Document]
    leads: Sequence[Lead]
    deadline: Deadline

    def __post_init__(self) -> None:
        self._before, self._size = dict[int, int](), 0
        for document in self.documents:
            self._before[document.id] = self._size
            self._size += document.size

    def stretches(self, start: Place, size: int) -> Iterator[Stretch]:
        read = 0
        for rows in self._straight(start, size):
            yield self._stretch(rows)
            read += len(rows)
            if read - len(rows) < READ_STRAIGHT <= read:
                places = self._from_index(after=Place(*rows[-1][1:3]))
                if places is not None:
                    yield from map(self._stretch, filter(None, self._at(places, size)))
                    return

    def _straight(self, start: Place, size: int) -> Iterator[Sequence[Fetched]]:
        for document in (each for each in self.documents if each.id >= start.document_id):
            position = start.position if document.id == start.document_id else 0
            own = self._in(document.id).limit(size)
            while position < document.size and (
                rows := self._fetch(own.where(StoredSentence.position >= position))
            ):
                yield rows
                position = rows[-1].position + 1

    def _from_index(self, after: Place) -> list[tuple[int, int]] | None:
        """None if no lead rules out enough."""
        fewest, best = int(self._size * _WORTH_AN_INDEX), None
        for index, choices in self.leads:
            if (found := rows_with(index, choices)) is not None:
                [(number,)] = self._fetch(
                    select(func.count()).select_from(found.limit(fewest).subquery())
                )
                if number < fewest:
                    fewest, best = number, _places_of(index, found)
        if best is None:
            return None
        places = {(document, position) for document, position in self._fetch(best)}
        return sorted(place for place in places if place[0] in self._before and place > after)

    def _at(self, places: Sequence[tuple[int, int]], size: int) -> Iterator[Sequence[Fetched]]:
        for document_id, own in groupby(places, itemgetter(0)):
            for positions in batched(map(itemgetter(1), own), size):
                yield self._fetch(
                    self._in(document_id).where(StoredSentence.position.in_(positions))
                )

    def _in(self, document_id: int) -> Selection:
        own = self.sentences.where(StoredSentence.document_id == document_id)
        return own.order_by(StoredSentence.position)

    def _fetch(self, query: Selection) -> Sequence[Fetched]:
        with until(self.session, self.deadline) as connection:
            return connection.execute(query).all()

    def _stretch(self, rows: Sequence[Fetched]) -> Stretch:
        _, document_id, position = rows[-1][:3]
        return Stretch(rows, (self._before[document_id] + position + 1) / self._size)


def _places_of(index: TableClause, found: Select[int]) -> Selection:
    places: Selection = select(StoredSentence.document_id, StoredSentence.position).where(
        StoredSentence.position.is_not(None)
    )
    if index is WORDS:
        return places.where(StoredSentence.tokenisation_id.in_(found))
    return places.join(Revision).where(Revision.id.in_(found))
