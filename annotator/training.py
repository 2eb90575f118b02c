"""Starting a training on a corpus or one of its releases, for the page, the API and the command."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from annotator.models import trainings
from annotator.snapshots.releases.storage import released_items
from annotator.store.engine import Store
from annotator.store.models import Training
from annotator.store.tables import Corpus
from parser_backend.problem import unknown_name
from parser_backend.training.plan import Plan


@dataclass(frozen=True)
class TrainingRequest:
    """`model` names the model to start from, and `release` the release to learn from.

    With `local_paths`, the model and the plan's encoder may be folders on this machine. Only the
    command allows that.
    """

    plan: Plan
    model: str | None = None
    release: str | None = None
    local_paths: bool = False


def start_training(store: Store, corpus: Corpus, request: TrainingRequest) -> Training:
    """Check the request, copy the training data, and record the training."""
    plan = replace(request.plan, start=_model_folder(store, request, corpus.language))
    if request.local_paths and plan.encoder and Path(plan.encoder).is_dir():
        # A worker may resume the training from another folder.
        plan = replace(plan, encoder=str(Path(plan.encoder).absolute()))
    released = partial(released_items, store, corpus, request.release) if request.release else None
    return trainings.begin(store, corpus.id, plan, released)


def _model_folder(store: Store, request: TrainingRequest, language: str) -> str:
    """The folder of the model to start from, which is empty for the bundled one."""
    if not request.model:
        return ""
    with store.reading() as session:
        known = trainings.starting_points(session, store.home, language)
    if request.model in {*known, "bundled"}:
        return known.get(request.model, "")
    if request.local_paths and Path(request.model).is_dir():
        return str(Path(request.model).absolute())
    raise unknown_name("model", request.model, known)
