from tests.support.api import on_sqlite
from tests.support.treebanks import HARBOUR

RETAGGED = HARBOUR.replace("soup\tNOUN", "soup\tPROPN")


@on_sqlite
def test_a_file_is_planned_asked_about_imported_and_undone(api, project):
    def send(status=200, **form):
        return api.upload("/corpora/1/import", status, text=RETAGGED, parse="false", **form)

    project.add(HARBOUR, "news.conllu")
    plan = send(dry_run="true")
    counts = {each["kind"]: (each["replaced"], each["disputed"]) for each in plan["choices"]}
    assert (plan["kind"], counts) == (None, {"update": (1, 0), "annotator": (0, 1), "new": (0, 0)})
    assert "1 finished sentence put in dispute" in send(409)["message"]
    done = send(**{"as": "annotator"}, author="Bob")
    assert (done["authors"], project.export("conllu", "Bob")) == (["Bob"], RETAGGED)
    assert [each["kind"] for each in api.every("/corpora/1/imports")] == ["new", "annotator"]
    undone = api.post(f"/corpora/1/imports/{done['id']}/undo")
    assert (undone, project.export("conllu")) == ({"restored": 3, "binned": 0, "kept": []}, HARBOUR)
    api.post(f"/corpora/1/imports/{done['id']}/undo", 404)
    project.tab().done("The > ferry")
    assert api.post("/corpora/1/imports/1/undo", 409)["code"] == "unconfirmed"
    assert api.post("/corpora/1/imports/1/undo", confirmed=True)["binned"] == 3


@on_sqlite
def test_what_contradicts_itself_is_refused(api, project):
    for form in ({"as": "other"}, {"as": "new", "model": "m"}, {"remove_missing": "true"}):
        api.upload("/corpora/1/import", 400, text=HARBOUR, **form)
