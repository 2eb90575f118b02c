from tests.support.projects import anno
from tests.support.releases import release


def test_splits_are_listed_and_set_and_a_used_sentence_moves_only_when_confirmed(api, project):
    project.add(anno("old boats", "old > boats", "a") + anno("new boats", "new > boats", "b"))
    path = f"/corpora/{project.corpus.id}/splits"
    api.post(path, split="dev", sentence_ids=project.ids[1:])
    listed = [(each["split"], each["reason"]) for each in api.every(path, limit=1)]
    assert listed == [("train", "automatic"), ("dev", "set by hand")]
    assert "new boats" in release(project)["gfl/dev.anno"]
    assert api.post(path, 409, split="test", document_id=1)["code"] == "unconfirmed"
    assert "0 dev, 2 test" in api.post(path, split="test", document_id=1, confirmed=True)["report"]
    api.post(path, 400, split="test")
