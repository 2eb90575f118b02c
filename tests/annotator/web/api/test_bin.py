"""Renaming a document, and the bin."""

from tests.support.api import on_sqlite
from tests.support.teams import enrol


def test_a_document_is_renamed_deleted_and_restored(api, project):
    project.add("Goats eat maps", "monday.txt", "tokens")
    renamed = api.post("/corpora/1/documents/1", name="Monday")
    assert "needs a name" in api.post("/corpora/1/documents/1", 400, name=" ")["message"]
    binned = api.post("/corpora/1/documents/1/delete")
    assert (binned["name"], api.get("/corpora/1")["sentences"]) == ("Monday", 0)
    assert list(api.every("/corpora/1/bin")) == [binned]
    api.post("/corpora/1/documents/1/delete", 404)
    assert api.post("/corpora/1/bin/1/restore") == renamed
    assert list(api.every("/corpora/1/documents")) == [renamed]
    api.post("/corpora/1/bin/1/restore", 404)


@on_sqlite
def test_only_its_managers_find_a_deleted_corpus_and_restore_it(api, project):
    project.add("Goats eat maps", format="tokens")
    enrol(project, "mia", "manager"), enrol(project, "ana", "reviewer")
    mia, ana = api.acting_as("mia"), api.acting_as("ana")
    before, binned = mia.get("/corpora/1"), mia.post("/corpora/1/delete")
    mia.get("/corpora/1", 404)
    assert (binned["name"], list(mia.every("/bin"))) == ("trial", [binned])
    assert list(ana.every("/bin")) == []
    ana.post("/bin/1/restore", 404)
    assert mia.post("/bin/1/restore") == before
