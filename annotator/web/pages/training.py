"""The part of the Models page that trains a model on the corpus."""

from typing import Any

from flask import Blueprint, g, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from sqlalchemy.orm import Session
from werkzeug import Response

from annotator.corpus.listing import stage_counts
from annotator.models import trainings
from annotator.models.training_run import comparisons_of
from annotator.models.trainings import learning_curves
from annotator.snapshots.releases.storage import releases_of
from annotator.store.accounts import Role
from annotator.store.models import Training, chosen_model, find_model
from annotator.store.status import Stage
from annotator.store.tables import Corpus
from annotator.store.translations import projected_layers
from annotator.training import TrainingRequest, start_training
from annotator.web.access import needs, visitor
from annotator.web.pages import models
from annotator.web.requests import entered_text
from annotator.web.services import corpus_or_404, services, training_or_404
from parser_backend.problem import InputError
from parser_backend.training.plan import MULTILINGUAL_ENCODER, Plan, check_installed
from parser_backend.training.progress import Point

blueprint = Blueprint("training", __name__, url_prefix="/corpora/<int:corpus_id>/models")


@blueprint.app_template_global()
def training_form(corpus_id: int) -> dict[str, Any]:
    """What `models/training_form.html` shows."""
    try:
        check_installed()
        lack = ""
    except InputError as error:
        lack = str(error)
    with services().store.reading() as session:
        corpus = corpus_or_404(session, corpus_id)
        return {
            "lack": lack,
            "refusal": g.get("training_refusal", ""),
            "finished": {k: n[Stage.DONE] for k, n in stage_counts(session, corpus).items()},
            "projected": projected_layers(session, corpus.id),
            "starts": list(trainings.starting_points(session, services().home, corpus.language)),
            "releases": [release.name for release in releases_of(session, corpus)],
            "trainings": _trainings(session, corpus),
        }


@blueprint.get("/trainings")
@needs(Role.MANAGER)
def listing(corpus_id: int) -> str:
    with services().store.reading() as session:
        return _trainings(session, corpus_or_404(session, corpus_id))


@blueprint.post("/train")
@needs(Role.MANAGER)
def begin(corpus_id: int) -> ResponseReturnValue:
    """Start a training. A refusal is shown in the form, which keeps what was typed."""
    with services().store.reading() as session:
        corpus = corpus_or_404(session, corpus_id)
    try:
        start_training(services().store, corpus, _requested_training())
    except InputError as error:
        g.training_refusal = str(error)
        return models.page(corpus_id), 400
    return _back(corpus_id)


@blueprint.post("/trainings/<int:training_id>/<any(cancel, resume, discard):action>")
@needs(Role.MANAGER)
def change(corpus_id: int, training_id: int, action: str) -> Response:
    with services().store.writing() as session:
        training = training_or_404(session, corpus_id, training_id)
        if action == "cancel":
            trainings.cancel(training)
        elif action == "resume":
            trainings.resume(session, training)
        else:
            trainings.discard(session, services().home, training)
    return _back(corpus_id)


def _trainings(session: Session, corpus: Corpus) -> str:
    runs = trainings.trainings_of(session, corpus)
    plots = {
        run.id: {
            k: learning_curves([Point(*each) for each in curve]) for k, curve in run.curves.items()
        }
        for run in runs
    }
    return render_template(
        "models/trainings.html",
        corpus=corpus,
        runs=runs,
        plots=plots,
        comparisons={run.id: comparisons_of(run) for run in runs},
        choosable={run.id: _choosable(session, corpus, run) for run in runs},
    )


def _choosable(session: Session, corpus: Corpus, run: Training) -> list[str]:
    """The layers that it has learned, and that the corpus could switch to its model."""
    if find_model(session, run.name) is None:
        return []
    learned = (each.layer for each in comparisons_of(run) if each.layer in corpus.layers)
    return [layer for layer in learned if chosen_model(corpus, layer) != run.name]


def _requested_training() -> TrainingRequest:
    form = {name: entered_text(name).strip() for name in request.form}
    encoder = form.get("encoder", "")
    if encoder not in {"", MULTILINGUAL_ENCODER} and not visitor().administrator:
        raise InputError(
            f"only an administrator names an encoder other than {MULTILINGUAL_ENCODER}"
        )
    if not (layers := tuple(dict.fromkeys(request.form.getlist("learn")))):
        raise InputError("choose at least one layer to learn")
    try:
        cost = float(form.get("recall_cost") or 0)
        epochs = int(form["epochs"]) if form.get("epochs") else None
    except ValueError:
        raise InputError("the recall cost must be a number, and the epochs a whole one") from None
    plan = Plan(
        layers,
        encoder=encoder,
        tune_encoder="tune_encoder" in form,
        recall_cost=cost,
        self_train="self_train" in form,
        epochs=epochs,
    )
    return TrainingRequest(plan, None if encoder else form.get("start"), form.get("release"))


def _back(corpus_id: int) -> Response:
    services().queue.wake()
    return redirect(url_for("models.page", corpus_id=corpus_id, _anchor="training"), 303)
