"""Making a course, and changing it."""

from collections.abc import Collection, Mapping, Sequence

from sqlalchemy.orm import Session

from annotator.store.batches import Batch, Slot
from annotator.store.courses import Course, CourseStep
from annotator.store.sentences import sentences_of
from annotator.store.slots import shared_slots
from annotator.store.tables import Corpus, StoredSentence
from annotator.store.versions import versions_on
from annotator.team.courses import courses_of, rows_of, step_of, withheld_steps
from annotator.workbench import tutorial
from annotator.workbench.exercises import attributes_in
from parser_backend.layers import get_layer
from parser_backend.problem import InputError, unknown_name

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
    """A corpus has it at most once."""
    session.get(Corpus, corpus.id, with_for_update=True)
    course = next((course for course in courses_of(session, corpus) if course.built_in), None)
    if course is None:
        course = Course(
            corpus_id=corpus.id, title=tutorial.TITLE, layer=tutorial.LAYER, built_in=True
        )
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
        for name, shown in attributes_in(step_of(course, row).graph()).items():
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
    """`lessons` are by step id."""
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
    """Nobody could pass a required step that is withheld, and so nobody could finish its batch."""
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
    awaited = shared_slots().where(Slot.sentence_id == row.id, Batch.cut_at <= final.created_at)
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
        raise InputError(f"give the course a title of up to {LONGEST_TITLE} characters")
    return title
