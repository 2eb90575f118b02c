from tests.support.coreference import BAKERY, COREFUD


def names(api, path):
    return [span["name"] for span in api.get(path)["spans"]]


def test_an_entity_is_merged_and_one_undo_restores_every_sentence(api, project):
    project.add(COREFUD)
    path = f"/sentences/{project.ids[1]}/document/coref"
    assert names(api, path) == ["e1", "e2", "e3", "e4", "e1", "e1", "e5"]
    assert api.post(f"{path}/rename", 409, old="e1", new="e2")["code"] == "unconfirmed"
    assert api.post(f"{path}/rename", old="e4", new="e4", kind="place", confirmed=True)
    assert api.post(f"{path}/rename", old="e1", new="ana", confirmed=True) == {"sentences": 3}
    assert names(api, path).count("ana") == 3
    assert (
        "no merge"
        in api.post(f"/sentences/{project.ids[4]}/document/coref/undo-rename", 400)["message"]
    )
    assert [api.post(f"{path}/undo-rename")["sentences"] for _ in range(2)] == [3, 1]
    assert project.export("conllu") == COREFUD


def test_an_undo_that_would_lose_later_work_changes_nothing(api, project):
    project.add(COREFUD)
    path = f"/sentences/{project.ids[0]}/document/coref"
    api.post(f"{path}/rename", old="e1", new="ana", confirmed=True)
    project.tab("coref", 2).done("She = ana person")
    assert "sentence 3 has been worked on" in api.post(f"{path}/undo-rename", 400)["message"]
    assert names(api, path).count("ana") == 3
    assert "sentence by sentence" in api.get(path.replace("coref", "ud"), 400)["message"]


def test_chains_are_parsed_and_drafted(api, project):
    parsed = api.post("/parse", text=BAKERY, layers=["coref"])["sentences"]
    assert parsed[1]["annotations"]["coref"]["text"].startswith("She = maria1 person")
    project.switch_on("coref")
    project.add(BAKERY, format="text")
    path = f"/sentences/{project.ids[0]}/document/coref"
    assert api.post(f"{path}/draft") == {"sentences": 3}
    first = api.get(path)["spans"][0]
    assert (first["text"], first["kind"], first["state"]) == ("Maria Lopez", "person", "predicted")
