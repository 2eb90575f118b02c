"""Changes of schemes, label sets and lexicon entries that bear on finished work."""

from io import BytesIO

import pytest

from annotator.corpus.lexicons.registry import install, lexicons_of
from annotator.web import create_app
from tests.annotator.cli.test_corpus_commands import run
from tests.support.lexicons import PROPBANK, lexicon_of
from tests.support.projects import Project
from tests.support.spans import DEFINITENESS
from tests.support.teams import visiting

PAGE = {"Accept": "text/html"}
ON_SENTENCES = DEFINITENESS.replace("[labels]", 'on = "sentences"\n[labels]')


@pytest.fixture
def app(databases, tmp_path):
    app = create_app(databases.migrated("sqlite", tmp_path / "home"))
    yield app
    app.extensions["annotator"].close()


@pytest.fixture
def project(app, parser, renderer):
    project = Project(app.extensions["annotator"].store, parser, renderer)
    project.add("Cats tie knots\nDogs bark\nBirds sing", format="tokens")
    return project


def upload(client, text):
    file = (BytesIO(text.encode()), "s.toml")
    return client.post("/corpora/1/settings/schemes", data={"file": file}, headers=PAGE)


def label_two(project):
    project.tab("own-definiteness", 0).done("Cats = new")
    project.tab("own-definiteness", 1).done("Dogs = known")


def test_a_scheme_that_breaks_finished_work_asks_with_the_count_and_can_be_undone(app, project):
    client = visiting(app)
    upload(client, DEFINITENESS)
    label_two(project)
    assert upload(client, f'{DEFINITENESS}other = "more"').status_code == 303
    asked = upload(client, ON_SENTENCES)
    assert asked.status_code == 409
    assert "makes 2 finished Definiteness annotations invalid" in asked.text
    assert project.tab("own-definiteness").layer_state.view.valid

    form = {"on": "sentences", "description": "", "label": "new", "meaning": "", "key": ""}
    url = "/corpora/1/settings/schemes/definiteness"
    assert client.post(url, data=form | {"confirmed": "yes"}).status_code == 303
    assert not project.tab("own-definiteness").layer_state.view.valid
    assert client.post(f"{url}/undo").status_code == 303
    assert project.tab("own-definiteness").layer_state.view.valid
    assert "other" in client.get(f"{url}.toml").text


def test_the_command_needs_a_yes_to_drop_a_label_that_is_used(project, tmp_path):
    (file := tmp_path / "s.toml").write_text(DEFINITENESS)
    run("scheme", "add", "trial", file)
    label_two(project)
    file.write_text(DEFINITENESS.replace("new =", "fresh ="))
    refused = run("scheme", "add", "trial", file)
    assert (refused.exit_code, "1 finished Definiteness annotation" in refused.stderr) == (1, True)
    assert run("scheme", "add", "trial", file, "--yes").exit_code == 0
    assert "fresh" in run("scheme", "show", "trial", "definiteness").stdout
    run("scheme", "undo", "trial", "definiteness")
    assert "fresh" not in run("scheme", "show", "trial", "definiteness").stdout


def test_closing_a_label_set_without_a_used_label_asks_on_a_page_that_sends_it_again(app, project):
    project.switch_on("entities")
    project.tab("entities").done("Cats = PER")
    client, url = visiting(app), "/corpora/1/settings/labels/entities/entities"
    asked = client.post(url, data={"labels": "LOC ORG", "closed": "on"}, headers=PAGE)
    assert (asked.status_code, "makes 1 finished" in asked.text) == (409, True)
    assert 'name="labels" value="LOC ORG"' in asked.text
    assert client.post(url, data={"labels": "LOC PER", "closed": "on"}).status_code == 303


def test_an_own_entry_asks_before_it_replaces_a_published_one(app, project):
    home = app.extensions["annotator"].home
    install(home, lexicon_of(PROPBANK))
    project.switch_on("amr")
    project.tab("amr").done("(t / tie-01 :ARG0 (c / cat))")
    client, url = visiting(app), "/lexicon/edit/propbank"

    def gloss():
        with project.store.reading() as session:
            return lexicons_of(session, home)["propbank"].entries["tie-01"].gloss

    assert client.post(url, json={"name": "tie-01", "words": "knot"}).status_code == 200
    assert client.post("/lexicon/remove/propbank/tie-01").status_code == 303
    own = {"name": "tie-01", "definition": "draw a game"}
    asked = client.post(url, json=own)
    assert asked.json["confirm"]
    assert "PropBank's `tie-01` (1 finished annotation)" in asked.json["error"]
    assert gloss() == "knot together"
    client.post(f"{url}?confirmed=yes", json=own)
    assert gloss() == "draw a game"
    assert "Add --yes" in run("lexicon", "remove", "propbank", "tie-01").stderr
    run("lexicon", "remove", "propbank", "tie-01", "--yes")
    assert gloss() == "knot together"
