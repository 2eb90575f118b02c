"""The models that this install has, and the trainings that make them."""

import re
from collections.abc import Sequence
from datetime import datetime
from enum import StrEnum
from functools import cache
from pathlib import Path
from typing import Any

from sqlalchemy import ForeignKey, Text, select
from sqlalchemy.orm import Mapped, Session, mapped_column, relationship

from annotator.home import Home
from annotator.store.authors import find_author
from annotator.store.tables import AuthorKind, Corpus, Model, ModelKind, Table, now
from parser_backend.model.languages import ENGLISH, UNDETERMINED, primary
from parser_backend.pipeline.parser import Parser
from parser_backend.problem import InputError

_NAME = re.compile(r"\w[\w.+-]{0,59}")
_EXPORT_SOURCES = ("final", "best", "parser", "all")


def bundled_name(language: str) -> str:
    """The name of the bundled model for a language."""
    english, multilingual = bundled_names()
    return english if primary(language) == ENGLISH else multilingual


@cache
def bundled_names() -> tuple[str, str]:
    return Parser().name, Parser().for_language(UNDETERMINED).name


def chosen_model(corpus: Corpus, layer: str) -> str:
    """The name of the model whose predictions the corpus takes on this layer."""
    return str(corpus.models.get(layer) or bundled_name(corpus.language))


def find_model(session: Session, name: str) -> Model | None:
    """Find an added model. The bundled one is none, nor one known only by its predictions."""
    return session.scalar(select(Model).filter_by(name=name))


def added_models(session: Session) -> Sequence[Model]:
    return session.scalars(select(Model).order_by(Model.id)).all()


def check_model_name(name: str) -> None:
    if not _NAME.fullmatch(name):
        advice = "use up to 60 letters, digits and `.+-_`, such as stanza-1.10"
        raise InputError(f"`{name}` cannot name a model: {advice}")
    if name in _EXPORT_SOURCES:
        raise InputError(f"`{name}` cannot name a model: it has a meaning of its own in exports")
    if name in bundled_names():
        raise InputError(f"`{name}` is a bundled model's name: choose another")


def unused_model_name(session: Session, wanted: str) -> str:
    """`wanted`, made fit to be a name, with the first number that no model has had."""
    stem, number = re.sub(r"\W+", "-", wanted).strip("-").lower()[:50] or "model", 1
    while (
        (name := f"{stem}-{number}") in bundled_names()
        or find_model(session, name)
        or find_author(session, name, AuthorKind.MODEL)
    ):
        number += 1
    return name


def model_folder(home: Home, name: str) -> Path:
    """Where a model that is trained here belongs."""
    return home.folder / "models" / name


def folder_of(home: Home, model: Model) -> Path:
    return home.folder / model.location


def trained_here(session: Session, home: Home) -> set[str]:
    folders = (model for model in added_models(session) if model.kind is ModelKind.FOLDER)
    return {m.name for m in folders if folder_of(home, m) == model_folder(home, m.name)}


def register_folder(session: Session, home: Home, name: str, folder: Path) -> Model:
    """Add the model in a folder, which must then stay as it is. No corpus uses it until chosen."""
    folder = folder.expanduser().absolute()
    # Relative, so that the data folder can be moved.
    location = folder.relative_to(home.folder) if folder.is_relative_to(home.folder) else folder
    return register(session, name, ModelKind.FOLDER, location.as_posix(), Parser(folder).layers)


def register(
    session: Session,
    name: str,
    kind: ModelKind,
    location: str,
    layers: Sequence[str],
    seconds: int | None = None,
) -> Model:
    check_model_name(name)
    if find_model(session, name):
        raise InputError(f"there is already a model called `{name}`")
    if not layers:
        raise InputError(f"`{name}` would predict no layer")
    model = Model(name=name, kind=kind, location=location, layers=list(layers), seconds=seconds)
    session.add(model)
    session.flush()
    return model


class TrainingStatus(StrEnum):
    ACTIVE = "active"
    """Running, or waiting for its turn or for a restart."""
    CANCELLED = "cancelled"
    FAILED = "failed"
    DONE = "done"


class Training(Table):
    """One run of training.

    `name` is that of the model to be. `annotator.models` says what the JSON columns hold.
    """

    __tablename__ = "trainings"
    __table_args__ = ({"sqlite_autoincrement": True},)

    id: Mapped[int] = mapped_column(primary_key=True)
    corpus_id: Mapped[int] = mapped_column(ForeignKey("corpora.id", ondelete="CASCADE"), index=True)
    name: Mapped[str] = mapped_column(unique=True)
    plan: Mapped[dict[str, Any]]
    status: Mapped[TrainingStatus] = mapped_column(Text, default=TrainingStatus.ACTIVE)
    doing: Mapped[str] = mapped_column(default="Waiting")
    share_done: Mapped[float] = mapped_column(default=0.0)
    curves: Mapped[dict[str, Any]] = mapped_column(default=dict)
    notes: Mapped[list[str]] = mapped_column(default=list)
    scores: Mapped[list[Any]] = mapped_column(default=list)
    failure: Mapped[str | None]
    started_at: Mapped[datetime] = mapped_column(default=now)

    corpus: Mapped[Corpus] = relationship()
