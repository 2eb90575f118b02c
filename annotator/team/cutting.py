"""Cutting sentences into batches that overlap."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil
from typing import TypeVar

from sqlalchemy import func, insert, select
from sqlalchemy.orm import Session

from annotator.batching import batched
from annotator.store.batches import Batch, Slot
from annotator.store.tables import Corpus
from parser_backend.problem import InputError, unknown_name

T = TypeVar("T")

USUAL_SIZE = 10
USUAL_OVERLAP = 2
LARGEST_SIZE = 500
MOST_SENTENCES = 50_000


@dataclass(frozen=True)
class Cut:
    """`overlap` of each batch's `size` sentences are also in another batch."""

    layers: Sequence[str]
    size: int = USUAL_SIZE
    overlap: int = USUAL_OVERLAP
    blind: bool = False

    def check(self, corpus: Corpus) -> None:
        if not self.layers:
            raise InputError("choose at least one layer to annotate")
        if unknown := [layer for layer in self.layers if layer not in corpus.layers]:
            raise unknown_name("layer", unknown[0], corpus.layers)
        if not 1 <= self.size <= LARGEST_SIZE:
            raise InputError(f"a batch holds 1 to {LARGEST_SIZE} sentences")
        if not 0 <= self.overlap <= self.size:
            raise InputError(f"the overlap must be from 0 to the size of a batch, {self.size}")


def overlapping(things: Sequence[T], size: int, overlap: int) -> list[list[T]]:
    """Groups come in pairs that share `overlap` things, so two people can always do them all.

    >>> ["".join(group) for group in overlapping("abcdefghijklmn", 4, 1)]
    ['abcd', 'defg', 'hijk', 'klmn']
    >>> ["".join(group) for group in overlapping("abcdefghij", 4, 2)]
    ['abcd', 'cdef', 'ghi', 'hij']
    """
    if not overlap:
        return list(batched(things, size))
    groups = []
    for pair in batched(things, 2 * size - overlap):
        shared = min(overlap, len(pair))
        first = ceil((len(pair) + shared) / 2)
        groups += [pair[:first], pair[first - shared :]]
    return groups


def cut_batches(
    session: Session, corpus: Corpus, sentence_ids: Sequence[int], cut: Cut
) -> list[Batch]:
    """`sentence_ids` are the corpus's own, in order."""
    cut.check(corpus)
    if not sentence_ids:
        raise InputError("there are no sentences to cut into batches")
    if len(sentence_ids) > MOST_SENTENCES:
        raise InputError(f"cut up to {MOST_SENTENCES:,} sentences at a time: narrow the choice")
    session.refresh(corpus, with_for_update=True)
    last = session.scalar(select(func.max(Batch.number)).filter_by(corpus_id=corpus.id)) or 0
    groups = overlapping(sentence_ids, cut.size, cut.overlap)
    layers = [layer for layer in corpus.layers if layer in cut.layers]
    batches = [
        Batch(corpus_id=corpus.id, number=number, layers=layers, blind=cut.blind)
        for number in range(last + 1, last + 1 + len(groups))
    ]
    session.add_all(batches)
    session.flush()
    slots = [
        {"batch_id": batch.id, "sentence_id": sentence_id}
        for batch, group in zip(batches, groups, strict=True)
        for sentence_id in group
    ]
    session.execute(insert(Slot), slots)
    return batches
