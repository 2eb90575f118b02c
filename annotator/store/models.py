"""The models that have been added to this install. A model's name is its predictions' author."""

import re
from collections.abc import Sequence
from functools import cache
from pathlib import Path

from sqlalchemy import select
from sqlalchemy.orm import Session

from annotator.home import Home
from annotator.store.authors import find_author
from annotator.store.tables import AuthorKind, Corpus, Model, ModelKind
from parser_backend.pipeline import Parser
from parser_backend.problem import InputError

_NAME = re.compile(r"\w[\w.+-]{0,59}")
_EXPORT_SOURCES = ("final", "best", "parser", "all")


@cache
def bundled_name() -> str:
    return Parser().name


def chosen_model(corpus: Corpus, layer: str) -> str:
    """The name of the model whose predictions the corpus takes on this layer."""
    return str(corpus.models.get(layer) or bundled_name())


def find_model(session: Session, name: str) -> Model | None:
    """None for the bundled model, and for one that is known only by imported predictions."""
    return session.scalar(select(Model).filter_by(name=name))


def added_models(session: Session) -> Sequence[Model]:
    return session.scalars(select(Model).order_by(Model.id)).all()


def check_model_name(name: str) -> None:
    if not _NAME.fullmatch(name):
        advice = "use up to 60 letters, digits and `.+-_`, such as stanza-1.10"
        raise InputError(f"`{name}` cannot name a model: {advice}")
    if name in _EXPORT_SOURCES:
        raise InputError(f"`{name}` cannot name a model: it has a meaning of its own in exports")
    if name == bundled_name():
        raise InputError(f"`{name}` is the bundled model's name: choose another")


def unused_model_name(session: Session, wanted: str) -> str:
    """`wanted`, made fit to be a name, with the first number that no model has had."""
    stem, number = re.sub(r"\W+", "-", wanted).strip("-").lower()[:50] or "model", 1
    while (
        (name := f"{stem}-{number}") == bundled_name()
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
