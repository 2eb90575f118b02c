"""Who made each decision in an annotation: the model, or a person."""

from collections.abc import Collection, Mapping
from enum import StrEnum

from sqlalchemy.orm import Session

from annotator.store.notation import decisions_of
from annotator.store.sentences import unpack_tokenisation
from annotator.store.tables import Revision, State
from parser_backend.sentence import Sentence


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
