import html
import json
import re

import pytest
from sqlalchemy import select

from annotator.store.batches import BatchItem
from annotator.team.batches import Cut, cut_batches
from tests.support.projects import everything_in
from tests.support.search import CHASE, OBJECTS, TREEBANK, conllu
from tests.support.teams import enrol, visiting


@pytest.fixture(autouse=True)
def _treebank(project):
    project.add(TREEBANK)


def last_line(response):
    return json.loads(response.text.splitlines()[-1])


def test_each_example_is_a_query_that_can_be_run(client, project):
    for layer in ("frames", "amr"):
        project.switch_on(layer)
    examples = re.findall(r'href="([^"]*\?q=[^"]*)"', client.get("/corpora/1/search").text)
    assert len(examples) == 9
    assert [u for u in examples if 'role="alert"' in client.get(html.unescape(u)).text] == []
    rules = re.findall(r'\?q=[^"]*">([^<]*)', client.get("/corpora/1/rewrites").text)
    assert len(rules) == 6
    for rule in map(html.unescape, rules):
        assert "url" in last_line(client.post("/corpora/1/rewrites/preview", data={"q": rule}))


@pytest.mark.parametrize("by", ["O.lemma", "meta.genre, e.label", "length(V, O), V.form"])
def test_a_group_leads_to_its_own_hits(client, by):
    query = {"q": "pattern { e: V -> O }", "by": by}
    part = last_line(client.get("/corpora/1/search/count", query_string=query))["part"]
    groups = re.findall(r'<a href="([^"]*)">(\d+)</a>', part)
    assert len(groups) > 1
    for url, number in groups:
        assert client.get(html.unescape(url)).text.count('class="hit ') == int(number)


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ({"doubt": "much"}, "must be numbers"),
        ({"after": "x"}, "start from the first page"),
        ({"on": "syntax"}, "no layer"),
        ({"document": "9" * 30}, "no file"),
    ],
)
def test_a_wrong_parameter_is_explained_beside_the_query(client, query, cause):
    page = client.get("/corpora/1/search", query_string={"q": "old cats"} | query).text
    assert cause in page
    assert "old cats</textarea>" in page


def test_hostile_text_stays_text(client, project):
    project.add(conllu("<i>", CHASE.replace("mice", "<script>")), "second")
    query = {"q": OBJECTS + " % </textarea><script>", "by": "O.form"}
    onward = last_line(client.post("/corpora/1/rewrites/preview", data=query))["url"]
    for url in ("/corpora/1/search", "/corpora/1/search/count", "/corpora/1/rewrites", onward):
        page = client.get(url, query_string=None if url == onward else query).text
        assert ("&lt;script&gt;" in page, "<script>" in page) == (True, False), url


def test_hits_become_batches_and_the_blind_cannot_search(app, project):
    enrol(project, "boss", "manager")
    holder = enrol(project, "ana", "annotator")
    boss, ana = visiting(app, "boss"), visiting(app, "ana")
    form = {"q": "mice", "size": 5, "overlap": 0, "layers": "ud"}
    assert boss.post("/corpora/1/search/batches", data=form).status_code == 303
    with project.store.reading() as session:
        assert sorted(session.scalars(select(BatchItem.sentence_id))) == project.ids[::2]
    assert "Find similar" in ana.get("/sentences/1").text
    with project.changing() as (session, corpus):
        [batch] = cut_batches(
            session, corpus, [2], Cut(["ud"], overlap=0, blind=True), confirmed=True
        )
        batch.holder_id = holder.account_id
    workbench = ana.get(f"/sentences/2?batch={batch.id}")
    assert (workbench.status_code, "Find similar" in workbench.text) == (200, False)
    assert ana.get("/corpora/1/search?q=mice").status_code == 403
    assert (
        ana.post("/sentences/2/similar", json={"layer": "ud", "text": "", "nodes": []}).status_code
        == 403
    )


def test_a_rewrite_is_reached_only_through_its_own_corpus(client, project):
    type(project)(project.store, project.parser, project.renderer, "other")
    last_line(client.post("/corpora/1/rewrites/preview", data={"q": OBJECTS}))
    before = everything_in(project.store)
    assert client.get("/corpora/2/rewrites?number=1").status_code == 404
    assert "no rewrite 1" in client.post("/corpora/2/rewrites/apply", data={"number": 1}).text
    assert client.post("/corpora/2/rewrites/discard", data={"number": 1}).status_code == 400
    assert (
        client.post("/corpora/2/rewrites/tick", json={"number": 1, "ticked": False}).status_code
        == 400
    )
    assert everything_in(project.store) == before
