from tests.support.parallel import SEMBANK, Translation
from tests.support.projects import Project


def test_a_script_links_corrects_exports_and_unlinks(app, api, parser, renderer):
    english = Project(app.extensions["annotator"].store, parser, renderer)
    english.add(SEMBANK)
    french = Translation(english)
    wanted = {"other": "French", "other_is": "translation"}
    plan = api.post("/corpora/1/translation", **wanted, dry_run=True)
    assert (plan["by"], plan["pairs"], plan["layers"]) == ("id", 3, ["amr"])
    assert not api.get("/corpora/2/translation")["linked"]
    api.post("/corpora/1/translation", **wanted)
    assert api.get("/corpora/2/translation")["waiting"] == 3
    french.work()

    digest = api.get("/sentences/4/links")["digest"]
    refused = api.post("/sentences/4/links", 400, digest=digest, words={"0": [0], "1": [4]})
    assert refused["message"].lower().startswith("the source has no word 4")
    api.post("/sentences/4/links", 400, digest="older", words={"0": []})
    links = api.post("/sentences/4/links", digest=digest, words={"1": [0, 1]})["links"]
    assert [(x["source"], x["target"]) for x in links if x["author"]] == [(0, 1), (1, 1)]
    exported = api.get("/corpora/2/translation/links", format="pharaoh").splitlines()
    assert (len(exported), exported[0]) == (3, b"0-0 0-1 1-1 2-2 3-3")

    assert not api.post("/corpora/2/translation/unlink")["linked"]
    api.get("/sentences/4/links", 404)
