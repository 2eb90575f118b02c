"""How much a prediction stands to gain from a person's look."""

from collections.abc import Mapping

from sqlalchemy import Index, Select, func, select, update
from sqlalchemy.orm import Mapped, Session, mapped_column

from annotator.store.tables import Author, Revision, Standing, State, StoredSentence, Table, owner
from parser_backend.item import Guess

_COST_OF_OPENING = 10
"""In decisions. Without it, the queue would start with one-word fragments."""

ALL_LAYERS = ""


class Doubt(Table):
    """A standing's doubt if it has any, or under ALL_LAYERS their sum. Triggers keep these."""

    __tablename__ = "doubts"
    __table_args__ = (Index(None, "corpus_id", "layer", "doubt"),)

    sentence_id: Mapped[int] = mapped_column(owner("sentences.id"), primary_key=True)
    layer: Mapped[str] = mapped_column(primary_key=True)
    corpus_id: Mapped[int]
    doubt: Mapped[float]


def doubt_in(guesses: Mapping[str, Guess]) -> float | None:
    """The mistakes to be expected, for each decision that has to be read.

    >>> doubt_in({f"w{n}.head": Guess(0.5) for n in range(10)}), doubt_in({})
    (0.25, None)
    """
    expected = sum(1 - float(guess.probability) for guess in guesses.values())
    return expected / (len(guesses) + _COST_OF_OPENING) if guesses else None


def refresh_doubts(
    session: Session, sentences: Select[StoredSentence], layer: str, model: str
) -> None:
    """Copy the doubt of the prediction that `Versions.prediction` gives to each standing."""
    predictions = (
        select(func.coalesce(Revision.doubt, 0))
        .where(Revision.sentence_id == Standing.sentence_id, Revision.layer == layer)
        .where(Revision.state == State.PREDICTED, ~Revision.conflict, ~Revision.undone)
        .order_by(Revision.id.desc())
        .limit(1)
    )
    chosen = predictions.join(Revision.author).where(Author.name == model)
    ids = sentences.with_only_columns(StoredSentence.id).order_by(None)
    session.execute(
        update(Standing)
        .where(Standing.layer == layer, Standing.sentence_id.in_(ids))
        .values(doubt=func.coalesce(chosen.scalar_subquery(), predictions.scalar_subquery()))
        .execution_options(synchronize_session=False)
    )
