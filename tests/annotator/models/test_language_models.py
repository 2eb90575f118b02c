"""A language model on a corpus: who lets it be asked, what it is shown, and where its key is."""

import logging
from io import BytesIO
from zipfile import ZipFile

import pytest

from annotator.corpus.schemes import save_scheme
from annotator.models import registry
from annotator.models.adding import NewModel, add_model
from annotator.models.asking import ask_language_model
from annotator.models.preannotation import commonest_failures
from annotator.snapshots.archives.writer import archive_of
from annotator.snapshots.backups import back_up
from annotator.store.language_models import uses_in
from annotator.store.models import find_model
from annotator.web import create_app
from parser_backend import InputError
from parser_backend.schemes import Label, Scheme
from tests.support.folders import tree
from tests.support.other_parsers import KEY, corrector, said, serving
from tests.support.teams import enrol, visiting

on_sqlite = pytest.mark.parametrize("home", ["sqlite"], indirect=True)


@pytest.fixture
def server():
    with serving(corrector) as running:
        yield running


def add(project, server, *layers):
    model = NewModel("language model", "lm", server.url, "tiny", KEY, layers=list(layers))
    add_model(project.store, project.corpus.id, project.parser, model)


def test_it_is_shown_guidelines_a_draft_and_train_sentences_but_never_the_answer(project, server):
    project.add(
        tree("a", "Gulls steal chips")
        + tree("b", "Gulls steal bread")
        + tree("c", "Gulls steal fish"),
        "x-train.conllu",
    )
    project.add(tree("d", "Gulls steal pies") + tree("e", "gulls steal fish"), "x-dev.conllu")
    project.add(tree("f", "Gulls steal cake"), "x-test.conllu")
    with project.changing() as (_, corpus):
        corpus.guidelines = "Food is always an object."
    add(project, server, "ud")
    assert server.requests == []
    project.compare("lm")

    shown = [[m["content"].split()[3] for m in r.json["messages"][1:-1:2]] for r in server.requests]
    assert [sorted(foods) for foods in shown] == [["bread"], ["chips"], *[["bread", "chips"]] * 4]
    assert all("Food is always an object." in request.prompt for request in server.requests)
    assert all("\tdep\t" not in r.json["messages"][-1]["content"] for r in server.requests)
    author, state, text = project.revisions("ud", 5)[-1]
    assert (author, state, "nsubj" in text, "\tobj\t" in text) == ("lm", "predicted", False, True)
    with project.store.reading() as session:
        [use] = uses_in(session, project.corpus).values()
    assert (use.requests, use.prompt_tokens, use.completion_tokens) == (6, 600, 60)


@on_sqlite
def test_an_own_scheme_is_explained_and_held_to_and_a_sentence_is_paid_for_once(project, server):
    scheme = Scheme("mood", (Label("glad", "pleased with it"), Label("sad")), on="sentences")
    save_scheme(project.store, project.corpus.id, scheme)
    project.add("What a day", format="tokens")
    add(project, server, "own-mood")
    server.script = [said("= happy"), said("= glad")]
    asked = [
        ask_language_model(project.store, project.parser, project.ids[0], "own-mood", "lm")
        for _ in "ab"
    ]
    assert (len(set(asked)), len(server.requests)) == (1, 2)
    assert "`glad` pleased with it" in server.requests[0].prompt
    assert project.revisions("own-mood") == [("lm", "predicted", "= glad")]


@on_sqlite
def test_for_coreference_it_sees_its_own_names_from_earlier_in_the_document(project, server):
    project.switch_on("coref")
    text = (
        tree("a", "Bo sails", "# newdoc")
        + tree("b", "Ann rows", "# newdoc")
        + tree("c", "She sings")
    )
    project.add(text, "x-test.conllu")
    project.tab("coref", 1).done("Ann = gold1 person")
    add(project, server, "coref")
    server.script = [
        said(f"{word} = {name} person")
        for word, name in (("Bo", "b1"), ("Ann", "a2"), ("She", "a2"))
    ]
    project.compare("lm")
    last = server.requests[2].prompt
    assert "Earlier in the document: Ann rows\n```\nAnn = a2 person" in last
    assert ("gold1" in last, "Bo sails" in last) == (False, False)
    assert project.revisions("coref", 2)[-1] == ("lm", "predicted", "She = a2 person")


@on_sqlite
def test_only_an_administrator_lets_a_corpus_be_sent(project, server, home):
    project.add("Gulls steal chips", format="tokens")
    add(project, server)
    enrol(project, "root", administrator=True), enrol(project, "mia", "manager")
    app, models = create_app(home), f"/corpora/{project.corpus.id}/models"
    root, mia = visiting(app, "root"), visiting(app, "mia")

    def attempts():
        return [
            mia.post(f"{models}/choose", data={"ud": "lm"}).status_code,
            mia.post(f"{models}/compare", data={"name": "lm"}).status_code,
            mia.post(f"{models}/ask/{project.ids[0]}/ud", json="lm").status_code,
        ]

    assert mia.post(f"{models}/allow", data={"name": "lm", "layers": "ud"}).status_code == 403
    assert attempts() == [400, 400, 400]
    with project.changing() as (_, corpus):
        corpus.models, corpus.compared = {"gfl": "lm"}, ["lm"]  # As an archive may bring them.
    mia.post(f"/corpora/{project.corpus.id}/parse")
    project.parse()
    assert server.requests == []
    root.post(f"{models}/allow", data={"name": "lm", "layers": "ud"})
    assert attempts() == [303, 303, 200]
    project.add("Boats rock", format="tokens")
    root.post(f"{models}/allow", data={"name": "lm"})
    project.parse()
    assert len(server.requests) == 1
    app.extensions["annotator"].close()


@on_sqlite
def test_the_key_is_in_no_page_log_database_archive_or_backup(
    project, server, home, caplog, tmp_path
):
    caplog.set_level(logging.DEBUG)
    wrong, models = "sk-wrong-9876543210", f"/corpora/{project.corpus.id}/models"
    project.add("Gulls steal chips", format="tokens")
    app = create_app(home)
    client = visiting(app)
    form = {
        "kind": "language model",
        "name": "lm",
        "url": server.url,
        "key": wrong,
        "seconds": 30,
        "layers": "ud",
    }
    pages = [
        client.post(f"{models}/add", data=form | {"model": m}, follow_redirects=True)
        for m in ("", "tiny")
    ]
    project.compare("lm")
    pages += [client.get(models), client.post(f"{models}/ask/{project.ids[0]}/ud", json="lm")]
    assert [page.status_code for page in pages] == [400, 200, 200, 400]
    with project.store.reading() as session:
        assert "does not accept the key" in commonest_failures(session, project.corpus)[0][0]
        zips = [
            BytesIO(b"".join(archive_of(session, project.corpus))),
            back_up(project.store, tmp_path),
        ]
    seen = [caplog.text.encode(), *(page.data for page in pages)]
    seen += [each.read(name) for each in map(ZipFile, zips) for name in each.namelist()]
    assert not any(wrong.encode() in content for content in seen)
    [kept] = (p for p in home.folder.rglob("*") if p.is_file() and wrong.encode() in p.read_bytes())
    assert (kept.parent.name, kept.stat().st_mode & 0o077) == ("keys", 0)

    kept.unlink()  # As after a restore elsewhere.
    with pytest.raises(InputError, match="enter it again"):
        ask_language_model(project.store, project.parser, project.ids[0], "ud", "lm")
    client.post(f"{models}/allow", data={"name": "lm", "layers": "ud", "key": KEY})
    assert client.post(f"{models}/ask/{project.ids[0]}/ud", json="lm").json["author"] == "lm"
    with project.store.writing() as session:
        registry.remove_model(session, home, find_model(session, "lm"))
    assert list(kept.parent.iterdir()) == []
    app.extensions["annotator"].close()
