import re
from functools import wraps

import pytest

from annotator.web.access import rule_of
from tests.support.projects import Project
from tests.support.routes import fill, routes
from tests.support.teams import enrol, visiting

RANKS = [None, "outsider", "viewer", "annotator", "reviewer", "manager", "root"]
"""The outsider annotates another corpus."""
LEAST = {
    "ANYONE": None,
    "LOGGED_IN": "outsider",
    "VIEWER": "viewer",
    "ANNOTATOR": "annotator",
    "REVIEWER": "reviewer",
    "MANAGER": "manager",
    "ANY_MANAGER": "manager",
    "ADMINISTRATOR": "root",
}
REACHED = 299


@pytest.fixture
def clients(app, project, parser, renderer):
    fill(project)
    for role in RANKS[2:-1]:
        enrol(project, role, role)
    enrol(Project(project.store, parser, renderer, name="other"), "outsider", "annotator")
    return {name: visiting(app, name) for name in RANKS}


def test_every_route_admits_exactly_the_roles_of_its_rule(app, clients):
    assert [endpoint for endpoint in app.view_functions if not rule_of(app, endpoint)] == []
    for endpoint, view in app.view_functions.items():
        app.view_functions[endpoint] = wraps(view)(lambda **_: ("", REACHED))
    for endpoint, method, url in routes(app):
        least = RANKS.index(LEAST[rule_of(app, endpoint).who.name])
        query = {"corpus": 1} if endpoint.startswith("imports.") else {}
        for rank, (name, client) in enumerate(clients.items()):
            status = client.open(url, method=method, query_string=query, json={}).status_code
            assert status == (REACHED if rank >= least else 403 if name else 401), (url, name)


def test_a_route_without_a_rule_is_refused(app):
    app.add_url_rule("/forgotten", view_func=lambda: "open")
    assert app.test_client().get("/forgotten").status_code == 403


def test_a_role_in_one_corpus_opens_no_other(app, project, clients):
    outsider = clients["outsider"]
    for url in ("/sentences/1/sheets", "/revisions/1", "/batches/1", "/corpora/1/export/file"):
        assert outsider.get(url, query_string={"corpus": 2}).status_code == 403, url
    typed = {"layer": "gfl", "sentence_text": "a", "tokens": [["a", 0, 1, []]], "text": ""}
    assert outsider.post("/live/view", json=typed | {"corpus_id": 2}).status_code == 200
    assert outsider.post("/live/view", json=typed | {"corpus_id": 1}).status_code == 403
    completing = typed | {"sentence_id": 1, "completing": True}
    assert outsider.post("/live/view", json=completing).status_code == 403
    assert "trial" not in outsider.get("/").text


def test_only_an_administrator_makes_a_corpus(clients):
    assert [clients[n].get("/import").status_code for n in ("manager", "root")] == [403, 200]


def test_the_lexicon_quotes_only_ones_own_corpora(project, clients):
    project.add("# ::id a\n# ::snt Gulls squabble\n(s / squabble-01)\n")
    quoted = {
        n: "Gulls" in clients[n].get("/lexicon/propbank/squabble-01").text for n in RANKS[1:3]
    }
    assert quoted == {"outsider": False, "viewer": True}


def test_once_several_have_annotated_only_a_reviewer_retokenises(project, clients):
    def split(name):
        edit = {"action": "retype", "text": "ol d", "tokenisation_id": 1}
        return clients[name].post("/sentences/1/tokens", json=edit).status_code

    project.tab(by=enrol(project, "ana", "annotator")).done("old < boats")
    assert [split("annotator"), split("reviewer")] == [403, 200]


def test_pages_offer_only_what_is_open_to_the_person(clients):
    for name, client in list(clients.items())[2:]:
        for start in ("/", "/corpora/1", "/lexicon", "/sentences/1"):
            for link in set(re.findall(r'<a [^>]*href="(/[^"#]*)', client.get(start).text)):
                assert client.get(link).status_code in {200, 302, 303}, (name, start, link)
