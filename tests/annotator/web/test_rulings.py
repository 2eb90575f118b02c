"""Rulings and objections on the pages of the list and of adjudication."""

import pytest

from tests.annotator.web.test_review import CASE, setup_of
from tests.support.disputes import annotate
from tests.support.statuses import status, write


@pytest.fixture
def ruled(client, project):
    annotate(project, "a b c", ann="a > b", bob="b > a")
    assert client.post(CASE, json={"versions": [1, 2], "text": "a > c"}).json["stage"] == "done"
    return project


def test_an_objection_waits_in_the_queue_until_the_ruling_is_kept_or_changed(client, ruled):
    write(ruled, "cy", "c > a")
    assert "1 ruled, with an objection" in client.get("/corpora/1").text
    assert CASE in client.get("/corpora/1/adjudication").text
    versions = setup_of(client.get(CASE))["versions"]
    assert [version["author"] for version in versions] == ["me (ruling)", "cy (objection)"]
    client.post("/corpora/1/adjudication/gfl/mergers")
    assert status(ruled) == ("done, ruled, with an objection", "a > c")
    client.post(CASE, json={"versions": [v["id"] for v in versions], "text": "a > c"})
    assert status(ruled) == ("done, ruled by a reviewer", "a > c")
    assert CASE not in client.get("/corpora/1/adjudication").text


def test_an_objection_to_a_skip_can_be_upheld(client, ruled):
    write(ruled, "rae", "", "skipped", ruling=True)
    objection = write(ruled, "cy", "c > a")
    assert "ruling to skip this sentence" in client.get(CASE).text
    text = client.post(f"{CASE}/outcome", json={"versions": [objection]}).json["text"]
    client.post(f"{CASE}?confirmed=yes", json={"versions": [objection], "text": text})
    assert status(ruled) == ("done, ruled by a reviewer", "c > a")


def test_a_page_from_before_the_ruling_replaces_it_only_after_a_question(client, ruled):
    late = {"versions": [1, 2], "text": "b > c"}
    assert "me has ruled on this sentence" in client.post(CASE, json=late).json["error"]
    assert status(ruled)[1] == "a > c"
    client.post(f"{CASE}?confirmed=yes", json=late)
    assert status(ruled) == ("done, ruled by a reviewer", "b > c")


def test_an_adjudication_with_an_undecided_concept_is_refused(client, project):
    annotate(
        project,
        "a b c",
        "amr",
        ann="(g / go-01 :ARG1 (b / boy))",
        bob="(g / go-02 :ARG1 (b / boy))",
    )
    url, asked = "/sentences/1/adjudication/amr", {"versions": [1, 2]}
    text = client.post(f"{url}/outcome", json=asked).json["text"]
    assert "undecided" in client.post(url, json=asked | {"text": text}).json["error"]
    assert project.tab("amr").done(text).state == "draft"
    assert status(project, "amr") == ("disputed", None)
