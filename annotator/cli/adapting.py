"""`annotator train --corpus`: a training in the foreground, which the Models page shows too."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

import click

from annotator.cli.database import open_store
from annotator.cli.reporting import progress_bar, tell
from annotator.corpus.corpora import require_corpus
from annotator.counting import count_of
from annotator.learning import trainings
from annotator.learning.comparing import Comparison
from annotator.learning.running import TRAINING_LOCK, comparisons_of, run_training
from annotator.releases.keeping import released_items
from annotator.store.engine import Store
from annotator.store.models import model_folder
from annotator.store.trainings import Status, Training
from parser_backend.layers import get_layer
from parser_backend.problem import InputError, unknown_name
from parser_backend.training.adapting.plan import Plan


def train_on_corpus(name: str, plan: Plan | None, threads: int | None, release: str | None) -> None:
    """Without a plan, go on with the corpus's last unfinished training."""
    with open_store() as store, _turn(store):
        training_id = _resumed(store, name) if plan is None else _begun(store, name, plan, release)
        if threads:
            from parser_backend.training.threads import use_threads

            use_threads(threads)
        with progress_bar() as show:
            run_training(store, training_id, show)
        with store.reading() as session:
            training = session.get(Training, training_id)
        _report(store, training)


@contextmanager
def _turn(store: Store) -> Iterator[None]:
    with store.holding(TRAINING_LOCK, wait=False) as is_free:
        if not is_free:
            tell("Waiting for another training to end.")
    with store.holding(TRAINING_LOCK):
        yield


def _begun(store: Store, name: str, plan: Plan, release: str | None) -> int:
    with store.reading() as session:
        corpus = require_corpus(session, name)
        starts = trainings.starting_points(session, store.home)
    start = {"": "", "bundled": "", **starts}.get(plan.start)
    if start is None and not Path(plan.start).is_dir():
        raise unknown_name("model", plan.start, starts)
    # The worker may resume it, from another folder.
    start = str(Path(plan.start).absolute()) if start is None else start
    is_local = plan.encoder and Path(plan.encoder).is_dir()
    encoder = str(Path(plan.encoder).absolute()) if is_local else plan.encoder
    plan = replace(plan, start=start, encoder=encoder)
    released = partial(released_items, store, corpus, release) if release else None
    return trainings.begin(store, corpus.id, plan, released).id


def _resumed(store: Store, name: str) -> int:
    with store.writing() as session:
        runs = trainings.trainings_of(session, require_corpus(session, name))
        unfinished = [run for run in runs if run.status != Status.DONE]
        if not unfinished:
            raise InputError(f"`{name}` has no unfinished training to resume")
        training = max(unfinished, key=lambda run: run.status == Status.ACTIVE)
        trainings.resume(session, training)
        return training.id


def _report(store: Store, training: Training | None) -> None:
    if training is None:
        raise InputError("the training was discarded")
    if training.status != Status.DONE:
        cause = f"failed: {training.failure}" if training.failure else "was cancelled"
        raise InputError(f"training `{training.name}` {cause}\nGo on with --resume, or start anew.")
    for note in training.notes:
        tell(note)
    for comparison in comparisons_of(training):
        click.echo("\n".join(_table(comparison, training.name)))
    folder = model_folder(store.home, training.name)
    tell(f"The model {training.name} is in {folder}. Choose it on the Models page to use it.")


def _table(comparison: Comparison, name: str) -> Iterator[str]:
    title, rival = get_layer(comparison.layer).title, comparison.rival or "none"
    heading = f"{title}, {count_of(comparison.sentences, 'held-out sentence')}"
    first = max(len(heading), *(len(metric) + 2 for metric in ["", *comparison.new]))
    width = max(len(name), len(rival), 6) + 2
    yield f"{heading:{first}}{rival:>{width}}{name:>{width}}" if comparison.new else heading
    for metric, *scores in comparison.rows:
        cells = ("-" if score is None else f"{100 * score:.1f}" for score in scores)
        yield f"{'  ' + metric:{first}}" + "".join(f"{cell:>{width}}" for cell in cells)
