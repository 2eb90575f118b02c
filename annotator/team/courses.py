"""Courses: making one, taking its steps, and who has passed which."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import partial

from sqlalchemy import ColumnElement, Select, bindparam, func, select
from sqlalchemy.orm import Session, aliased

from annotator.store.accounts import Account, Membership, Role
from annotator.store.batches import Batch, BatchItem, shared_sentences
from annotator.store.courses import Course, CourseStep, PassedStep
from annotator.store.people import Person
from annotator.store.sentences import sentences_of, unpack_tokens
from annotator.store.status import versions_on
from annotator.store.tables import Author, Corpus, Document, Revision, StoredSentence, Tokenisation
from annotator.workbench.exercises import LAYER, TITLE, Exercise, attributes_in, steps
from parser_backend.layers import get_layer
from parser_backend.problem import InputError, unknown_name
from parser_backend.scoring.glossary import attribute_title
from parser_backend.sentence import Sentence

_TRAINEE_ROLES = (Role.ANNOTATOR, Role.REVIEWER)


class StepOutcome(StrEnum):
    PASSED = "passed"
    SEEN = "seen"


@dataclass(frozen=True)
class CourseProgress:
    """One person's progress in one course. A step whose answer was shown is only `seen`.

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


def outstanding_courses(session: Session, corpus: Corpus, person: Person) -> list[CourseProgress]:
    """The required courses that stand between a person and the corpus. Managers have none."""
    return [progress for _, progress in _outstanding(session, person, [corpus.id])]


# Every request runs this, and building it takes longer than running it.
_REQUIRED = (
    select(Course)
    .where(Course.required, Course.corpus_id.in_(bindparam("corpus_ids")))
    .order_by(Course.id)
)


def with_courses(session: Session, person: Person) -> Person:
    """The person, with the corpora that an outstanding course closes to them."""
    owed = frozenset(course.corpus_id for course, _ in _outstanding(session, person, person.roles))
    return replace(person, owes_course_in=owed)


def _outstanding(
    session: Session, person: Person, corpus_ids: Iterable[int]
) -> list[tuple[Course, CourseProgress]]:
    taught = [id_ for id_ in corpus_ids if person.role_in(id_) in _TRAINEE_ROLES]
    if (id_ := person.account_id) is None or not taught:
        return []
    courses = session.scalars(_REQUIRED, {"corpus_ids": taught}).all()
    reached = ((course, progress_in(session, course, [id_])[id_]) for course in courses)
    return [(course, progress) for course, progress in reached if not progress.finished]


def progress_in(
    session: Session, course: Course, author_ids: Collection[int]
) -> dict[int, CourseProgress]:
    if course.required and not course.built_in:
        keys = set(map(str, session.scalars(select(CourseStep.id).filter_by(course_id=course.id))))
    else:
        keys = {step.key for step in open_steps(session, course)}
    outcomes, progress = outcomes_in(session, course, author_ids), {}
    for id_ in author_ids:
        counts = Counter(outcome for key, outcome in outcomes[id_].items() if key in keys)
        passed, seen = counts[StepOutcome.PASSED], counts[StepOutcome.SEEN]
        progress[id_] = CourseProgress(course.id, course.title, passed, seen, len(keys))
    return progress


def is_required_of(session: Session, course: Course | None, person: Person) -> bool:
    """Whether a person must take a course. None is the tutorial, in any of their corpora."""
    taught = [id_ for id_ in person.roles if person.role_in(id_) in _TRAINEE_ROLES]
    same = Course.built_in if course is None or course.built_in else Course.id == course.id
    required = select(Course.id).where(same, Course.required, Course.corpus_id.in_(taught))
    return session.scalar(required) is not None


def locked_out(session: Session, corpus: Corpus) -> list[tuple[Course, Author]]:
    """The people who cannot pass a required course, having seen an answer, with that course."""
    required = [course for course in courses_of(session, corpus) if course.required]
    pupils = {pupil.id: pupil for pupil in trainees_of(session, corpus)} if required else {}
    return [
        (course, pupils[id_])
        for course in required
        for id_, progress in progress_in(session, course, pupils).items()
        if progress.seen
    ]


def trainees_of(session: Session, corpus: Corpus) -> Sequence[Author]:
    """The active members of whom a course can be required."""
    members = (
        select(Author)
        .join(Account)
        .join(Membership)
        .where(Membership.corpus_id == corpus.id, Account.active, ~Account.administrator)
        .where(Membership.role.in_(_TRAINEE_ROLES))
    )
    return session.scalars(members.order_by(func.lower(Author.name))).all()


def rows_of(session: Session, course: Course) -> list[CourseStep]:
    own = select(CourseStep).filter_by(course_id=course.id)
    return list(session.scalars(own.order_by(CourseStep.position, CourseStep.id)))


def _step_of(course: Course, row: CourseStep) -> Exercise:
    task = f"Annotate this sentence on the {get_layer(course.layer).title} layer."
    if course.unjudged:
        task += f" Not judged: {', '.join(map(attribute_title, course.unjudged))}."
    sentence = Sentence(row.text, unpack_tokens(row.tokens))
    key, layer = str(row.id), course.layer
    return Exercise(
        key, layer, course.title, row.lesson, task, sentence, row.answer, course.unjudged
    )


def open_steps(session: Session, course: Course) -> list[Exercise]:
    if course.built_in:
        return steps()
    withheld = withheld_steps(session, course)
    return [_step_of(course, row) for row in rows_of(session, course) if row.id not in withheld]


def withheld_steps(session: Session, course: Course) -> set[int]:
    """Find the steps that would give away a sentence of an unfinished blind batch."""
    blind = select(BatchItem.sentence_id).join(Batch)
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
) -> defaultdict[int, dict[str, StepOutcome]]:
    """Load the outcomes by author and step. Without a course, load the tutorial's."""
    outcomes = defaultdict[int, dict[str, StepOutcome]](dict)
    for row in session.scalars(_records(course, author_ids)):
        outcome = StepOutcome.SEEN if row.answer_shown else StepOutcome.PASSED
        outcomes[row.author_id].setdefault(row.tutorial_key or str(row.step_id), outcome)
    return outcomes


def record_outcome(
    session: Session, course: Course | None, step: Exercise, author_id: int, outcome: StepOutcome
) -> StepOutcome:
    """Record a step's outcome unless it has one, and return the one that stands."""
    if earlier := outcomes_in(session, course, [author_id])[author_id].get(step.key):
        return earlier
    record = partial(PassedStep, author_id=author_id, answer_shown=outcome is StepOutcome.SEEN)
    if course is None or course.built_in:
        session.add(record(tutorial_key=step.key))
    elif session.get(CourseStep, int(step.key)):
        session.add(record(step_id=int(step.key)))
    return outcome


def allow_another_try(session: Session, course: Course, author_id: int) -> None:
    """Let someone try again at the steps whose answer they were shown."""
    for row in session.scalars(_records(course, [author_id]).where(PassedStep.answer_shown)).all():
        session.delete(row)


def _records(course: Course | None, author_ids: Collection[int]) -> Select[PassedStep]:
    theirs = select(PassedStep).where(PassedStep.author_id.in_(author_ids)).order_by(PassedStep.id)
    if course is None or course.built_in:
        return theirs.where(PassedStep.tutorial_key.is_not(None))
    return theirs.join(CourseStep).where(CourseStep.course_id == course.id)


# Making a course, and changing it.


MOST_STEPS = 100
LONGEST_TITLE = 200
LONGEST_LESSON = 5000


def create_course(session: Session, corpus: Corpus, title: str, layer: str) -> Course:
    if layer not in corpus.layers:
        raise unknown_name("layer", layer, corpus.layers)
    course = Course(corpus_id=corpus.id, title=_checked_title(title), layer=layer)
    session.add(course)
    session.flush()
    return course


def adopt_tutorial(session: Session, corpus: Corpus) -> Course:
    """Add the tutorial to a corpus's courses, unless it is there."""
    session.get(Corpus, corpus.id, with_for_update=True)
    course = next((course for course in courses_of(session, corpus) if course.built_in), None)
    if course is None:
        course = Course(corpus_id=corpus.id, title=TITLE, layer=LAYER, built_in=True)
        session.add(course)
        session.flush()
    return course


def add_steps(session: Session, course: Course, sentence_ids: Sequence[int]) -> int:
    """Copy the final annotations of the sentences that it lacks. Returns how many those were.

    A kind of decision that is new to the course is judged if the picture gives it prominence.
    """
    session.get(Course, course.id, with_for_update=True)
    if course.built_in:
        raise InputError("the tutorial's steps are fixed: make a course of your own")
    rows, known = rows_of(session, course), attributes_of(session, course)
    present = {row.sentence_id for row in rows}
    wanted = [id_ for id_ in dict.fromkeys(sentence_ids) if id_ not in present]
    if len(rows) + len(wanted) > MOST_STEPS:
        raise InputError(f"a course has up to {MOST_STEPS} steps, and this one has {len(rows)}")
    first = rows[-1].position + 1 if rows else 0
    session.add_all([_copy(session, course, id_, n) for n, id_ in enumerate(wanted, first)])
    session.flush()
    new = {
        name: shown for name, shown in attributes_of(session, course).items() if name not in known
    }
    _check_open(session, course)
    course.unjudged = [*course.unjudged, *(name for name, shown in new.items() if not shown)]
    return len(wanted)


def attributes_of(session: Session, course: Course) -> dict[str, bool]:
    """The kinds of decision in its steps, each with whether any picture gives it prominence."""
    found = dict.fromkeys(course.unjudged, False)
    for row in rows_of(session, course):
        for name, shown in attributes_in(_step_of(course, row).graph()).items():
            found[name] = shown or found.get(name, False)
    return dict(sorted(found.items()))


def revise_course(
    session: Session, course: Course, title: str, required: bool, unjudged: Collection[str]
) -> None:
    attributes = attributes_of(session, course)
    if attributes and attributes.keys() <= set(unjudged):
        raise InputError("judge at least one kind of decision, or any answer would pass")
    newly_required = required and not course.required
    course.title, course.required = _checked_title(title), required
    if newly_required:
        _check_open(session, course)
    course.unjudged = [name for name in attributes if name in unjudged]


def write_lessons(session: Session, course: Course, lessons: Mapping[int, str]) -> None:
    """Store the lessons of a course's steps, given by step id."""
    for number, row in enumerate(rows_of(session, course), 1):
        lesson = lessons.get(row.id, row.lesson).replace("\r\n", "\n").strip()
        if len(lesson) > LONGEST_LESSON:
            raise InputError(f"the lesson of step {number} is over {LONGEST_LESSON:,} characters")
        row.lesson = lesson


def move_step(session: Session, course: Course, step_id: int, by: int) -> None:
    rows = rows_of(session, course)
    place = _place_of(step_id, rows)
    rows.insert(max(0, place + by), rows.pop(place))
    for position, row in enumerate(rows):
        row.position = position


def remove_step(session: Session, course: Course, step_id: int) -> None:
    rows = rows_of(session, course)
    session.delete(rows[_place_of(step_id, rows)])


def _check_open(session: Session, course: Course) -> None:
    """Refuse a required course with a withheld step, which nobody could pass."""
    withheld = withheld_steps(session, course) if course.required else set()
    if row := next((row for row in rows_of(session, course) if row.id in withheld), None):
        raise InputError(
            f"“{row.text[:60]}” is in an unfinished blind batch, so a required course cannot have"
            " it: leave it out, or wait until that batch is finished"
        )


def _place_of(step_id: int, rows: Sequence[CourseStep]) -> int:
    for place, row in enumerate(rows):
        if row.id == step_id:
            return place
    raise InputError("that step is no longer in this course")


def _copy(session: Session, course: Course, sentence_id: int, position: int) -> CourseStep:
    row = session.scalar(sentences_of(course.corpus_id).where(StoredSentence.id == sentence_id))
    if row is None:
        raise InputError(f"this corpus has no sentence {sentence_id}")
    final = versions_on(session, row.id, course.layer).final()
    if final is None:
        layer = get_layer(course.layer).title
        raise InputError(f"“{row.tokenisation.text[:60]}” has no final {layer} annotation")
    awaited = shared_sentences().where(
        BatchItem.sentence_id == row.id, Batch.cut_at <= final.created_at
    )
    if session.scalar(awaited.limit(1)):
        raise InputError(
            f"someone has yet to annotate “{row.tokenisation.text[:60]}” independently, and a step"
            " would show them the answer: wait until their batch is finished"
        )
    return CourseStep(
        course_id=course.id,
        position=position,
        sentence_id=row.id,
        text=final.tokenisation.text,
        tokens=final.tokenisation.tokens,
        answer=final.text,
        lesson="",
    )


def _checked_title(title: str) -> str:
    title = " ".join(title.split())
    if not 0 < len(title) <= LONGEST_TITLE:
        raise InputError(
            f"give the course a title of up to {LONGEST_TITLE} characters", field="title"
        )
    return title
