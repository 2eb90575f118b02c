"""Taking courses: their open steps, and who has passed which."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import partial

from sqlalchemy import ColumnElement, Select, func, select
from sqlalchemy.orm import Session, aliased

from annotator.store.accounts import Account, Membership, Role
from annotator.store.batches import Batch, Slot
from annotator.store.courses import Course, CourseStep, PassedStep
from annotator.store.people import Person
from annotator.store.sentences import unpack_tokens
from annotator.store.tables import Author, Corpus, Document, Revision, StoredSentence, Tokenisation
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
    """One person's, in one course. Steps whose answer they were shown are `seen`, not passed.

    A required course counts all its steps, and any other only those that are open.
    """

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
    """The required courses that stand between a person and the corpus. Managers have none."""
    return [progress for _, progress in _outstanding(session, person, [corpus.id])]


def with_courses(session: Session, person: Person) -> Person:
    """The person, with the corpora that an outstanding course closes to them."""
    owed = frozenset(course.corpus_id for course, _ in _outstanding(session, person, person.roles))
    return replace(person, owes_course_in=owed)


def _outstanding(
    session: Session, person: Person, corpus_ids: Iterable[int]
) -> list[tuple[Course, Progress]]:
    taught = [id_ for id_ in corpus_ids if person.role_in(id_) in _PUPILS]
    if (id_ := person.account_id) is None or not taught:
        return []
    required = select(Course).where(Course.required, Course.corpus_id.in_(taught))
    courses = session.scalars(required.order_by(Course.id)).all()
    reached = ((course, progress_in(session, course, [id_])[id_]) for course in courses)
    return [(course, progress) for course, progress in reached if not progress.finished]


def progress_in(
    session: Session, course: Course, author_ids: Collection[int]
) -> dict[int, Progress]:
    if course.required and not course.built_in:
        keys = set(map(str, session.scalars(select(CourseStep.id).filter_by(course_id=course.id))))
    else:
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
    blind = select(Slot.sentence_id).join(Batch)
    blind = blind.where(Batch.corpus_id == course.corpus_id, Batch.blind)
    blind = blind.where(Batch.finished_at.is_(None))
    return {step for step, _ in _giveaways(session, Course.id == course.id, blind)}


def taught_sentences(session: Session, corpus: Corpus) -> set[int]:
    """The ids of the sentences whose annotation a step of a required course would give away."""
    required = Course.required & (Course.corpus_id == corpus.id)
    own = select(StoredSentence.id).join(Document).where(Document.corpus_id == corpus.id)
    return {sentence for _, sentence in _giveaways(session, required, own)}


def _giveaways(
    session: Session, courses: ColumnElement[bool], sentences: Select[int]
) -> Iterator[tuple[int, int]]:
    """Steps, each with a sentence that it was made from, has become part of, or reads like."""
    steps = select(CourseStep.id).join(Course).where(courses)
    if session.scalar(steps.limit(1)) is None:
        return
    source, heir = aliased(StoredSentence), aliased(Revision)
    itself = steps.join(source, source.id == CourseStep.sentence_id)
    alike = steps.join(Tokenisation, Tokenisation.text == CourseStep.text)
    alike = alike.join(source, source.tokenisation_id == Tokenisation.id)
    split = steps.join(Revision, Revision.sentence_id + 0 == CourseStep.sentence_id)
    split = split.join(heir, heir.parent_id == Revision.id)
    # `+ 0`: search by the steps' texts, and by the sentences' revisions
    for related, id_ in (
        (itself, func.coalesce(source.joined_to_id, source.id)),
        (alike, source.id + 0),
        (split, heir.sentence_id),
    ):
        yield from session.execute(related.add_columns(id_).where(id_.in_(sentences)))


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
