"""Stored values as notation, and who made each decision in them: the model or a person."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, Self

from sqlalchemy.orm import Session

from annotator.store.sentences import unpack_tokenisation
from annotator.store.tables import Revision, State
from parser_backend.item import Annotation, Guess
from parser_backend.layers import get_layer
from parser_backend.layers.base import Conventions, Reading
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
        """Its problems leave out the official validator's, which never decide its state."""
        reading = get_layer(layer).read_and_check(text, sentence, conventions)
        return cls.of_reading(layer, text, sentence, reading)

    @classmethod
    def of_reading(cls, layer: str, text: str, sentence: Sentence, reading: Reading[Any]) -> Self:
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
            and layer.storage().is_surely_valid(value, sentence, conventions)
            and layer.write(value, sentence) == text
        ):
            return cls(layer.name, text, value, text, ())
        return cls.read(annotation.layer, text, sentence, conventions)

    @classmethod
    def of_prediction(cls, annotation: Annotation, sentence: Sentence) -> Self:
        """It is not checked, since problems do not change a prediction's state."""
        canonical = get_layer(annotation.layer).write(annotation.value, sentence)
        return cls(annotation.layer, annotation.text or canonical, annotation.value, canonical, ())

    @property
    def valid(self) -> bool:
        return self.canonical is not None and not has_errors(self.problems)


def value_of(revision: Revision, sentence: Sentence) -> Any:
    """The revision's value, or None if it is unreadable. `sentence` has the revision's tokens."""
    if revision.value is None:
        return None
    return get_layer(revision.layer).storage().restore(revision.value, sentence)


def decisions_of(revision: Revision, sentence: Sentence) -> dict[str, str]:
    value = value_of(revision, sentence)
    return {} if value is None else get_layer(revision.layer).graph(value, sentence).decisions()


def guesses_of(revision: Revision) -> dict[str, Guess]:
    return {
        slot: Guess(probability, tuple((label, chance) for label, chance in candidates))
        for slot, (probability, candidates) in (revision.guesses or {}).items()
    }


# Who made each decision in an annotation: the model, or a person.


class Origin(StrEnum):
    PROPOSED = "proposed"
    ACCEPTED = "accepted"
    SET = "set"
    REJECTED = "rejected"


def trace(
    decisions: Mapping[str, str], predicted: Mapping[str, str], accepted: Collection[str]
) -> dict[str, Origin]:
    """The origin of each slot's value. A proposal that nothing took the place of is rejected.

    >>> origins = trace({"a": "1", "b": "2", "c": "3"}, {"a": "1", "b": "2", "d": "4"}, {"b"})
    >>> {slot: origin.value for slot, origin in sorted(origins.items())}
    {'a': 'proposed', 'b': 'accepted', 'c': 'set', 'd': 'rejected'}
    """
    origins = dict.fromkeys(predicted, Origin.REJECTED)
    for slot, value in decisions.items():
        if predicted.get(slot) != value:
            origins[slot] = Origin.SET
        else:
            origins[slot] = Origin.ACCEPTED if slot in accepted else Origin.PROPOSED
    return origins


def prediction_behind(session: Session, revision: Revision) -> Revision | None:
    if revision.state is State.PREDICTED:
        return revision
    return session.get(Revision, revision.prediction_id) if revision.prediction_id else None


def proposed_in(session: Session, revision: Revision, sentence: Sentence) -> dict[str, str]:
    """The model's decisions: its prediction's, as it has since decided anew around a person's."""
    prediction = prediction_behind(session, revision)
    predicted = decisions_of(prediction, sentence) if prediction else {}
    amended = predicted | (revision.reproposed or {})
    return {slot: value for slot, value in amended.items() if value is not None}


def reproposed(predicted: Mapping[str, str], proposed: Mapping[str, str]) -> dict[str, str | None]:
    """What a revision has to keep for `proposed_in`.

    >>> reproposed({"a": "1", "b": "2", "c": "3"}, {"a": "1", "b": "4"})
    {'b': '4', 'c': None}
    """
    slots = {**predicted, **proposed}
    return {slot: proposed.get(slot) for slot in slots if proposed.get(slot) != predicted.get(slot)}


def provenance(session: Session, revision: Revision) -> dict[str, Origin]:
    """Marking an annotation done accepts all that is left of the prediction."""
    sentence = unpack_tokenisation(revision.tokenisation)
    decisions = decisions_of(revision, sentence)
    predicted = dict(revision.rejected or ()) | proposed_in(session, revision, sentence)
    accepted = decisions if revision.state is State.DONE else revision.accepted or ()
    return trace(decisions, predicted, accepted)
