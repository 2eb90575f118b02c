import gzip
import json
from contextlib import closing
from importlib.metadata import version

import pytest

from annotator.home import Home
from annotator.web import create_app
from tests.promises.stored import VERSIONS, contents
from tests.support.archives import load
from tests.support.teams import visiting


@pytest.fixture(params=sorted(VERSIONS.glob("*")), ids=lambda folder: folder.name)
def kept(request):
    return request.param


@pytest.fixture
def facts(kept):
    return json.loads((kept / "facts.json").read_text(encoding="utf-8"))


def test_this_version_has_left_its_own():
    assert (VERSIONS / version("sembank-annotator")).is_dir()


def test_a_database_opens_whole_and_its_people_go_on_working(kept, facts, tmp_path):
    database = gzip.decompress((kept / "annotator.sqlite.gz").read_bytes())
    (tmp_path / "annotator.sqlite").write_bytes(database)
    app = create_app(Home(tmp_path))
    with closing(app.extensions["annotator"]) as services:
        assert contents(services.store) == facts["contents"]
        ana, token = visiting(app, "ana"), {"Authorization": f"Bearer {facts['token']}"}
        assert app.test_client().get("/api/v1/corpora", headers=token).status_code == 200
        opened = ana.get("/sentences/1/sheets").json
        save = {"text": "Goats > eat", "state": "done", "sitting": "later"}
        save |= {"tokenisation_id": opened["tokenisation_id"]}
        save |= {"seen_id": opened["states"]["gfl"]["seen_id"]}
        assert ana.post("/sentences/1/layers/gfl", json=save).json["status"]["stage"] == "done"
        assert "sailor" in ana.get("/lexicon/propbank/moor-01").text
        assert "scrap.txt" in visiting(app, "root").get("/corpora/1/documents").text


def test_an_archive_opens_whole(kept, facts, store):
    load(store, (kept / "archive.zip").read_bytes())
    freed = [[None, *progress] for _, *progress in facts["contents"]["batches"]]
    assert contents(store) == facts["contents"] | {"batches": freed}
