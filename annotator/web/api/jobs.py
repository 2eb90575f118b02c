"""What workers do for a corpus: parsing and training."""

from typing import Annotated

from msgspec import Struct
from sqlalchemy import select
from sqlalchemy.orm import Session

from annotator import training
from annotator.models import preannotation, trainings
from annotator.store import models as stored
from annotator.store.accounts import Role
from annotator.store.tables import Corpus
from annotator.web.access import needs
from annotator.web.api.routing import Input, Operations, Page, Paging
from annotator.web.api.types import Time, about, zoned
from annotator.web.services import corpus_or_404, services, training_or_404
from parser_backend.training.plan import Plan

operations = Operations("Jobs")

_PARSING = "/corpora/<int:corpus_id>/jobs/parsing"
_TRAININGS = "/corpora/<int:corpus_id>/jobs/trainings"


class Cause(Struct):
    message: str
    sentences: int


class Parsing(Struct):
    """In sentences. It is finished when none is `waiting`.

    `total` were asked for since the parser last caught up. `causes` are the commonest failures.
    """

    total: int
    waiting: int
    failed: int
    causes: list[Cause]


class Training(Struct):
    """`model` is the name of the model that it makes. `share_done` runs from 0 to 1."""

    id: int
    model: str
    status: stored.TrainingStatus
    doing: str
    share_done: float
    notes: list[str]
    failure: str | None
    started_at: Time


class NewTraining(Input):
    layers: Annotated[list[str] | None, about("By default, all with final annotations.")] = None
    start: Annotated[str | None, about("The model to start from. By default, the bundled.")] = None
    epochs: Annotated[int, about("By default, what suits the corpus.", ge=1, le=1000)] | None = None


@operations.get(_PARSING)
@needs(Role.VIEWER)
def get_parsing(corpus_id: int) -> Parsing:
    """How far the parser has come."""
    with services().store.reading() as session:
        return _parsing(session, corpus_or_404(session, corpus_id))


@operations.post(_PARSING, status=202)
@needs(Role.MANAGER)
def start_parsing(corpus_id: int) -> Parsing:
    """Have the parser fill what is empty, and try its failures again. It is safe to repeat."""
    with services().store.writing() as session:
        corpus = corpus_or_404(session, corpus_id)
        preannotation.request_parses(session, corpus, services().parser)
    services().queue.wake()
    return get_parsing(corpus_id)


@operations.post(f"{_PARSING}/cancel")
@needs(Role.MANAGER)
def cancel_parsing(corpus_id: int) -> Parsing:
    """Stop parsing. The predictions so far stay."""
    with services().store.writing() as session:
        preannotation.cancel_parses(session, corpus_or_404(session, corpus_id))
    return get_parsing(corpus_id)


@operations.get(_TRAININGS)
@needs(Role.MANAGER)
def list_trainings(corpus_id: int, query: Paging) -> Page[Training]:
    """A corpus's trainings, oldest first."""
    with services().store.reading() as session:
        rows = select(stored.Training).filter_by(corpus_id=corpus_or_404(session, corpus_id).id)
        return query.page(session, rows, stored.Training.id, _training)


@operations.post(_TRAININGS, status=202)
@needs(Role.MANAGER)
def start_training(corpus_id: int, body: NewTraining) -> Training:
    """Fine-tune a model on the corpus's final annotations. It needs the `train` extra."""
    with services().store.reading() as session:
        corpus = corpus_or_404(session, corpus_id)
    plan = Plan(layers=tuple(dict.fromkeys(body.layers or ())), epochs=body.epochs)
    request = training.TrainingRequest(plan, body.start)
    started = training.start_training(services().store, corpus, request)
    services().queue.wake()
    return _training(started)


@operations.post(f"{_TRAININGS}/<int:training_id>/cancel")
@needs(Role.MANAGER)
def cancel_training(corpus_id: int, training_id: int) -> Training:
    """Stop a training. The corpus's Models page can resume it."""
    with services().store.writing() as session:
        row = training_or_404(session, corpus_id, training_id)
        trainings.cancel(row)
        return _training(row)


def _parsing(session: Session, corpus: Corpus) -> Parsing:
    progress = preannotation.progress(session, corpus)
    causes = [Cause(*cause) for cause in preannotation.commonest_failures(session, corpus)]
    return Parsing(progress.total, progress.waiting, progress.failed, causes)


def _training(row: stored.Training) -> Training:
    return Training(
        id=row.id,
        model=row.name,
        status=stored.TrainingStatus(row.status),
        doing=row.doing,
        share_done=row.share_done,
        notes=row.notes,
        failure=row.failure,
        started_at=zoned(row.started_at),
    )
