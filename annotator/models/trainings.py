"""Starting, cancelling, resuming and discarding a corpus's trainings."""

import shutil
from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path

import msgspec
from sqlalchemy import select
from sqlalchemy.orm import Session

from annotator.corpus.splits import Splits
from annotator.home import Home
from annotator.models.training_data import Released, TrainingData
from annotator.plots import Axis, Lines, Series, Tick
from annotator.plurals import count_of
from annotator.store.engine import Store
from annotator.store.models import (
    Training,
    TrainingStatus,
    added_models,
    bundled_name,
    find_model,
    folder_of,
    model_folder,
    unused_model_name,
)
from annotator.store.tables import Corpus, ModelKind
from parser_backend.layers import get_layer
from parser_backend.problem import InputError, unknown_name
from parser_backend.training.plan import Plan, check_installed
from parser_backend.training.progress import Point

UNFINISHED = (TrainingStatus.CANCELLED, TrainingStatus.FAILED)


def workshop_of(home: Home, name: str) -> Path:
    """Where a training keeps its sentences and checkpoints until it is done."""
    return home.folder / "trainings" / name


def material_path(home: Home, name: str) -> Path:
    return workshop_of(home, name) / "sentences.msgpack"


def trainings_of(session: Session, corpus: Corpus) -> Sequence[Training]:
    """A corpus's trainings, the newest first."""
    query = select(Training).filter_by(corpus_id=corpus.id).order_by(Training.id.desc())
    return session.scalars(query).all()


def active_trainings(session: Session) -> Sequence[Training]:
    active = select(Training).filter_by(status=TrainingStatus.ACTIVE)
    return session.scalars(active.order_by(Training.id)).all()


def starting_points(session: Session, home: Home, language: str) -> dict[str, str]:
    """The models that a training can start from, by name, as `Plan.start` has them."""
    folders = (model for model in added_models(session) if model.kind is ModelKind.FOLDER)
    return {
        bundled_name(language): "",
        **{model.name: str(folder_of(home, model)) for model in folders},
    }


def begin(store: Store, corpus_id: int, wanted: Plan, release: Released | None = None) -> Training:
    """Record a training and copy its sentences. The corpus supplies what the plan leaves open."""
    check_installed()
    with store.reading() as session:
        corpus = session.get_one(Corpus, corpus_id)
        for layer in set(wanted.layers).difference(corpus.layers):
            raise unknown_name("layer", layer, corpus.layers)
        splits, offered = Splits.of(session, corpus), wanted.layers or corpus.layers
        if release:
            material = TrainingData.released(release, splits, offered)
        else:
            material = TrainingData.gather(session, splits, offered)
    sizes = material.annotated
    layers = wanted.layers or tuple(layer for layer in corpus.layers if sizes[layer])
    if lacking := [layer for layer in layers or corpus.layers if not sizes[layer]]:
        titles = " or ".join(get_layer(layer).title for layer in lacking)
        raise InputError(
            f"`{corpus.name}` has no final {titles} annotation outside its dev and test splits:"
            " mark some sentences as done first"
        )
    plan = replace(wanted, layers=layers, language=corpus.language, options=corpus.options)
    plan.check()
    projected = material.projected
    amounts = (
        f"{get_layer(k).title} on {count_of(sizes[k], 'sentence')}"
        + (f" ({projected[k]:,} projected, and so model-labelled)" if projected[k] else "")
        for k in layers
    )
    with store.writing() as session:
        splits.settle(session)
        _refuse_a_second(session, corpus)
        training = Training(
            corpus_id=corpus_id,
            name=_unused_name(session, store.home, corpus),
            plan=msgspec.to_builtins(plan),
            notes=[f"Training data: {', '.join(amounts)}."],
        )
        session.add(training)
        material.write(material_path(store.home, training.name))
    return training


def cancel(training: Training) -> None:
    """Mark a training as cancelled. It stops at its next batch, and saves a checkpoint."""
    if training.status == TrainingStatus.ACTIVE:
        training.status = TrainingStatus.CANCELLED


def resume(session: Session, training: Training) -> None:
    check_installed()
    if training.status in UNFINISHED:
        _refuse_a_second(session, training.corpus)
        training.status, training.failure, training.doing = TrainingStatus.ACTIVE, None, "Waiting"


def discard(session: Session, home: Home, training: Training) -> None:
    """Delete a training and its files. A model that it has finished stays."""
    if training.status == TrainingStatus.ACTIVE:
        raise InputError(f"`{training.name}` is being trained: cancel that first")
    session.delete(training)
    shutil.rmtree(workshop_of(home, training.name), ignore_errors=True)


def _refuse_a_second(session: Session, corpus: Corpus) -> None:
    for training in trainings_of(session, corpus):
        if training.status == TrainingStatus.ACTIVE:
            advice = "wait for it, cancel it, or if it was cut off go on with --resume"
            raise InputError(f"`{training.name}` is already being trained: {advice}")


def _unused_name(session: Session, home: Home, corpus: Corpus) -> str:
    """A name that no model has, no other training, and no folder of a removed model."""
    stem, _, first = unused_model_name(session, corpus.name).rpartition("-")
    reserved = set(session.scalars(select(Training.name)))
    return next(
        name
        for name in (f"{stem}-{number}" for number in count(int(first)))
        if not (name in reserved or find_model(session, name) or model_folder(home, name).exists())
    )


_WHOLE_RUN = Axis([Tick(0, "start"), Tick(1, "end")])


def learning_curves(points: Sequence[Point]) -> Lines:
    """The plot of a training's losses. Each line is named with its latest loss.

    >>> [series.name for series in learning_curves([Point(0, 2, 4), Point(0.5, 1, 3)]).series]
    ['held out 3.00', 'training 1.00']
    """
    losses = {
        "held out": [(p.share, p.held_out) for p in points if p.held_out is not None],
        "training": [(p.share, p.training) for p in points],
    }
    series = [Series(f"{name} {line[-1][1]:.2f}", line) for name, line in losses.items() if line]
    highest = max(loss for line in losses.values() for _, loss in line)
    return Lines(series, _WHOLE_RUN, Axis.up_to(highest))
