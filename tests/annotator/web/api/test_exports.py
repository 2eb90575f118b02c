from tests.support.api import on_sqlite
from tests.support.treebanks import HARBOUR


@on_sqlite
def test_the_account_tells_what_the_same_request_leaves_out(api, project):
    project.add(HARBOUR, "harbour.conllu")
    project.add("Goats climb .", "more.txt", "tokens")
    wanted = {"format": "tokens", "document": "harbour.conllu"}
    assert b"Goats" not in api.get("/corpora/1/export", **wanted)
    account = api.get("/corpora/1/export/account", **wanted)
    [left_out] = account["layers"]["ud"]["left_out"]
    assert (account["sentences"], left_out["state"], left_out["count"]) == (3, "done", 3)
    assert "no layer `udd`" in api.get("/corpora/1/export", 400, layers="udd")["message"]
