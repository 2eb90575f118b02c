"""Where a sentence stands in what a person is stepping through: a corpus, or a batch."""

from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy.orm import Session

from annotator.corpus.filtering import Filter
from annotator.corpus.listing import documents_of, neighbour, number_of
from annotator.store.batches import Batch
from annotator.store.slots import open_layers, slots_in
from annotator.store.tables import StoredSentence


@dataclass(frozen=True)
class Place:
    """`open_layers` are those that a batch still wants of the sentence."""

    number: int
    total: int
    previous_id: int | None
    next_id: int | None
    open_layers: Sequence[str]


def place_in_corpus(session: Session, row: StoredSentence, chosen: Filter) -> Place:
    """Its neighbours pass the filter."""
    documents = documents_of(session, row.document.corpus)
    sides = (neighbour(session, row, chosen, after=side) for side in (False, True))
    previous, following = (side.id if side else None for side in sides)
    total = sum(document.size for document in documents)
    return Place(number_of(row, documents), total, previous, following, ())


def place_in_batch(session: Session, row: StoredSentence, batch: Batch) -> Place:
    slots = session.scalars(slots_in([batch.id])).all()
    ids = [None, *(slot.sentence_id for slot in slots), None]
    number = ids.index(row.id)
    wanted = open_layers(batch, slots[number - 1])
    return Place(number, len(slots), ids[number - 1], ids[number + 1], wanted)
