"""Adding a model's arcs to a person's. The model's words count from 1, and 0 is the root."""

from collections.abc import Callable, Collection, Iterator

import numpy as np

from parser_backend.decoding.arrays import Mask
from parser_backend.graph import ROOT, slot, word_id, word_number
from parser_backend.guidance import Decision
from parser_backend.item import Guess
from parser_backend.layers.base import Prediction
from parser_backend.layers.semdep.graphing import arc_slots
from parser_backend.layers.semdep.value import TOP, Arc, Dependencies
from parser_backend.model.graphs import Arcs
from parser_backend.model.guesses import DeferredGuesses

Opinion = Callable[[int, int], tuple[Guess, ...]]
"""How sure the model is of the arc from a parent to a dependent, and of its label if it has one."""


def kept_arcs(fixed: Dependencies) -> Arcs:
    return {(arc.head + 1, arc.dependent + 1): arc.label for arc in sorted(fixed.arcs)}


def closed_arcs(fixed: Dependencies, rejected: Collection[Decision]) -> Mask:
    """The arcs that the model may not add, laid out as their scores are."""
    closed = np.zeros((len(fixed.entries), len(fixed.entries) + 1), dtype=np.bool_)
    closed[:, 0] = bool(fixed.tops)
    unattached = np.array([entry.unattached for entry in fixed.entries])
    closed[unattached] = closed[:, 1:][:, unattached] = True
    for parent, dependent in (*kept_arcs(fixed), *_rejected_arcs(rejected, len(fixed.entries))):
        closed[dependent - 1, parent] = True
    return closed


def extended(fixed: Dependencies, added: Arcs, opinion: Opinion) -> Prediction[Dependencies]:
    arcs = {ends: Arc(ends[0] - 1, ends[1] - 1, label) for ends, label in added.items() if ends[0]}
    entries = (
        e._replace(top=True) if (0, n) in added else e for n, e in enumerate(fixed.entries, 1)
    )

    def guesses() -> Iterator[tuple[str, Guess]]:
        for ends in added:
            slots = arc_slots(arcs[ends]) if ends in arcs else (slot(word_id(ends[1] - 1), TOP),)
            yield from zip(slots, opinion(*ends), strict=False)

    value = Dependencies(tuple(entries), fixed.arcs.union(arcs.values()))
    return Prediction(value, DeferredGuesses(lambda: dict(guesses())))


def _rejected_arcs(rejected: Collection[Decision], length: int) -> Iterator[tuple[int, int]]:
    for name, head in rejected:
        node, _, attribute = name.partition(".")
        dependent, parent = word_number(node), -1 if head == ROOT else word_number(head)
        is_arc = attribute in (TOP, f"head:{head}")
        if (
            is_arc
            and dependent is not None
            and parent is not None
            and max(dependent, parent) < length
        ):
            yield parent + 1, dependent + 1
