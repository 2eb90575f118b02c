import json
import re

import pytest

from annotator.team.batches import Cut, cut_batches
from annotator.team.courses import outstanding_courses
from parser_backend.layers import SENTENCE_LAYERS
from tests.support.courses import make_course
from tests.support.projects import Project, anno, everything_in
from tests.support.teams import enrol, visiting

COURSE = "/corpora/1/courses/1"


@pytest.fixture
def course(project):
    project.add(anno("old boats", "old > boats") + anno("red kites", "red > kites", "s2"))
    return make_course(project, numbers=(0, 1))


def test_a_right_answer_is_recorded_and_the_course_resumes_after_it(app, project, course):
    enrol(project, "ana", "annotator"), enrol(project, "mia", "manager")
    ana = visiting(app, "ana")
    before = everything_in(project.store)
    assert ana.get(COURSE).location == f"{COURSE}/steps/1"
    assert "old > boats" not in ana.get(f"{COURSE}/steps/1").text.replace("\\u003e", ">")
    assert ana.post(f"{COURSE}/steps/1/verdict", json="old < boats").json["correct"] is False
    assert everything_in(project.store) == before
    assert ana.post(f"{COURSE}/steps/1/verdict", json="boats < old").json["outcome"] == "passed"
    shown = ana.post(f"{COURSE}/steps/1/comparison", json="old < boats").json
    assert {d["subject"] for d in shown["comparison"]["differences"]} == {"old", "boats"}
    assert shown["outcome"] == "passed"
    assert ana.get(COURSE).location == f"{COURSE}/steps/2"
    assert "Who has got how far" not in ana.get("/corpora/1/courses").text
    table = visiting(app, "mia").get("/corpora/1/courses").text.partition('id="pupils"')[2]
    assert re.search(r"ana.*1 of 2", table, re.DOTALL)


def test_a_step_whose_answer_was_shown_passes_only_at_another_try(app, project, course):
    pupil, _ = enrol(project, "ana", "annotator"), enrol(project, "mia", "manager")
    ana, retry = visiting(app, "ana"), f"{COURSE}/pupils/{pupil.account_id}/retry"

    def owed():
        with project.store.reading() as session:
            return [(c.passed, c.seen) for c in outstanding_courses(session, project.corpus, pupil)]

    ana.post(f"{COURSE}/steps/1/comparison", json="")
    verdict = ana.post(f"{COURSE}/steps/1/verdict", json="old > boats").json
    assert verdict == {"correct": True, "outcome": "seen", "faults": []}
    assert ana.post(f"{COURSE}/steps/2/comparison", json="red > kites").json["outcome"] == "passed"
    assert ana.post(retry).status_code == 403
    assert owed() == [(1, 1)]
    assert visiting(app, "mia").post(f"{COURSE}/pupils/99/retry").status_code == 404
    visiting(app, "mia").post(retry)
    assert owed() == [(1, 0)]
    ana.post(f"{COURSE}/steps/1/verdict", json="old > boats")
    assert owed() == []


def test_only_passed_steps_are_recorded_without_a_login(client, project, course):
    before = everything_in(project.store)
    assert client.post(f"{COURSE}/steps/1/verdict", json="old > boats").json["correct"]
    assert client.post("/tutorial/1/verdict", json="quiet > harbour").json["correct"]
    after = everything_in(project.store)
    assert {table for table in after if after[table] != before[table]} == {
        "passed_steps",
        "authors",
    }
    assert len(after["passed_steps"]) == 2


def test_the_tutorial_resumes_for_someone_who_is_logged_in(app, project):
    enrol(project, "ana")
    ana = visiting(app, "ana")
    ana.post("/tutorial/1/verdict", json="quiet > harbour")
    assert "Step 2 of 15" in ana.get("/tutorial").text


def test_a_blind_annotator_takes_all_but_the_steps_of_blind_batches(app, project, course):
    first = project.ids[:1]
    with project.changing() as (session, corpus):
        session.merge(course).required = False
        cut_batches(session, corpus, first, Cut(["gfl"], overlap=0, blind=True), confirmed=True)
    assert enrol(project, "ana", "annotator").blind_in
    ana = visiting(app, "ana")
    assert "0 of 1" in ana.get("/corpora/1/courses").text
    assert "red kites" in ana.get(COURSE, follow_redirects=True).text
    assert ana.post(f"{COURSE}/steps/2/verdict", json="red > kites").json["correct"]
    assert ana.get(f"{COURSE}/steps/1").status_code == 404
    for action in ("verdict", "comparison"):
        assert ana.post(f"{COURSE}/steps/1/{action}", json="old > boats").status_code == 404
    assert ana.get(f"{COURSE}/edit").status_code == 403


def test_a_course_is_not_reached_through_another_corpus(client, project, course, parser, renderer):
    Project(project.store, parser, renderer, name="other")
    for path in ("", "/edit", "/steps/1", "/sentences"):
        assert client.get(f"/corpora/2/courses/1{path}").status_code == 404
    assert client.post("/corpora/2/courses/1/delete").status_code == 404


def test_moving_or_removing_a_step_saves_the_lessons(client, course):
    client.post(f"{COURSE}/edit", data={"title": "B", "lesson-2": "Mind *red*.", "earlier": 2})
    first = client.get(COURSE, follow_redirects=True).text
    assert ("Mind <em>red</em>." in first, "Step 1 of 2" in first) == (True, True)
    client.post(f"{COURSE}/edit", data={"title": "B", "remove": 2})
    assert client.get(COURSE).location == f"{COURSE}/steps/1"


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ({"title": " "}, "Give the course a title"),
        ({"offered": "head"}, "Judge at least one kind of decision"),
        ({"lesson-2": "x" * 5001}, "The lesson of step 2 is over 5,000"),
        ({"remove": 9}, "no longer in this course"),
    ],
)
def test_a_refused_form_says_why_and_keeps_what_was_typed(client, project, course, fault, message):
    before = everything_in(project.store)
    answer = client.post(f"{COURSE}/edit", data={"title": "B", "lesson-1": "Typed.", **fault})
    assert (answer.status_code, message in answer.text, "Typed." in answer.text) == (
        400,
        True,
        True,
    )
    assert everything_in(project.store) == before


def test_a_course_can_be_taken_on_every_layer(client, project):
    for layer in SENTENCE_LAYERS:
        project.switch_on(layer)
    project.add("Ann Lee gave up two boats in Rome.", format="lines", parse=True)
    for layer in SENTENCE_LAYERS:
        tab = project.tab(layer)
        tab.done()
        step = client.get(f"/corpora/1/courses/{make_course(project, layer).id}").location
        setup = json.loads(re.search(r'id="setup">(.*?)</script>', client.get(step).text)[1])
        blank = setup["exercise"]["states"][layer]["start"]["text"]
        verdicts = [
            client.post(f"{step}/verdict", json=t) for t in (blank, tab.layer_state.start.text)
        ]
        assert [verdict.json["correct"] for verdict in verdicts] == [False, True], layer
        assert client.post(f"{step}/comparison", json=blank).json["comparison"]["after"]["svg"], (
            layer
        )
