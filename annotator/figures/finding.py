"""From a report's row back to its sentences, a page at a time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from sqlalchemy import ColumnElement, select, tuple_
from sqlalchemy.orm import Session

from annotator.corpus.listing import PAGE_SIZE, documents_of, number_of
from annotator.corpus.walking import walk
from annotator.evaluation.findings import cut_at_words
from annotator.figures.facts import Fact, Observer, Specimen, Survey
from annotator.store.tables import Corpus, StoredSentence


@dataclass(frozen=True)
class Lead:
    """A fact, or with `sizes` any that differs from it only by a value in that range.

    Where to look is known from the report: at the sentences `among`, or from `start` on.
    """

    fact: Fact
    sizes: range | None = None
    among: Sequence[int] = ()
    start: int | None = None

    def fits(self, fact: Fact) -> bool:
        if self.sizes is None:
            return fact == self.fact
        return fact[:3] == self.fact[:3] and int(fact.value) in self.sizes


class Found(NamedTuple):
    """`pieces` make up the text, and each says whether the fact concerns it."""

    sentence_id: int
    number: int
    pieces: Sequence[tuple[str, bool]]
    notes: Sequence[str]


@dataclass
class Page:
    """`next_id` is the sentence at which the next page starts."""

    found: list[Found] = field(default_factory=list)
    next_id: int | None = None

    def fill(
        self, session: Session, corpus: Corpus, observer: Observer, survey: Survey, lead: Lead
    ) -> Iterator[float]:
        """Yields the share of the work that is done."""
        documents = documents_of(session, corpus)
        for share, rows, versions in walk(session, corpus, [survey.layer], *_places(session, lead)):
            for row in rows:
                specimen = Specimen(row, versions[row.id, survey.layer], survey)
                if seen := [each for each in observer(specimen) if lead.fits(each.fact)]:
                    if len(self.found) == PAGE_SIZE:
                        self.next_id = row.id
                        return
                    pieces = cut_at_words(specimen.sentence, {w for s in seen for w in s.words})
                    notes = list(dict.fromkeys(each.note for each in seen if each.note))
                    self.found.append(Found(row.id, number_of(row, documents), pieces, notes))
            yield max(share, len(self.found) / PAGE_SIZE)


def _places(session: Session, lead: Lead) -> Iterator[ColumnElement[bool]]:
    if lead.among:
        yield StoredSentence.id.in_(lead.among)
    place = (StoredSentence.document_id, StoredSentence.position)
    start = session.execute(select(*place).where(StoredSentence.id == lead.start)).first()
    if start:
        yield tuple_(*place) >= (start.document_id, start.position or 0)
