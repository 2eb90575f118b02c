"""Taking courses: their open steps, and who has passed which."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from enum import StrEnum
from functools import partial

from sqlalchemy import Select, func, or_, select
from sqlalchemy.orm import Session

from annotator.store.accounts import Account, Membership, Role
from annotator.store.batches import Batch, Slot
from annotator.store.courses import Course, CourseStep, PassedStep
from annotator.store.people import Person
from annotator.store.sentences import unpack_tokens
from annotator.store.tables import Author, Corpus, Revision, StoredSentence, Tokenisation
from annotator.workbench import tutorial
from annotator.workbench.exercises import Step
from parser_backend.layers import get_layer
from parser_backend.sentence import Sentence

_PUPILS = (Role.ANNOTATOR, Role.REVIEWER)


class Outcome(StrEnum):
    PASSED = "passed"
    SEEN = "seen"


@dataclass(frozen=True)
class Progress:
    """One person's, in one course. Steps whose answer they were shown are `seen`, not passed."""

    id: int
    title: str
    passed: int
    seen: int
    total: int

    @property
    def finished(self) -> bool:
        return self.passed == self.total


def courses_of(session: Session, corpus: Corpus) -> Sequence[Course]:
    return session.scalars(select(Course).filter_by(corpus_id=corpus.id).order_by(Course.id)).all()


def outstanding_courses(session: Session, corpus: Corpus, person: Person) -> list[Progress]:
    """The required courses that stand between a person and their batches. Managers have none."""
    if person.account_id is None or person.holds(Role.MANAGER, corpus.id):
        return []
    required = (course for course in courses_of(session, corpus) if course.required)
    reached = (progress_in(session, c, [person.account_id])[person.account_id] for c in required)
    return [progress for progress in reached if not progress.finished]


def progress_in(
    session: Session, course: Course, author_ids: Collection[int]
) -> dict[int, Progress]:
    keys = {step.key for step in open_steps(session, course)}
    outcomes, progress = outcomes_in(session, course, author_ids), {}
    for id_ in author_ids:
        counts = Counter(outcome for key, outcome in outcomes[id_].items() if key in keys)
        passed, seen = counts[Outcome.PASSED], counts[Outcome.SEEN]
        progress[id_] = Progress(course.id, course.title, passed, seen, len(keys))
    return progress


def is_required_of(session: Session, course: Course | None, person: Person) -> bool:
    """Without a course, the tutorial, which any of their corpora may require."""
    taught = [id_ for id_ in person.roles if person.role_in(id_) in _PUPILS]
    same = Course.built_in if course is None or course.built_in else Course.id == course.id
    required = select(Course.id).where(same, Course.required, Course.corpus_id.in_(taught))
    return session.scalar(required) is not None


def pupils_of(session: Session, corpus: Corpus) -> Sequence[Author]:
    """The active members of whom a course can be required."""
    members = (
        select(Author)
        .join(Account)
        .join(Membership)
        .where(Membership.corpus_id == corpus.id, Account.active, ~Account.administrator)
        .where(Membership.role.in_(_PUPILS))
    )
    return session.scalars(members.order_by(func.lower(Author.name))).all()


def rows_of(session: Session, course: Course) -> list[CourseStep]:
    own = select(CourseStep).filter_by(course_id=course.id)
    return list(session.scalars(own.order_by(CourseStep.position, CourseStep.id)))


def step_of(course: Course, row: CourseStep) -> Step:
    task = f"Annotate this sentence on the {get_layer(course.layer).title} layer."
    if course.unjudged:
        task += f" Not judged: {', '.join(f'`{name}`' for name in course.unjudged)}."
    sentence = Sentence(row.text, unpack_tokens(row.tokens))
    key, layer = str(row.id), course.layer
    return Step(key, layer, course.title, row.lesson, task, sentence, row.answer, course.unjudged)


def open_steps(session: Session, course: Course) -> list[Step]:
    if course.built_in:
        return tutorial.steps()
    withheld = withheld_steps(session, course)
    return [step_of(course, row) for row in rows_of(session, course) if row.id not in withheld]


def withheld_steps(session: Session, course: Course) -> set[int]:
    """Those that would give away a sentence of an unfinished blind batch, or one with its text."""
    blind = (
        select(StoredSentence.id)
        .join(Slot)
        .join(Batch)
        .join(StoredSentence.tokenisation)
        .where(Batch.corpus_id == course.corpus_id, Batch.blind, Batch.finished_at.is_(None))
    )
    texts = blind.with_only_columns(Tokenisation.text)
    joined = select(StoredSentence.id).where(StoredSentence.joined_to_id.in_(blind))
    parents = select(Revision.parent_id).where(Revision.sentence_id.in_(blind))
    split = select(Revision.sentence_id).where(Revision.id.in_(parents))
    related = (CourseStep.sentence_id.in_(ids) for ids in (blind, joined, split))
    at_stake = or_(*related, CourseStep.text.in_(texts))
    own = select(CourseStep.id).filter_by(course_id=course.id)
    return set(session.scalars(own.where(at_stake)))


def outcomes_in(
    session: Session, course: Course | None, author_ids: Collection[int]
) -> defaultdict[int, dict[str, Outcome]]:
    """By author and step. Without a course, the tutorial's, which count wherever it was taken."""
    outcomes = defaultdict[int, dict[str, Outcome]](dict)
    for row in session.scalars(_records(course, author_ids)):
        outcome = Outcome.SEEN if row.answer_shown else Outcome.PASSED
        outcomes[row.author_id].setdefault(row.tutorial_key or str(row.step_id), outcome)
    return outcomes


def record_outcome(
    session: Session, course: Course | None, step: Step, author_id: int, outcome: Outcome
) -> Outcome:
    """Whichever comes first stands, and is returned."""
    if earlier := outcomes_in(session, course, [author_id])[author_id].get(step.key):
        return earlier
    record = partial(PassedStep, author_id=author_id, answer_shown=outcome is Outcome.SEEN)
    if course is None or course.built_in:
        session.add(record(tutorial_key=step.key))
    elif session.get(CourseStep, int(step.key)):
        session.add(record(step_id=int(step.key)))
    return outcome


def allow_another_try(session: Session, course: Course, author_id: int) -> None:
    """At the steps whose answer they were shown."""
    for row in session.scalars(_records(course, [author_id]).where(PassedStep.answer_shown)).all():
        session.delete(row)


def _records(course: Course | None, author_ids: Collection[int]) -> Select[PassedStep]:
    theirs = select(PassedStep).where(PassedStep.author_id.in_(author_ids)).order_by(PassedStep.id)
    if course is None or course.built_in:
        return theirs.where(PassedStep.tutorial_key.is_not(None))
    return theirs.join(CourseStep).where(CourseStep.course_id == course.id)
