"""What waits for a person in a corpus, as their home page shows it."""

from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy.orm import Session

from annotator.store.accounts import Role
from annotator.store.batches import Batch
from annotator.store.people import Person
from annotator.store.tables import Corpus
from annotator.team import courses
from annotator.team.batches import Progress, batches_of, free_batch, progress_of
from annotator.team.questions import Answer, count_waiting, recent_answers


@dataclass(frozen=True)
class Agenda:
    """`questions` wait for them as a reviewer, and `answers` are to their own."""

    corpus: Corpus
    courses: Sequence[courses.Progress]
    unfinished: Sequence[Progress]
    finished: Sequence[Batch]
    may_take: bool
    questions: int
    answers: Sequence[Answer]


def agenda_of(session: Session, corpus: Corpus, person: Person) -> Agenda | None:
    """None if there is nothing to show."""
    if person.account_id is None or not person.holds(Role.ANNOTATOR, corpus.id):
        return None
    held = session.scalars(batches_of(corpus, Batch.holder_id == person.account_id)).all()
    unfinished = [batch for batch in held if batch.finished_at is None]
    reviews = person.holds(Role.REVIEWER, corpus.id) and person.may_browse(corpus.id)
    agenda = Agenda(
        corpus,
        courses.outstanding_courses(session, corpus, person),
        progress_of(session, unfinished),
        [batch for batch in held if batch.finished_at is not None],
        not unfinished and free_batch(session, corpus, person.account_id) is not None,
        count_waiting(session, corpus) if reviews else 0,
        recent_answers(session, corpus, person.account_id),
    )
    waits = agenda.courses or agenda.may_take or agenda.questions or agenda.answers
    return agenda if held or waits or corpus.id in person.blind_in else None
