"""The pages of releases, archives and the bin."""

import json
from io import BytesIO

import pytest

from tests.support.archives import pack
from tests.support.projects import Project, anno
from tests.support.releases import files_in, zip_of
from tests.support.routes import fill, urls
from tests.support.teams import enrol, visiting

HOSTILE = "<script>alert(1)</script>"


def last_report(response):
    return json.loads(response.text.splitlines()[-1])


def test_a_release_is_made_shown_downloaded_and_compared(client, project):
    project.add(anno(f"{HOSTILE} boats", "boats**", HOSTILE), HOSTILE[:8])
    form = {"name": "v1", "layers": "gfl", "description": HOSTILE, "licence": HOSTILE}
    card = client.get(last_report(client.post("/corpora/1/releases", data=form))["page"]).text
    assert "already has a release" in client.post("/corpora/1/releases", data=form).json["error"]
    nothing = client.post("/corpora/1/releases", data={"name": "v2", "layers": "ud"})
    assert "no final annotation" in last_report(nothing)["refusal"]
    project.tab().done("boats")
    last_report(client.post("/corpora/1/releases", data=form | {"name": "v2"}))
    changes = client.get("/corpora/1/releases/changes").text
    assert "<del>- boats**</del>" in changes
    for page in (card, changes):
        assert ("&lt;script&gt;" in page, "<script>alert" in page) == (True, False)
    assert 'value="v3"' in client.get("/corpora/1/releases").text
    whole, url = zip_of(project.store), "/corpora/1/releases/v1/file"
    assert client.get(url).data == whole
    assert client.get(f"{url}?path=README.md").text == files_in(whole)["README.md"]
    assert client.get(f"{url}?path=../README.md").status_code == 404


def test_the_page_and_the_api_export_one_split(client, project):
    project.add("Goats eat", "a-train.txt", "lines")
    project.add("Dogs bark", "a-dev.txt", "lines")
    for url in ("/corpora/1/export/file", "/api/v1/corpora/1/export"):
        assert client.get(f"{url}?format=lines&split=dev").text == "Dogs bark\n"
        refused = client.get(f"{url}?split=val")
        assert (refused.status_code, "split" in refused.text) == (400, True)


def test_an_archive_is_downloaded_previewed_and_imported(client, project):
    fill(project)
    content = client.get("/corpora/1/archive").data

    def send(url, content=content):
        return client.post(url, data={"files": (BytesIO(content), "trial.zip")})

    assert "<bdi>trial 2</bdi>" in send("/import/preview").text
    assert "import it alone, as a new corpus" in send("/import?corpus=1").json["error"]
    assert "not copied whole" in last_report(send("/import", content[:-99]))["outcome"]
    assert "old boats" in client.get(last_report(send("/import"))["start"]).text
    assert zip_of(project.store, "1", "trial 2") == zip_of(project.store, "1")


def quoting(app, client, words):
    """The pages that show these words, other than the bins."""
    found = []
    for url in urls(app, "GET"):
        for query in ({}, {"q": "boats", "word": "boats", "format": "lines", "corpus": 1}):
            page = client.get(url, query_string=query, follow_redirects=True)
            assert page.status_code < 500, url
            if words.encode() in page.data and not url.endswith(("/bin", "/documents")):
                found.append(url)
    return found


def test_a_deleted_document_is_on_no_page_until_it_is_restored(app, client, project):
    fill(project)
    before = quoting(app, client, "old boats")
    assert {"/corpora/1", "/corpora/1/export/file", "/sentences/1/sheets"} <= set(before)
    client.post("/corpora/1/documents/1/rename", data={"name": " Boat  notes "})
    client.post("/corpora/1/documents/1/delete")
    # Releases and courses hold copies.
    left = quoting(app, client, "old boats")
    assert [url for url in left if "/releases/" not in url and "/courses/" not in url] == []
    for url in (url for url in urls(app, "POST") if url.startswith(("/sentences/", "/revisions/"))):
        assert client.post(url, json={}).status_code == 404, url
    assert "Restore Boat notes" in client.get("/corpora/1/documents").text
    client.post("/corpora/1/documents/bin/1/restore")
    assert quoting(app, client, "old boats") == before


@pytest.mark.parametrize("query", ["boats", "/bo.ts/", 'pattern { W [form="boats"] }'])
def test_a_search_finds_nothing_that_is_in_the_bin(client, project, query):
    project.add(anno("old boats", "old > boats"), "first")
    project.add(anno("new boats", "new > boats", "s2"), "second")

    def found():
        page = client.get("/corpora/1/search", query_string={"q": query, "on": "gfl"}).text
        asked = {"q": query, "layer": "gfl"}
        hits = client.get("/api/v1/corpora/1/search", query_string=asked).json["items"]
        shown = [number for number in (1, 2) if f"/sentences/{number}" in page]
        assert len(hits) == len(shown)
        return shown

    assert found() == [1, 2]
    client.post("/corpora/1/documents/1/delete")
    assert found() == [2]
    client.post("/corpora/1/documents/bin/1/restore")
    assert found() == [1, 2]


def test_a_deleted_corpus_is_on_no_page_and_is_its_managers_to_restore(app, project):
    fill(project)
    with project.changing() as (_, corpus):
        corpus.name = "Regatta"
    enrol(project, "mia", "manager")
    enrol(Project(project.store, project.parser, project.renderer), "otto", "manager")
    mia, otto, root = (visiting(app, name) for name in ("mia", "otto", "root"))
    before = pack(project.store, "Regatta")
    assert "/" in quoting(app, root, "Regatta")
    assert "Regatta is in the bin" in mia.post("/corpora/1/delete", follow_redirects=True).text
    assert quoting(app, root, "Regatta") + quoting(app, root, "old boats") == []
    for url in (url for url in urls(app, "POST") if url.startswith(("/corpora/1/", "/batches/"))):
        assert root.post(url, json={}).status_code == 404, url
    assert "Regatta" not in otto.get("/bin").text
    assert [each.post("/bin/1/restore").status_code for each in (otto, mia)] == [404, 303]
    assert pack(project.store, "Regatta") == before
    assert root.post("/bin/1/destroy").status_code == 404
