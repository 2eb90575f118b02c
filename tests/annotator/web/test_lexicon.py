import io
import json
import re

import pytest

from annotator.corpus.lexicons.registry import install, installed_lexicons
from parser_backend.lexicons.base import Entry, Lexicon, Relation
from tests.support.lexicons import FRAMENET, OWN, PROPBANK, TIE, lexicon_of, serving, zipped
from tests.support.projects import everything_in


@pytest.fixture
def home(app):
    return app.extensions["annotator"].home


@pytest.fixture
def _installed(home):
    for files in (PROPBANK, FRAMENET):
        install(home, lexicon_of(files))


def upload(client, files):
    parts = [(io.BytesIO(content), name) for name, content in files.items()]
    return client.post("/lexicon/upload", data={"files": parts})


def steps(response):
    return [json.loads(line) for line in response.text.splitlines()]


def words(response):
    return " ".join(re.sub(r"<[^>]*>", " ", response.text).split())


@pytest.mark.parametrize("path", ["", "/framenet", "/framenet/Giving"])
def test_without_a_release_each_page_says_how_to_get_it(client, path):
    page = client.get(f"/lexicon{path}")
    assert page.status_code == 200
    assert "annotator lexicon add framenet" in page.text


def test_a_download_reports_progress_and_takes_no_address_from_the_request(client, monkeypatch):
    with serving(zipped(FRAMENET)) as url:
        monkeypatch.setenv("ANNOTATOR_FRAMENET_URL", url)
        *progress, outcome = steps(
            client.post("/lexicon/download/framenet", data={"url": url + "x"})
        )
    assert progress[0]["doing"] == "Downloading"
    assert [step["share"] for step in progress if step["doing"] == "Reading"] == [0.33, 0.67, 1]
    assert outcome == {"headline": "Installed FrameNet: 2 frames.", "remarks": [], "failed": False}


def test_an_uploads_name_is_never_a_path_on_the_server(client, home, tmp_path):
    (tmp_path / "pb.zip").write_bytes(zipped(PROPBANK))
    assert steps(upload(client, {str(tmp_path / "pb.zip"): b"x"}))[-1]["failed"]
    assert installed_lexicons(home) == {}


def test_a_folder_of_more_files_than_a_form_usually_has_is_uploaded(client, home):
    files = {f"pb/{n}.xml": TIE.replace('id="tie', f'id="tie{n}').encode() for n in range(1010)}
    reports = steps(upload(client, files))
    assert reports[-1]["headline"] == "Installed PropBank: 2,020 rolesets."
    assert len(reports) <= 102
    assert installed_lexicons(home)["propbank"].source == "pb"


def test_hanging_up_installs_nothing(client, home):
    response = upload(client, {"fn.zip": zipped(FRAMENET)})
    assert b"Reading" in next(response.response)
    response.close()
    assert installed_lexicons(home) == {}


@pytest.mark.usefixtures("_installed")
def test_search_and_the_index_lead_to_entries(client):
    def listed(path):
        return re.findall(r'<dt><a href="/lexicon/([^"]+)', client.get(path).text)

    assert listed("/lexicon?q=tie+up") == ["propbank/tie-up-07", "framenet/Securing_a_boat"]
    assert listed("/lexicon/framenet?q=tie+up") == ["framenet/Securing_a_boat"]
    assert listed("/lexicon/framenet") == ["framenet/Fastening"]
    assert listed("/lexicon/framenet?letter=S") == ["framenet/Securing_a_boat"]
    assert "No entry has “&lt;b&gt;”" in client.get("/lexicon?q=<b>").text


@pytest.mark.usefixtures("_installed")
def test_a_rolesets_page_has_its_examples_and_the_projects_and_writes_nothing(client, project):
    project.add("# ::snt Moor it\n(t / tie-up-07~e.0)\n")
    before = everything_in(project.store)
    page = client.get("/lexicon/propbank/tie_up.07", follow_redirects=True)
    assert page.request.path == "/lexicon/propbank/tie-up-07"
    assert all(part in words(page) for part in ("ARG1 vessel", ":ARG1 (f / ferry)", "Moor it"))
    assert f'href="/sentences/{project.ids[0]}?layer=amr"' in page.text
    assert everything_in(project.store) == before


@pytest.mark.usefixtures("_installed")
def test_a_frames_page_has_its_constraints_and_units(client):
    text = words(client.get("/lexicon/framenet/Securing_a_boat"))
    assert "Rope What holds it. Requires Vessel Excludes Weather Moor it by a line" in text
    assert "one is enough: Sailor , Vessel" in text
    assert all(
        part in text
        for part in ("2 lexical units", "tie up.v fasten a boat", "Inherits from Fastening")
    )


@pytest.mark.usefixtures("_installed")
def test_an_entry_that_the_release_lacks_offers_others(client):
    page = client.get("/lexicon/propbank/tie-77")
    assert page.status_code == 404
    assert "Perhaps tie-01 knot together" in words(page)


def test_a_picture_of_many_relations_is_cut_short_and_names_stay_text(client, home):
    children = ['"><i>\\N&', *(f"Child_{n}" for n in range(12))]
    frames = [Entry(name, "<i>") for name in ["Parent", *children]]
    relations = [Relation("Using", "Parent", child) for child in children]
    install(home, Lexicon("framenet", "", frames, relations=relations))
    page = client.get("/lexicon/framenet/Parent").text
    links = re.findall(r'xlink:href="([^"]+)"', page)
    assert len(links) == 10
    assert client.get(links[0].replace("&amp;", "&")).status_code == 200
    assert "3 more" in page
    assert "<i>" not in page


def test_a_search_of_both_lexicons_leaves_room_for_each(client, home):
    install(home, Lexicon("propbank", "", [Entry(f"tie-{n}", "") for n in range(10, 23)]))
    assert 'propbank?q=tie">3 more in PropBank' in client.get("/lexicon?q=tie").text
    assert client.get("/lexicon/propbank?q=tie").text.count("<dt>") == 13


def test_own_entries_are_uploaded_exported_and_removed(client):
    assert not steps(upload(client, {"own.toml": OWN.encode("utf-16")}))[-1]["failed"]
    assert client.get("/lexicon/lexicon.toml").text == OWN
    assert "which is not in the lexicon" in client.get("/lexicon/framenet/Towing").text
    client.post("/lexicon/remove/framenet/Towing")
    assert "Towing" not in client.get("/lexicon/lexicon.toml").text


@pytest.mark.parametrize(
    ("form", "message"),
    [
        ({"name": " "}, "a frame needs a name"),
        ({"name": "A", "roles": [{"name": "B"}, {"name": "B "}]}, "`B` is listed twice"),
        ({"name": "A", "roles": [{"name": "", "definition": "x"}]}, "an element needs a name"),
        ({"name": "A", "replacing": 5}, "changed or removed"),
        ({"name": "A", "replacing": 10**12}, "there is no entry"),
    ],
)
def test_a_bad_form_is_refused(client, form, message):
    assert message in client.post("/lexicon/edit/framenet", json=form).json["error"]
    assert client.get("/lexicon/lexicon.toml").text == ""


def test_a_roleset_is_saved_under_amrs_name(client):
    form = {"name": "tow.02", "words": "towage,", "roles": [{"name": "arg0"}, {"name": ""}]}
    address = client.post("/lexicon/edit/propbank", json=form).json["address"]
    assert address == "/lexicon/propbank/tow-02"
    assert "towage" in words(client.get(address))
    assert 'value="ARG0"' in client.get("/lexicon/edit/propbank?name=tow-02").text
