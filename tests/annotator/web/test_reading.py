import re

import pytest

from tests.support.batches import cut
from tests.support.teams import enrol, person, visiting


@pytest.fixture(autouse=True)
def documents(project):
    project.add("Goats climb hills\nGulls beg and gulls steal", "first", "tokens", parse=True)
    project.add("Boats leak", "second", "tokens", parse=True)


def entries(client, address):
    answer = client.get(address)
    assert answer.status_code == 200
    return re.findall(r"<article.*?</article>", answer.text, re.DOTALL)


def test_a_document_shows_the_furthest_work_and_says_whose_it_is(client, project):
    project.tab("gfl", 0).done("Goats > climb**")
    finished, predicted = entries(client, "/corpora/1/read?document=1&layer=gfl")
    assert ('data-stage="done"' in finished, "provisional" in finished) == (True, False)
    assert ">hills</text>" not in finished
    assert ('data-stage="predicted"' in predicted, "provisional" in predicted) == (True, True)

    only_final = entries(client, "/corpora/1/read?layer=gfl&source=final")
    assert ["<svg" in entry for entry in only_final] == [True, False, False]
    assert "provisional" in entries(client, "/corpora/1/read?layer=gfl&source=parser")[0]


def test_a_search_shows_each_sentence_once_with_all_its_hits(client):
    [entry] = entries(client, "/corpora/1/search/read?q=gulls&layer=ud")
    assert re.findall("<mark>(.*?)</mark>", entry) == ["Gulls", "gulls"]
    [entry] = entries(client, "/corpora/1/search/read?q=pattern { X [form=leak] }")
    assert re.findall(r'class="node word [a-z ]*changed".*?>(\w+)</text>', entry) == ["leak"]


@pytest.mark.parametrize("query", ["layer=amr", "source=nobody"])
def test_an_unknown_choice_is_refused_by_name(client, query):
    answer = client.get(f"/corpora/1/read?{query}")
    assert (answer.status_code, query.partition("=")[2] in answer.text) == (400, True)


def test_a_partner_s_work_is_not_drawn_while_one_s_batch_is_open(app, project):
    for name in ("ann", "bob"):
        enrol(project, name, "annotator")
    cut(project, ["ann", "bob"], ["gfl"], [0], size=1, overlap=1)
    project.tab("gfl", 0, person(project, "ann")).done("Goats > climb**")
    shown = entries(visiting(app, "bob"), "/corpora/1/read?layer=gfl")
    assert ["<svg" in entry for entry in shown] == [False, True, True]
