import pytest

from annotator.store.batches import Batch
from annotator.store.courses import Course
from annotator.store.people import DESKTOP
from annotator.store.tables import now
from annotator.team import courses
from annotator.team.batches import Cut, cut_batches
from annotator.team.courses import StepOutcome, open_steps, outstanding_courses, record_outcome
from annotator.workbench import exercises
from parser_backend.problem import InputError
from tests.support.courses import make_course
from tests.support.projects import Project, anno
from tests.support.teams import enrol

BOATS = anno("old boats", "old > boats") + anno("red kites", "red > kites", "s2")
CONLLU = """# text = Otters swim
1\tOtters\totter\tNOUN\tNNS\tNumber=Plur\t2\tnsubj\t2:nsubj\t_
2\tswim\tswim\tVERB\tVBP\t_\t0\troot\t0:root\t_

"""
PENMAN = "# ::snt The boy wants to go\n(w / want-01 :ARG0 (b / boy) :ARG1 (g / go-02 :ARG0 b))\n"


def steps_of(project, course):
    with project.store.reading() as session:
        return open_steps(session, session.get_one(Course, course.id))


def owed(project, person):
    with project.store.reading() as session:
        found = outstanding_courses(session, project.corpus, person)
    return [(each.title, each.passed, each.total) for each in found]


def passing(project, course, step, person):
    with project.store.writing() as session:
        record_outcome(session, course, step, person.account_id, StepOutcome.PASSED)


def test_a_required_course_is_owed_until_each_step_is_passed(project):
    project.add(BOATS)
    course = make_course(project, numbers=(0, 1))
    make_course(project, required=False, title="Optional")
    make_course(project, numbers=(), title="Empty")
    ana, bo = enrol(project, "ana", "annotator"), enrol(project, "bo", "annotator")
    first, second = steps_of(project, course)
    passing(project, course, first, ana)
    passing(project, course, first, ana)
    assert owed(project, ana) == [("Boats", 1, 2)]
    passing(project, course, second, ana)
    assert (owed(project, ana), owed(project, bo)) == ([], [("Boats", 0, 2)])
    assert owed(project, enrol(project, "mia", "manager")) == owed(project, DESKTOP) == []


def test_the_tutorial_counts_wherever_it_was_taken(project):
    ana = enrol(project, "ana", "annotator")
    passing(project, None, exercises.steps()[3], ana)
    with project.changing() as (session, corpus):
        courses.adopt_tutorial(session, corpus).required = True
        courses.adopt_tutorial(session, corpus).required = True
    assert owed(project, ana) == [("GFL tutorial", 1, 15)]


def test_a_step_stays_as_it_was_copied(project):
    project.add(BOATS)
    course = make_course(project)
    project.tab().done("old < boats")
    project.edit_tokens("join", 0, 1)
    [step] = steps_of(project, course)
    assert (step.sentence.words, step.answer.strip()) == (("old", "boats"), "old > boats")


@pytest.mark.parametrize("in_batch", [0, 2], ids=["the sentence", "its duplicate"])
def test_a_step_is_withheld_while_its_sentence_is_in_a_blind_batch(project, in_batch):
    project.add(BOATS + anno("old boats", "", "s3"))
    course = make_course(project, numbers=(0, 1), required=False)
    ids = project.ids
    with project.changing() as (session, corpus):
        cut_batches(session, corpus, [ids[1]], Cut(["gfl"], overlap=0))
        [batch] = cut_batches(session, corpus, [ids[in_batch]], Cut(["ud"], overlap=0, blind=True))
    assert [step.sentence.text for step in steps_of(project, course)] == ["red kites"]
    with project.store.writing() as session:
        session.get_one(Batch, batch.id).finished_at = now()
    assert len(steps_of(project, course)) == 2


@pytest.mark.parametrize(
    ("action", "in_batch", "left"), [("split-sentence", 1, ["red kites"]), ("join-sentence", 0, [])]
)
def test_a_step_is_withheld_after_its_sentence_is_split_or_joined(project, action, in_batch, left):
    project.add(BOATS)
    course = make_course(project, numbers=(0, 1), required=False)
    project.edit_tokens(action, 1, 1)
    ids = [project.ids[in_batch]]
    with project.changing() as (session, corpus):
        cut_batches(session, corpus, ids, Cut(["gfl"], overlap=0, blind=True), confirmed=True)
    assert [step.sentence.text for step in steps_of(project, course)] == left


def test_only_the_corpus_s_own_finished_sentences_become_steps(project, parser, renderer):
    project.add(BOATS)
    with pytest.raises(InputError, match="“old boats” has no final UD annotation"):
        make_course(project, "ud")
    other = Project(project.store, parser, renderer, name="other")
    other.add(anno("green hats", "green > hats"))
    course, foreign = make_course(project), other.ids
    with pytest.raises(InputError, match="has no sentence"), project.store.writing() as session:
        courses.add_steps(session, session.get_one(Course, course.id), foreign)


def test_what_the_picture_shows_is_judged_at_first(project):
    project.add(CONLLU)
    [step] = steps_of(project, make_course(project, "ud"))
    assert step.unjudged == ["deps", "feats", "lemma", "xpos"]
    bare = "1\tOtters\t_\tNOUN\t_\t_\t2\tnsubj\t_\t_\n2\tswim\t_\tVERB\t_\t_\t0\troot\t_\t_\n"
    assert step.accepts(bare)
    assert not step.accepts(bare.replace("nsubj", "obj"))
    assert not step.accepts(bare.replace("NOUN", "PROPN"))


@pytest.mark.parametrize(
    ("attempt", "right"),
    [
        ("(x / want-01 :ARG1 (y / go-02 :ARG0 (z / boy)) :ARG0 z)", True),
        ("(x / want-01 :ARG0 (z / boy :ARG0-of y) :ARG1 (y / go-02))", True),
        ("(w / want-01 :ARG0 (b / boy) :ARG1 (g / go-02))", False),
        ("(w / want-01 :ARG0 (b / boy) :ARG1 (g / go-02 :ARG1 b))", False),
        ("(g / go-02 :ARG0 (b / boy) :ARG1-of (w / want-01 :ARG0 b))", False),
        ("", False),
    ],
)
def test_an_amr_is_judged_whatever_its_variables_and_layout(project, attempt, right):
    project.add(PENMAN)
    [step] = steps_of(project, make_course(project, "amr"))
    assert step.accepts(attempt) is right
