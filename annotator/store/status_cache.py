"""Caches that make lists fast: each sentence's status and doubt, and running counts of both."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence

from sqlalchemy import ColumnElement, Index, Select, func, select, update
from sqlalchemy.orm import InstrumentedAttribute, Mapped, Session, mapped_column

from annotator.store.sql import insert_rows
from annotator.store.status import Stage, Status
from annotator.store.tables import (
    Author,
    CachedStatus,
    Revision,
    State,
    StoredSentence,
    Table,
    owner,
)
from parser_backend.item import Guess

# Running counts of sentences, so that no page has to go through a corpus.
#
# Triggers keep them (migration `keep_tallies`), so no writer has to. Rows with the same key add up:
# on PostgreSQL, a writer that finds a row locked starts another, and so never waits for one.


BLOCK = 2048
"""How many positions a block has. The triggers have the same number."""

_LAYER_AND_STAGE = re.compile(r"<(.+?)=(.+?)>")


class StageCount(Table):
    """How many sentences in one block of a document have these `stages`."""

    __tablename__ = "tallies"
    __table_args__ = (Index(None, "document_id", "block", "stages"),)

    id: Mapped[int] = mapped_column(primary_key=True)
    document_id: Mapped[int]
    block: Mapped[int]
    stages: Mapped[str]
    sentences: Mapped[int]


class RequestCount(Table):
    """How many of a corpus's sentences wait for the parser, or have `failed`."""

    __tablename__ = "request_tallies"

    id: Mapped[int] = mapped_column(primary_key=True)
    corpus_id: Mapped[int]
    failed: Mapped[bool]
    sentences: Mapped[int]


def pack_stages(stages: Mapping[str, Sequence[str]]) -> str:
    """A sentence's stage and notes on each layer, as one value that can be indexed and counted.

    >>> pack_stages({"ud": ["done", "changed"], "amr": ["draft"], "gfl": ["empty"]})
    '<amr=draft><ud=done><ud=changed>'
    """
    pairs = ((layer, name) for layer in sorted(stages) for name in stages[layer])
    return "".join(f"<{layer}={name}>" for layer, name in pairs if name != Stage.EMPTY)


def unpack_stages(packed: str) -> dict[str, list[str]]:
    """Read packed stages. Each layer has its stage, and then its notes."""
    stages: dict[str, list[str]] = {}
    for layer, name in _LAYER_AND_STAGE.findall(packed):
        stages.setdefault(layer, []).append(name)
    return stages


def has_stage(packed: InstrumentedAttribute[str], layer: str, stage: str) -> ColumnElement[bool]:
    """The condition that a layer is at this stage, or has this note."""
    if stage == Stage.EMPTY:
        return ~packed.contains(f"<{layer}=", autoescape=True)
    return packed.contains(f"<{layer}={stage}>", autoescape=True)


def put_statuses(session: Session, statuses: Mapping[tuple[int, str], Status]) -> None:
    """Cache statuses, given by sentence and layer. The sentences must be locked."""
    _put_cached(session, statuses)
    sentences = select(StoredSentence.id, StoredSentence.stages)
    ids = {sentence_id for sentence_id, _ in statuses}
    before = dict(session.execute(sentences.where(StoredSentence.id.in_(ids))).all())
    after = {sentence_id: unpack_stages(packed) for sentence_id, packed in before.items()}
    for (sentence_id, layer), status in statuses.items():
        after[sentence_id][layer] = [status.stage, *status.notes]
    alike = defaultdict(list)
    for sentence_id, stages in after.items():
        if (packed := pack_stages(stages)) != before[sentence_id]:
            alike[packed].append(sentence_id)
    for packed, changed in alike.items():
        rows = update(StoredSentence).where(StoredSentence.id.in_(changed))
        session.connection().execute(rows.values(stages=packed))


def _put_cached(session: Session, statuses: Mapping[tuple[int, str], Status]) -> None:
    ids = {sentence_id for sentence_id, _ in statuses}
    rows = select(CachedStatus.sentence_id, CachedStatus.layer, CachedStatus.stage)
    known = {
        (sentence_id, layer): stage
        for sentence_id, layer, stage in session.execute(
            rows.where(CachedStatus.sentence_id.in_(ids))
        )
    }
    new, moved = [], defaultdict(list)
    for (sentence_id, layer), status in statuses.items():
        before = known.get((sentence_id, layer))
        if before is None:
            new.append({"sentence_id": sentence_id, "layer": layer, "stage": status.stage.value})
        elif before != status.stage:
            moved[layer, status.stage.value].append(sentence_id)
    insert_rows(session, CachedStatus, new)
    for (layer, stage), changed in moved.items():
        own = update(CachedStatus).where(
            CachedStatus.layer == layer, CachedStatus.sentence_id.in_(changed)
        )
        session.connection().execute(own.values(stage=stage))


# How much a prediction stands to gain from a person's look.


_COST_OF_OPENING = 10
"""In decisions. Without it, the queue would start with one-word fragments."""

ALL_LAYERS = ""


class Doubt(Table):
    """The model's doubt on a sentence's layer, or under ALL_LAYERS the sum. Triggers keep it."""

    __tablename__ = "doubts"
    __table_args__ = (Index(None, "corpus_id", "layer", "doubt"),)

    sentence_id: Mapped[int] = mapped_column(owner("sentences.id"), primary_key=True)
    layer: Mapped[str] = mapped_column(primary_key=True)
    corpus_id: Mapped[int]
    doubt: Mapped[float]


def doubt_in(guesses: Mapping[str, Guess]) -> float | None:
    """Return the expected number of mistakes, per decision that a person has to read.

    >>> doubt_in({f"w{n}.head": Guess(0.5) for n in range(10)}), doubt_in({})
    (0.25, None)
    """
    expected = sum(1 - float(guess.probability) for guess in guesses.values())
    return expected / (len(guesses) + _COST_OF_OPENING) if guesses else None


def refresh_doubts(
    session: Session, sentences: Select[StoredSentence], layer: str, model: str
) -> None:
    """Copy the doubt of each sentence's current prediction to its cached status."""
    predictions = (
        select(func.coalesce(Revision.doubt, 0))
        .where(Revision.sentence_id == CachedStatus.sentence_id, Revision.layer == layer)
        .where(Revision.state == State.PREDICTED, ~Revision.conflict, ~Revision.undone)
        .order_by(Revision.id.desc())
        .limit(1)
    )
    chosen = predictions.join(Revision.author).where(Author.name == model)
    ids = sentences.with_only_columns(StoredSentence.id).order_by(None)
    session.execute(
        update(CachedStatus)
        .where(CachedStatus.layer == layer, CachedStatus.sentence_id.in_(ids))
        .values(doubt=func.coalesce(chosen.scalar_subquery(), predictions.scalar_subquery()))
        .execution_options(synchronize_session=False)
    )
