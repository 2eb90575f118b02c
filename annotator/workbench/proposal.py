"""What a model has decided of an annotation, and what a person has made of that."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from annotator.drawing.marks import Marks
from annotator.store.provenance import Origin, trace
from parser_backend.graph import Graph, word_number
from parser_backend.guidance import Decision
from parser_backend.item import Guess

DOUBTED_BELOW = 0.8


@dataclass(frozen=True)
class Proposal:
    """`decisions` are the model's, by slot. It has just `moved` some, after a person's gesture."""

    decisions: dict[str, str] = field(default_factory=dict)
    doubtful: list[str] = field(default_factory=list)
    accepted: list[str] = field(default_factory=list)
    rejected: list[Decision] = field(default_factory=list)
    moved: list[str] = field(default_factory=list)

    def open_slots(self, decisions: Mapping[str, str]) -> set[str]:
        """Those of an annotation's slots that are still only the model's word."""
        origins = trace(decisions, self.decisions, set(self.accepted))
        return {slot for slot, origin in origins.items() if origin is Origin.PROPOSED}

    def marks(self, graph: Graph) -> Marks:
        decisions = graph.decisions()
        # A doubt may also be about a word that the model left out, which fills no slot.
        doubts = (
            slot
            for slot in self.doubtful
            if slot not in self.accepted
            and decisions.get(slot) == self.decisions.get(slot)
            and (slot in decisions or word_number(slot.partition(".")[0]) is not None)
        )
        provisional = self.open_slots(decisions)
        return Marks(provisional, list(doubts), provisional.intersection(self.moved))


def doubtful_slots(guesses: Mapping[str, Guess]) -> list[str]:
    return [slot for slot, guess in guesses.items() if guess.probability < DOUBTED_BELOW]
