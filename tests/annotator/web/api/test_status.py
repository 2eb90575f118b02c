"""Changes, skips, rulings and token changes, as a program meets them."""

import pytest

from tests.support.api import on_sqlite
from tests.support.disputes import annotate
from tests.support.projects import anno
from tests.support.statuses import exports, status, write
from tests.support.teams import enrol

LAYER = "/sentences/1/annotations/gfl"


def found(api, stage):
    return len(api.get("/corpora/1/sentences", layer="gfl", stage=stage)["items"])


@on_sqlite
def test_a_change_is_shown_found_and_counted_beside_its_stage(api, project):
    project.add(anno("a b", "a > b"))
    now = api.save("b > a", state="draft")["annotations"]
    assert (now["stage"], now["notes"]) == ("done", ["changed"])
    assert (now["final"]["text"].strip(), now["change"]["text"]) == ("a > b", "b > a")
    assert [found(api, name) for name in ("done", "changed", "draft", "ruled")] == [1, 1, 1, 0]
    progress = api.get("/corpora/1/progress")
    assert (sum(progress["stages"]["gfl"].values()), progress["notes"]["gfl"]["changed"]) == (1, 1)


def test_a_skip_of_finished_work_needs_a_yes_and_can_be_undone(api, project):
    project.add(anno("a b", "a > b"))
    written = exports(project)
    asked = api.save("", 409, state="skipped")
    assert (asked["code"], "1 finished annotation" in asked["message"]) == ("unconfirmed", True)
    api.save("", state="skipped", confirmed=True)
    assert (found(api, "skipped"), project.export("gfl")) == (1, "")
    assert api.post(f"{LAYER}/unskip")["stage"] == "done"
    assert exports(project) == written
    assert [r["undone"] for r in api.get(f"{LAYER}/revisions")["items"]] == [False, True]
    assert "no skip" in api.post(f"{LAYER}/unskip", 400)["message"]
    assert api.save("b > a")["annotations"]["final"]["text"] == "b > a"


@on_sqlite
def test_an_annotator_objects_and_only_a_reviewer_who_means_to_changes_a_ruling(api, project):
    enrol(project, "ann", "annotator")
    enrol(project, "rae", "reviewer")
    ann, rae = api.acting_as("ann"), api.acting_as("rae")
    project.add("a b c", format="tokens")
    ann.save("a > b")
    write(project, "bob", "b > a", over=False)
    assert rae.save("a > c")["revision"]["ruling"]

    assert "objection" in ann.save("a > b", 409)["message"]
    now = ann.save("a > b", confirmed=True)["annotations"]
    assert now["final"] == now["ruling"] != now["own"] == now["objections"][0]
    assert found(rae, "objected") == 1

    for state in ("skipped", "done"):
        assert "replaces a reviewer's ruling" in rae.save("c > a", 409, state=state)["message"]
    assert rae.save("a > c")["annotations"]["notes"] == ["ruled"]
    rae.save("", state="skipped", confirmed=True)
    assert status(project) == ("skipped, ruled by a reviewer", None)
    rae.post(f"{LAYER}/unskip")
    assert status(project) == ("done, ruled by a reviewer", "a > c")


def test_a_token_change_says_what_it_costs_and_can_be_undone(api, project):
    project.add("a b\nc d\n", format="tokens")
    api.save("a > b")
    written = exports(project)
    join = {
        "action": "join-sentence",
        "tokenisation_id": api.get("/sentences/1")["tokenisation_id"],
    }
    asked = api.post("/sentences/1/tokens", 409, **join)
    assert asked["message"].startswith("1 finished annotation would leave the export")
    assert exports(project) == written
    [joined] = api.post("/sentences/1/tokens", confirmed=True, **join)["sentences"]
    assert (joined["text"], joined["annotations"]["gfl"]["stage"]) == ("a b c d", "draft")
    api.post("/sentences/1/tokens/undo", 400, tokenisation_id=join["tokenisation_id"])
    back = api.post("/sentences/1/tokens/undo", tokenisation_id=joined["tokenisation_id"])
    assert [sentence["text"] for sentence in back["sentences"]] == ["a b", "c d"]
    assert exports(project) == written
    refused = api.post("/sentences/1/tokens/undo", 400, tokenisation_id=join["tokenisation_id"])
    assert "no change of tokens" in refused["message"]


@on_sqlite
def test_only_a_reviewer_undoes_a_change_to_shared_work(api, project):
    annotate(project, "a b", ann="a > b", bob="b > a")
    enrol(project, "cy", "annotator")
    enrol(project, "rae", "reviewer")
    cy, rae = api.acting_as("cy"), api.acting_as("rae")
    change = {"action": "retype", "text": "x", "tokenisation_id": 1}
    cy.post("/sentences/1/tokens", 403, **change)
    [changed] = rae.post("/sentences/1/tokens", **change)["sentences"]
    cy.post("/sentences/1/tokens/undo", 403, tokenisation_id=changed["tokenisation_id"])
    rae.post("/sentences/1/tokens/undo", tokenisation_id=changed["tokenisation_id"])


@on_sqlite
@pytest.mark.parametrize(("text", "answer"), [("boys go", 422), ("Undecided boys", 201)])
def test_an_undecided_concept_cannot_be_done_unless_it_is_a_word(api, project, text, answer):
    project.switch_on("amr")
    project.add(text, format="tokens")
    api.save("(b / boy :mod (u / undecided))", answer, layer="amr")
