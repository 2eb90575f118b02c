"""What someone must find without the manual."""

import io
import json
import re
from html import unescape

from sqlalchemy import select

from annotator.store.tables import Corpus, ParseRequest
from annotator.workbench.exercises import Exercise
from parser_backend.layers import LAYER_NAMES, get_layer
from parser_backend.scoring.glossary import describe_metric
from parser_backend.scoring.scorecard import Scorecard
from parser_backend.sentence import Sentence
from tests.support.batches import cut
from tests.support.courses import make_course
from tests.support.disputes import annotate
from tests.support.plugins import chain
from tests.support.projects import anno
from tests.support.teams import enrol, person, visiting
from tests.support.treebanks import HARBOUR

AS_A_BROWSER = {"Accept": "text/html"}


def words_of(response):
    return " ".join(unescape(re.sub(r"<[^>]*>", " ", response.text)).split())


def send(client, url, name, text, **form):
    files = (io.BytesIO(text.encode()), name)
    return client.post(url, data={"files": files, **form}, buffered=True)


def test_each_layer_has_a_guide_and_each_of_its_figures_a_meaning(client):
    sentence = Sentence.from_forms(["Gulls", "beg"])
    for layer in map(get_layer, LAYER_NAMES):
        page, _, section = layer.introduction.guide.partition("#")
        guide = client.get(f"/manual/{page}.md")
        assert guide.status_code == 200
        assert not section or f'id="{section}"' in guide.text
        empty = layer.empty(sentence)
        tallies = layer.compare(empty, empty, sentence)
        scored = Scorecard({layer.name: tallies}).scores[layer.name]
        metrics = {*tallies, *scored, *(each.name for each in layer.referee().measures)}
        assert [name for name in metrics if not describe_metric(layer.name, name).meaning] == []
    assert client.get("/manual/..%2FREADME.md").status_code == 404


def test_a_new_corpus_gets_the_files_layers_or_those_ticked_and_the_chosen_split(app, client):
    send(client, "/import", "a.conllu", HARBOUR, split="test")
    send(client, "/import", "b.txt", "Gulls beg.", layers_chosen="", layers=["amr", "trees"])
    send(client, "/import", "c.conllu", HARBOUR, layers_chosen="", layers=["amr"])
    refused = send(client, "/import", "d.txt", "Gulls beg.", layers_chosen="")
    assert refused.json["field"] == "layers"
    with app.extensions["annotator"].store.reading() as session:
        made = session.scalars(select(Corpus.layers).order_by(Corpus.id)).all()
    assert made == [["ud"], ["amr", "trees"], ["ud", "amr"]]
    assert client.get("/corpora/1/export/file?format=conllu&split=test").text == HARBOUR


def test_a_tables_columns_take_the_roles_that_are_chosen(client):
    table = "Text,Gloss,Morphs,Notes\nMvua inanyesha sasa,wrong,rain it.falls now,It is raining\n"
    assert "Glosses from Gloss Change" in words_of(send(client, "/import/preview", "a.csv", table))
    twice = {"role.glosses": "Notes", "role.translation": "Notes"}
    refused = words_of(send(client, "/import/preview", "a.csv", table, **twice))
    assert "has no free column Notes" in refused
    assert "Translation from" in refused
    send(client, "/import", "a.csv", table, **twice | {"role.glosses": "Morphs"})
    metadata = client.get("/sentences/1/sheets").json["sentence"]["metadata"]
    assert {field["key"]: field["value"] for field in metadata} == {
        "original_Gloss": "wrong",
        "gloss": "rain it.falls now",
        "translation": "It is raining",
    }
    unclear = send(client, "/import/preview", "a.csv", table, encoding="utf-16")
    assert "--" not in words_of(unclear)


def test_a_refused_form_comes_back_on_its_page_but_only_on_one_that_is_open(app, project):
    enrol(project, "mia", "manager")
    mia = visiting(app, "mia")

    def refused(url, page, **form):
        response = mia.post(url, data=form, headers=AS_A_BROWSER | {"Referer": page})
        assert response.status_code == 400
        found = re.search(r'data-refused="([^"]*)"', response.text)
        return found and json.loads(unescape(found[1]))

    settings = {"name": "Port", "language": "not one", "tokens": "ud", "layers": "ud"}
    sent = refused("/corpora/1/settings", "http://localhost/corpora/1/settings", **settings)
    assert (sent["field"], sent["values"]["name"]) == ("language", ["Port"])
    passwords = {"current": "wrong", "password": "a new long one", "again": "a new long one"}
    sent = refused("/account/password", "http://localhost/account", **passwords)
    assert (sent["field"], sent["values"]) == ("current", {})
    for page in ("http://localhost/accounts", "http://localhost:1/corpora/1/settings"):
        assert refused("/corpora/1/settings", page, **settings) is None


def test_the_document_shows_a_batch_only_its_own_work_and_a_reviewer_all_of_it(app, project):
    project.add("old boats\nred kites\nwet nets", format="tokens")
    for name in ("ana", "ben"):
        enrol(project, name, "annotator")
    hers, _ = cut(project, ["ana", "ben"], ["gfl"], [0, 1], size=2, overlap=2, blind=True)
    project.tab(by=person(project, "ben")).done("old > boats")
    project.tab(number=1, by=person(project, "ana")).save(state="skipped", reason="No verb")

    def marks(name):
        part = visiting(app, name).get("/sentences/2/document").json
        return [(s["text"], s["stages"] and s["stages"]["gfl"]["mark"]) for s in part["sentences"]]

    assert marks("ana") == [("old boats", "empty"), ("red kites", "skipped"), ("wet nets", None)]
    assert marks("root") == [("old boats", "done"), ("red kites", "skipped"), ("wet nets", "empty")]
    page = words_of(visiting(app, "root").get(f"/batches/{hers}/sentences"))
    for said in ("1 skipped", "Partner: ben , in batch 2", "old boats not begun", "No verb"):
        assert said in page


def test_the_first_page_has_disputes_and_pupils_who_are_locked_out(app, client, project):
    project.add(anno("old boats", "old > boats"))
    annotate(project, "a b c", ann="a > b > c**", bob="a** < b < c")
    assert "1 dispute on GFL" in words_of(client.get("/"))
    make_course(project)
    for name, role in (("ana", "annotator"), ("mia", "manager")):
        enrol(project, name, role)
    ana = visiting(app, "ana")
    ana.post("/corpora/1/courses/1/steps/1/comparison", json="")
    assert "ana is locked out" in words_of(visiting(app, "mia").get("/"))
    assert "dispute" not in words_of(ana.get("/"))


def test_the_tutorial_goes_on_where_it_was_left_without_accounts(client):
    wrong = client.post("/tutorial/1/verdict", json="harbour > quiet").json
    assert wrong["faults"] == ["Check the head of “harbour”", "No head yet for “quiet”"]
    assert "Step 1 of" in client.get("/tutorial").text
    client.post("/tutorial/1/verdict", json="quiet > harbour")
    assert "Step 2 of" in client.get("/tutorial").text


def test_what_is_said_of_a_wrong_answer_does_not_give_the_right_one():
    sentence = Sentence.from_forms(["Gulls", "beg"])
    step = Exercise("1", "amr", "", "", "", sentence, "(b / plead-01 :ARG0 (g / seabird))")
    assert step.faults("(b / beg-01 :ARG0 (g / seabird))") == ["Check the concept of “beg-01”"]
    assert step.faults("(b / plead-01)") == ["1 node missing"]


def test_a_restored_document_is_parsed_only_if_it_was_to_be(client, project):
    project.add("Boats leak.", "plain")
    list(project.importing("Gulls beg.", "waiting", parse=True))
    for number in (1, 2):
        client.post(f"/corpora/1/documents/{number}/delete")
        client.post(f"/corpora/1/documents/bin/{number}/restore")
    with project.store.reading() as session:
        assert session.scalars(select(ParseRequest.sentence_id)).all() == [project.ids[1]]


def test_an_imported_model_is_removed_and_the_work_that_began_from_it_stays(client, project):
    project.add(chain(["Gulls", "beg"]), model="theirs")
    project.tab("ud").done()
    finished = project.export("conllu")
    url, form = "/corpora/1/models/remove-imported", {"name": "theirs"}
    assert "its 1 prediction" in client.post(url, data=form).json["error"]
    assert 'value="theirs"' in client.get("/corpora/1/models").text
    client.post(url, data=form | {"confirmed": "yes"})
    assert 'value="theirs"' not in client.get("/corpora/1/models").text
    assert project.export("conllu") == finished
    assert project.add(chain(["Gulls", "beg"]), model="theirs", again=True).annotations["ud"] == 1


def test_the_preview_names_a_language_that_is_not_the_corpus_s_or_no_language(client, project):
    french = "Le bateau est parti avant le lever du soleil, et les mouettes l'ont suivi."
    into = {"corpus": project.corpus.id}
    shown = client.post("/import/preview", query_string=into, data={"text": french, **into})
    assert "This looks like French" in shown.text
    shown = client.post("/import/preview", query_string=into, data={"text": "We left.", **into})
    assert "This looks like" not in shown.text
    refused = client.post("/import/preview", data={"text": french, "language": "English!"})
    assert (refused.status_code, "is not a language code" in refused.text) == (400, True)
