"""What annotators disagree about, and in which sentences."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from sqlalchemy.orm import Session

from annotator.corpus.listing import PAGE_SIZE, documents_of, number_of
from annotator.store.tables import Corpus, Standing, StoredSentence
from annotator.team.adjudication import dispute_of
from annotator.team.agreement import MOST_REMEMBERED, Pair, SharedItem
from parser_backend.review.dispute import Kind
from parser_backend.sentence import Sentence


class Disagreement(NamedTuple):
    """One difference between two annotators, with what each of them says."""

    kind: Kind
    subject: str
    words: tuple[int, ...]
    sides: Sequence[Sequence[str]]


@dataclass(frozen=True)
class Encounter:
    """Two annotators on one sentence."""

    item: SharedItem
    pair: Pair
    disagreements: Sequence[Disagreement]

    @property
    def words(self) -> set[int]:
        return {word for disagreement in self.disagreements for word in disagreement.words}


class Listed(NamedTuple):
    encounter: Encounter
    number: int
    stage: str


def encounters(
    items: Sequence[SharedItem], pair: Pair | None = None, kind: Kind | None = None
) -> list[Encounter]:
    """With a `kind`, only its disagreements, and only where there are any."""
    found = []
    for item in items:
        for met, places in item.pairs().items():
            if pair in (None, met):
                every = _disagreements(item.layer, item.sentence, *(item.texts[n] for n in places))
                found.append(Encounter(item, met, [d for d in every if kind in (None, d.kind)]))
    return [encounter for encounter in found if encounter.disagreements or kind is None]


def commonest(found: Sequence[Encounter]) -> list[tuple[Kind, int]]:
    """Each with the number of sentences that have it."""
    occurrences = {(d.kind, each.item.sentence_id) for each in found for d in each.disagreements}
    counts = Counter(kind for kind, _ in occurrences)
    return sorted(counts.items(), key=lambda entry: (-entry[1], entry[0]))


def list_page(
    session: Session, corpus: Corpus, found: Sequence[Encounter], page: int
) -> list[Listed]:
    """Pages count from 1."""
    documents, listed = documents_of(session, corpus), []
    for encounter in found[(page - 1) * PAGE_SIZE : page * PAGE_SIZE]:
        row = session.get_one(StoredSentence, encounter.item.sentence_id)
        standing = session.get_one(Standing, (row.id, encounter.item.layer))
        listed.append(Listed(encounter, number_of(row, documents), standing.stage))
    return listed


@lru_cache(MOST_REMEMBERED)
def _disagreements(layer: str, sentence: Sentence, *texts: str) -> list[Disagreement]:
    dispute = dispute_of(layer, sentence, *texts)
    return [
        Disagreement(d.kind, dispute.subject(d), d.words, [d.wording(0), d.wording(1)])
        for d in dispute.differences
    ]
