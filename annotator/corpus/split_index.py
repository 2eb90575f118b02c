"""A corpus's splits in a compact form, which pages keep until something bears on them.

A split depends on every duplicate in the corpus, so the first look after a change reads it all.
"""

from array import array
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import product
from threading import Lock
from typing import NamedTuple

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from annotator.corpus.splits import Reason, Splits
from annotator.store.releases import Split
from annotator.store.tables import Corpus, Tokenisation
from annotator.store.tables import Document as File

_MOST_REMEMBERED = 8
_PLACEMENTS = list(product(Split, Reason))
_CODES = {placement: code for code, placement in enumerate(_PLACEMENTS)}


class IndexedSection(NamedTuple):
    """A `Section`, whose sentences are those at `places` in the text order of the corpus."""

    file_id: int
    name: str
    whole: bool
    places: range


class PlacedSentence(NamedTuple):
    id: int
    split: Split
    reason: Reason
    section: IndexedSection


class SplitIndex:
    """Each sentence's split by its place in the corpus, and the counts of each file."""

    def __init__(self, splits: Splits) -> None:
        self._ids, self._codes = array("i"), bytearray()
        self._sections: list[IndexedSection] = []
        self.counts = defaultdict[int, Counter[Split]](Counter)
        self.reasons = defaultdict[int, Counter[Reason]](Counter)
        self._places: dict[int, range] = {}
        for section in splits.sections:
            file_id, start = section.file_id, len(self._ids)
            self._ids.extend(member.id for member in section.members)
            places = range(start, len(self._ids))
            self._sections.append(IndexedSection(file_id, section.name, section.whole, places))
            self._places[file_id] = range(self._places.get(file_id, places).start, places.stop)
        self._codes.extend(_CODES[splits.of_sentence[i], splits.reasons[i]] for i in self._ids)
        for file_id, places in self._places.items():
            for code, number in Counter(self._codes[places.start : places.stop]).items():
                split, reason = _PLACEMENTS[code]
                self.counts[file_id][split] += number
                self.reasons[file_id][reason] += number

    def total(self) -> Counter[Split]:
        return sum(self.counts.values(), Counter[Split]())

    def places_of(self, file_id: int) -> range:
        return self._places.get(file_id, range(0))

    def ids_at(self, places: range) -> Sequence[int]:
        return self._ids[places.start : places.stop]

    def at(self, place: int) -> PlacedSentence:
        number = bisect_right(self._sections, place, key=lambda each: each.places.start) - 1
        split, reason = _PLACEMENTS[self._codes[place]]
        return PlacedSentence(self._ids[place], split, reason, self._sections[number])

    def by_id(self, after: int, most: int) -> Iterator[PlacedSentence]:
        """The sentences whose ids come next after this one."""
        start = bisect_right(self._places_by_id, after, key=self._ids.__getitem__)
        return map(self.at, self._places_by_id[start : start + most])

    @cached_property
    def _places_by_id(self) -> Sequence[int]:
        return array("i", sorted(range(len(self._ids)), key=self._ids.__getitem__))


class SplitIndexes:
    """The latest index of each of a few corpora. Threads may share it."""

    def __init__(self) -> None:
        self._known: dict[int, tuple[object, SplitIndex]] = {}
        self._building = Lock()  # One at a time, since the full `Splits` take much memory.

    def of(self, session: Session, corpus: Corpus) -> SplitIndex:
        stamp = _stamp(session, corpus)
        if (known := self._known.get(corpus.id)) and known[0] == stamp:
            return known[1]
        with self._building:
            known = self._known.pop(corpus.id, None)
            if not known or known[0] != stamp:
                known = stamp, SplitIndex(Splits.of(session, corpus))
            self._known[corpus.id] = known
            if len(self._known) > _MOST_REMEMBERED:
                del self._known[next(iter(self._known))]
            return known[1]


def _stamp(session: Session, corpus: Corpus) -> object:
    """Return a value that changes with all that splits depend on."""
    files = select(*File.__table__.columns).where(File.corpus_id == corpus.id).order_by(File.id)
    newest_text = session.scalar(select(func.max(Tokenisation.id)))
    return corpus.created_at, tuple(corpus.layers), newest_text, session.execute(files).all()
