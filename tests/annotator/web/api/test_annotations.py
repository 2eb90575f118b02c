"""Saving with revision checks, and what each person may see and do."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from annotator.store.batches import Batch
from annotator.store.tables import Revision
from annotator.team.batches import Cut, cut_batches
from tests.support.api import on_sqlite
from tests.support.projects import anno, everything_in
from tests.support.teams import enrol

LAYER = "/sentences/1/annotations/gfl"


@pytest.fixture(autouse=True)
def _an_imported_annotation(project):
    project.add(anno("old boats leak", "old > boats"))


def hand_out(project, people, blind):
    """Each gets a batch of the first sentence."""
    ids = project.ids[:1]
    with project.changing() as (session, corpus):
        for person in people:
            [batch] = cut_batches(
                session, corpus, ids, Cut(["gfl"], overlap=0, blind=blind), confirmed=True
            )
            batch.holder_id = person.account_id


def test_a_correction_becomes_final_and_the_history_stays(api, project):
    saved = api.save("old > boats > leak", parent_id=1)
    assert saved["annotations"]["final"] == saved["annotations"]["own"] == saved["revision"]
    assert project.open().states["gfl"].start.text == "old > boats > leak"
    history = list(api.every(f"{LAYER}/revisions", limit=1))
    assert [(r["author_kind"], r["parent_id"]) for r in history] == [
        ("imported", None),
        ("person", 1),
    ]
    edges = api.get("/revisions/2")["graph"]["edges"]
    assert {("w1", "w0"), ("w2", "w1")} <= {(edge["head"], edge["dependent"]) for edge in edges}
    api.save("boats > leak", version=saved["annotations"]["version"])


def test_a_save_on_an_old_version_is_kept_but_overwrites_nothing(api, project):
    project.tab().save("boats")
    version = api.get(LAYER)["version"]
    project.tab().done("boats > leak")
    assert "kept as revision 4" in api.save("old > leak", 409, version=version)["message"]
    assert api.get(LAYER)["final"]["text"] == "boats > leak"
    kept = api.get("/revisions/4")["revision"]
    assert (kept["text"], kept["conflict"]) == ("old > leak", True)
    assert api.save("old > leak")["annotations"]["final"]["text"] == "old > leak"


def test_of_saves_at_once_on_one_version_one_wins(app, api):
    api.save("boats", state="draft")
    body = {"text": "boats > leak", "version": api.get(LAYER)["version"]}
    with ThreadPoolExecutor(4) as pool:
        answers = pool.map(lambda _: app.test_client().post(f"/api/v1{LAYER}", json=body), range(4))
    assert sorted(answer.status_code for answer in answers) == [201, 409, 409, 409]


def test_a_save_for_old_tokens_is_a_conflict(api, project):
    version = api.get(LAYER)["version"]
    project.edit_tokens("retype", 0, 0, "very old")
    assert api.save("boats > leak", 409, version=version)["code"] == "conflict"
    assert api.get(LAYER)["own"] is None


@on_sqlite
def test_errors_are_placed_and_only_a_draft_may_have_them(api, project):
    before = everything_in(project.store)
    [problem] = api.save("old > boats\nboats > sink", 422)["problems"]
    assert (problem["line"], problem["column"], "sink" in problem["message"]) == (2, 9, True)
    api.save("boats", 400, version="1.99")
    api.save("boats", 400, version="latest")
    api.save("boats", 409, version="7.1")
    api.save("boats", 400, parent_id=99)
    assert everything_in(project.store) == before
    draft = api.save("boats > (", state="draft")
    assert (draft["revision"]["state"], draft["annotations"]["final"]["id"]) == ("draft", 1)
    assert api.get("/revisions/2")["problems"] == draft["problems"] != []


@on_sqlite
def test_an_accepted_prediction_is_remembered_as_its_start(api, project):
    project.add("Gulls beg .", "more", "tokens", parse=True)
    prediction = api.get("/sentences/2/annotations/ud")["prediction"]
    saved = api.save(prediction["text"], sentence=2, layer="ud", parent_id=prediction["id"])
    with project.store.reading() as session:
        assert session.get(Revision, saved["revision"]["id"]).prediction_id == prediction["id"]


@on_sqlite
def test_work_that_was_not_seen_is_disputed_until_a_reviewer_settles_it(api, project):
    roles = {"ann": "annotator", "bob": "annotator", "rev": "reviewer"}
    ann, bob, rev = (api.acting_as(enrol(project, *pair).name) for pair in roles.items())
    version = bob.get(LAYER)["version"]
    ann.save("boats > leak")
    now = bob.save("old > leak", version=version)["annotations"]
    assert (now["final"], [each["author"] for each in now["disputed"]]) == (None, ["ann", "bob"])
    assert bob.save("old > boats > leak")["annotations"]["stage"] == "disputed"
    assert rev.save("old > boats > leak")["annotations"]["final"]["author"] == "rev"


@on_sqlite
def test_a_token_may_do_what_its_owner_may(api, project):
    roles = {"out": None, "vic": "viewer", "ann": "annotator", "max": "manager"}
    out, vic, ann, manager = (api.acting_as(enrol(project, *p).name) for p in roles.items())
    assert (out.get("/corpora")["items"], vic.get("/corpora")["items"][0]["role"]) == ([], "viewer")
    for path in ("/corpora/1", "/sentences/1", "/revisions/1", "/corpora/1/export"):
        out.get(path, 403)
        vic.get(path)
    vic.save("boats", 403)
    ann.save("boats")
    ann.upload("/corpora/1/import", 403, text="Gulls beg.")
    ann.post("/corpora/1/jobs/parsing", 403)
    manager.upload("/corpora/1/import", text="Gulls beg.")
    manager.post("/corpora", 403, name="mine")


def test_the_blind_get_no_parse_and_nothing_of_others_work(api, project):
    project.add("Gulls beg .", "more", "tokens")
    api.post("/corpora/1/jobs/parsing", 202)
    project.parse()
    assert api.get("/sentences/1")["annotations"]["ud"]["prediction"]
    hand_out(project, [enrol(project, name, "annotator") for name in ("ann", "bob")], blind=True)
    ann, bob = api.acting_as("ann"), api.acting_as("bob")
    theirs = bob.save("old > leak")["revision"]["id"]
    nothing = {"stage": "empty", "final": None, "prediction": None, "own": None, "disputed": []}
    nothing |= {"notes": [], "change": None, "ruling": None, "objections": []}
    assert [*ann.get("/sentences/1")["annotations"].values()] == [nothing | {"version": "1.0"}] * 2
    assert ann.get(f"{LAYER}/revisions")["items"] == []
    for path in ("/sentences/2", "/revisions/1", f"/revisions/{theirs}", "/corpora/1/sentences"):
        ann.get(path, 403)
    ann.get("/corpora/1/export", 403)
    ann.get("/corpora/1/search", 403, q="boats")
    ann.post("/parse", 403, text="old boats leak")
    ann.save("boats", 400, parent_id=theirs)
    assert ann.get("/corpora/1")["blind"]
    own = ann.save("boats > leak")["revision"]
    with project.store.reading() as session:
        assert session.get(Revision, own["id"]).supersedes is None
        assert session.get(Batch, 1).finished_at is not None


@on_sqlite
def test_in_a_batch_a_list_hides_what_others_have_done_since(api, project):
    hand_out(project, [enrol(project, name, "annotator") for name in ("ann", "bob")], blind=False)
    api.acting_as("bob").save("old > leak")
    [listed] = api.acting_as("ann").every("/corpora/1/sentences")
    assert listed["annotations"]["gfl"]["final"]["author_kind"] == "imported"
