"""A value in the form in which it is stored: its layer's notation."""

from dataclasses import dataclass
from typing import Any, Self

from annotator.store.tables import Revision
from parser_backend.item import Annotation, Guess
from parser_backend.layers import get_layer
from parser_backend.layers.base import Conventions
from parser_backend.problem import Problem, has_errors
from parser_backend.sentence import Sentence


@dataclass(frozen=True)
class Notation:
    """A text that has been read and checked.

    `canonical` is the same for all texts that mean the same, and None for an unreadable one.
    """

    layer: str
    text: str
    value: Any
    canonical: str | None
    problems: tuple[Problem, ...]

    @classmethod
    def read(cls, layer: str, text: str, sentence: Sentence, conventions: Conventions) -> Self:
        reading = get_layer(layer).review(text, sentence, conventions)
        readable = reading.value is not None
        canonical = get_layer(layer).write(reading.value, sentence) if readable else None
        return cls(layer, text, reading.value, canonical, reading.problems)

    @classmethod
    def of(cls, annotation: Annotation, sentence: Sentence, conventions: Conventions) -> Self:
        """Its problems include all the errors, but perhaps not the warnings."""
        layer, value, text = get_layer(annotation.layer), annotation.value, annotation.text
        if text is None:
            text = layer.write(value, sentence)
        elif (
            value is not None
            and layer.is_sound(value, sentence, conventions)
            and layer.write(value, sentence) == text
        ):
            return cls(layer.name, text, value, text, ())
        return cls.read(annotation.layer, text, sentence, conventions)

    @property
    def valid(self) -> bool:
        return self.canonical is not None and not has_errors(self.problems)


def value_of(revision: Revision, sentence: Sentence) -> Any:
    """The revision's value, or None if it is unreadable. `sentence` has the revision's tokens."""
    if revision.value is None:
        return None
    return get_layer(revision.layer).restore(revision.value, sentence)


def decisions_of(revision: Revision, sentence: Sentence) -> dict[str, str]:
    value = value_of(revision, sentence)
    return {} if value is None else get_layer(revision.layer).graph(value, sentence).decisions()


def pack_guess(guess: Guess) -> list[Any]:
    candidates = [[label, round(float(chance), 3)] for label, chance in guess.candidates]
    return [round(float(guess.probability), 3), candidates]


def guesses_of(revision: Revision) -> dict[str, Guess]:
    return {
        slot: Guess(probability, tuple((label, chance) for label, chance in candidates))
        for slot, (probability, candidates) in (revision.guesses or {}).items()
    }
