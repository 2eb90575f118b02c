"""Carrying a training out, for the worker and for the command line alike."""

import shutil
from collections.abc import Callable
from pathlib import Path

import msgspec

from annotator.corpus.predictors import Roster
from annotator.home import Home
from annotator.learning.comparing import Comparison, compare
from annotator.learning.material import Material
from annotator.learning.recording import CancelledError, Recorder
from annotator.learning.trainings import material_path, workshop_of
from annotator.store.engine import Store
from annotator.store.models import find_model, model_folder, register_folder
from annotator.store.trainings import Status, Training
from parser_backend.pipeline import Parser
from parser_backend.problem import InputError
from parser_backend.training.adapting.plan import Plan, check_installed
from parser_backend.training.adapting.progress import Progress

TRAINING_LOCK = "training"
"""One training runs at a time."""


def run_training(
    store: Store, training_id: int, show: Callable[[str, float], None] | None = None
) -> None:
    """With the lock held. It ends done, cancelled or failed, unless the process is killed."""
    with store.reading() as session:
        training = session.get(Training, training_id)
        if training is None or training.status != Status.ACTIVE:
            return
        roster = Roster.of(session, training.corpus, Parser())
    try:
        folder, comparisons = _train(store.home, training, roster, Recorder(store, training, show))
        _finish(store, training, folder, comparisons)
    except CancelledError:
        with store.reading() as session:
            if session.get(Training, training_id) is None:
                # It was discarded before it had saved its last checkpoint.
                shutil.rmtree(workshop_of(store.home, training.name), ignore_errors=True)
    except KeyboardInterrupt:
        end(store, training_id, Status.CANCELLED)
    except (InputError, OSError) as error:
        end(store, training_id, Status.FAILED, str(error))
    except Exception as error:
        end(store, training_id, Status.FAILED, repr(error))
        raise


def end(store: Store, training_id: int, status: Status, failure: str | None = None) -> None:
    with store.writing() as session:
        training = session.get(Training, training_id)
        if training and training.status == Status.ACTIVE:
            training.status, training.failure = status, failure


def comparisons_of(training: Training) -> list[Comparison]:
    return msgspec.convert(training.scores, list[Comparison])


def _train(
    home: Home, training: Training, roster: Roster, recorder: Recorder
) -> tuple[Path, list[Comparison]]:
    learning, scoring = Progress(recorder).split(9, 1)
    learning.tell("Starting")
    check_installed()
    from parser_backend.training.adapting.run import adapt

    material = Material.read(material_path(home, training.name))
    train, dev = ([entry.item() for entry in side] for side in (material.train, material.dev))
    plan, workshop = msgspec.convert(training.plan, Plan), workshop_of(home, training.name)
    folder, layers = adapt(plan, train, dev, workshop, training.name, learning)
    new, parts = Parser(folder), scoring.split(*[1] * len(layers))
    pairs = zip(layers, parts, strict=True)
    return folder, [compare(home, roster, new, layer, dev, part) for layer, part in pairs]


def _finish(store: Store, training: Training, folder: Path, comparisons: list[Comparison]) -> None:
    target = model_folder(store.home, training.name)
    with store.writing() as session:
        row = session.get(Training, training.id)
        if row is None:
            raise CancelledError
        if find_model(session, training.name):
            raise InputError(f"another model was added as `{training.name}`: remove it, and resume")
        # A run that was killed just here has left its folder.
        shutil.rmtree(target, ignore_errors=True)
        target.parent.mkdir(exist_ok=True)
        shutil.move(folder, target)
        register_folder(session, store.home, training.name, target)
        row.status, row.share_done, row.scores = Status.DONE, 1.0, msgspec.to_builtins(comparisons)
    shutil.rmtree(workshop_of(store.home, training.name), ignore_errors=True)
