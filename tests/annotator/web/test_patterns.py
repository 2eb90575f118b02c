import html
import json
import re

import pytest
from sqlalchemy import update

from annotator.store.undo_records import Rewrite
from tests.support.search import OBJECTS, TREEBANK


@pytest.fixture(autouse=True)
def _treebank(project):
    project.add(TREEBANK)


def last_line(response):
    return json.loads(response.text.splitlines()[-1])


@pytest.mark.parametrize("by", ["e.delta, V.upos", "V#O", "{ O [upos=NOUN, lemma=cat] }, e.1"])
def test_a_group_of_any_key_leads_to_its_own_hits(client, by):
    query = {"q": "pattern { e: V -> O }", "by": by}
    part = last_line(client.get("/corpora/1/search/count", query_string=query))["part"]
    groups = re.findall(r'<a href="([^"]*)">(\d+)</a>', part)
    assert sum(int(number) for _, number in groups) == 11
    for url, number in groups:
        assert client.get(html.unescape(url)).text.count('class="hit ') == int(number)


def test_a_stored_rule_that_is_now_refused_is_still_shown_and_undone(client, project):
    last_line(client.post("/corpora/1/rewrites/preview", data={"q": OBJECTS}))
    last_line(client.post("/corpora/1/rewrites/apply", data={"number": 1}))
    with project.store.writing() as session:
        session.execute(update(Rewrite).values(rule=OBJECTS.replace("[obj]", '[re"obj|iobj"]')))
    assert "<ins><bdi>obl</bdi></ins>" in client.get("/corpora/1/rewrites?number=1").text
    last_line(client.post("/corpora/1/rewrites/undo", data={"number": 1}))
    assert project.export("conllu") == TREEBANK
