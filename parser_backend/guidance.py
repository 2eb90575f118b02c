"""What people have said of a sentence besides the annotation that the parser completes."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

from parser_backend.memory import Memory

Decision: TypeAlias = tuple[str, str]
"""A slot, and what fills it."""


@dataclass(frozen=True)
class Guidance:
    """Rejections bind the parser. The rest only sways it."""

    rejected: Collection[Decision] = ()
    finished: Mapping[str, Any] = field(default_factory=dict)
    """The sentence's final values on other layers, by layer."""
    memory: Memory = field(default_factory=Memory)


class Verdict(NamedTuple):
    """What a person meant by a gesture. Whatever else it changed merely followed."""

    decided: Collection[str] = ()
    rejected: Collection[Decision] = ()

    @classmethod
    def on_all(cls, before: Mapping[str, str], after: Mapping[str, str]) -> "Verdict":
        """Each new decision is theirs, and each that is gone is rejected.

        >>> Verdict.on_all({"a": "1", "b": "2", "c": "3"}, {"a": "1", "b": "4"})
        Verdict(decided=['b'], rejected=[('c', '3')])
        """
        decided = [slot for slot, value in after.items() if before.get(slot) != value]
        return cls(decided, [(slot, value) for slot, value in before.items() if slot not in after])
