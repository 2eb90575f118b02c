"""What all tutors answer."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

from parser_backend.model.manifest import HeadDescription
from parser_backend.sentence import Sentence
from parser_backend.training.adapting.plan import Plan
from parser_backend.training.adapting.study import Annotated
from parser_backend.training.data.example import Target

Descriptions = Mapping[str, HeadDescription]


@dataclass
class Tutor(ABC):
    """`corpus` holds the training sentences alone, and `known` the heads that there already are."""

    layer: str
    corpus: Sequence[Annotated]
    known: Descriptions
    plan: Plan

    supersedes: ClassVar[tuple[str, ...]] = ()
    """Heads that would only hold the newly trained ones back, and are dropped."""

    @abstractmethod
    def targets(self, value: Any, sentence: Sentence) -> dict[str, Target]:
        """All that the value says, and nothing that it leaves open."""

    def required(self) -> Descriptions:
        """The heads and labels that the layer's decoder needs, even if the corpus lacks them."""
        return {}

    def elders(self) -> Mapping[str, str]:
        """For a new head, a known one that it is best started from."""
        return {}

    def write_tables(self, folder: Path) -> None:
        """Bring up to date what the new parser has besides its heads."""
        return

    def labels_of(self, head: str) -> tuple[str, ...]:
        return self.known[head].labels if head in self.known else ()
