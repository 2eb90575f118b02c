"""Running counts of sentences, so that no page has to go through a corpus.

Triggers keep them (migration `keep_tallies`), so no writer has to. Rows with the same key add up:
on PostgreSQL, a writer that finds a row locked starts another, and so never waits for one.
"""

import re
from collections.abc import Mapping, Sequence

from sqlalchemy import ColumnElement, Index
from sqlalchemy.orm import InstrumentedAttribute, Mapped, mapped_column

from annotator.store.tables import Table
from annotator.store.versions import Stage

BLOCK = 2048
"""How many positions a block has. The triggers have the same number."""

_LAYER_AND_STAGE = re.compile(r"<(.+?)=(.+?)>")


class Tally(Table):
    """How many sentences in one block of a document have these `stages`."""

    __tablename__ = "tallies"
    __table_args__ = (Index(None, "document_id", "block", "stages"),)

    id: Mapped[int] = mapped_column(primary_key=True)
    document_id: Mapped[int]
    block: Mapped[int]
    stages: Mapped[str]
    sentences: Mapped[int]


class RequestTally(Table):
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
    """By layer: the stage, and then the notes."""
    stages: dict[str, list[str]] = {}
    for layer, name in _LAYER_AND_STAGE.findall(packed):
        stages.setdefault(layer, []).append(name)
    return stages


def has_stage(packed: InstrumentedAttribute[str], layer: str, stage: str) -> ColumnElement[bool]:
    """`stage` may also be a note."""
    if stage == Stage.EMPTY:
        return ~packed.contains(f"<{layer}=", autoescape=True)
    return packed.contains(f"<{layer}={stage}>", autoescape=True)
