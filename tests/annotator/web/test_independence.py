"""The rules of overlaps, required courses and blind cuts, on every route."""

import pytest

from annotator.web.access import rule_of
from tests.support.batches import cut, standing
from tests.support.courses import make_course
from tests.support.projects import everything_in
from tests.support.releases import release
from tests.support.routes import routes, routes_showing
from tests.support.teams import enrol, person, visiting

CONCEPT = "pursue-01"
GRAPH = f"(p / {CONCEPT}~e.1 :ARG0 (d / dog~e.0) :ARG1 (c / cat~e.2))"
TOKEN_EDIT = {"action": "retype", "text": "Do gs", "tokenisation_id": 1}
TYPED = {
    "layer": "amr",
    "sentence_text": "Dogs chase cats",
    "tokens": [["Dogs", 0, 4, []], ["chase", 5, 10, []], ["cats", 11, 15, []]],
    "text": "",
    "sentence_id": 1,
    "corpus_id": 1,
    "completing": True,
    "complete": True,
}


@pytest.fixture(autouse=True)
def dogs(project):
    project.switch_on("amr")
    project.add("Dogs chase cats\nGulls squabble", format="tokens", parse=True)
    enrol(project, "ann", "annotator")


def finish(project, name, text, layer="amr", number=0):
    saved = project.tab(layer, number, person(project, name)).done(text)
    assert (saved.state, saved.conflict) == ("done", False)


@pytest.mark.parametrize("role", ["annotator", "manager"])
def test_no_route_shows_one_holder_of_an_overlap_the_other_s_work(app, project, role):
    enrol(project, "bob", role)
    cut(project, ["ann", "bob"], ["amr"], [0], size=1, overlap=1)
    finish(project, "ann", GRAPH)
    visiting(app, "ann").post("/sentences/1/comments", json=f"I chose {CONCEPT}.")
    release(project, "1")
    bob, root = visiting(app, "bob"), visiting(app, "root")
    shown = routes_showing(app, root, CONCEPT, "amr")
    assert {"workbench.open_layers", "search.page", "exports.download", "api.search_corpus"} < shown
    assert routes_showing(app, bob, CONCEPT, "amr") == set()
    assert CONCEPT not in bob.post("/live/view", json=TYPED).json["text"]
    assert "Gulls" in bob.get("/corpora/1/search?q=squabble").text
    finish(project, "bob", GRAPH.replace(CONCEPT, "chase-01"))
    assert CONCEPT in bob.get("/corpora/1/export/file?format=penman&source=ann").text


def test_the_parser_still_learns_from_work_on_other_sentences(app, project):
    project.add("Boys chase balls", name="more", format="tokens", parse=True)
    enrol(project, "bob", "annotator")
    cut(project, ["ann", "bob"], ["amr"], [0], size=1, overlap=1)
    finish(project, "ann", f"(p / {CONCEPT}~e.1 :ARG0 (b / boy~e.0))", number=2)
    assert CONCEPT in visiting(app, "bob").get("/sentences/1/sheets").text


@pytest.mark.parametrize("parsed_first", [True, False])
def test_one_holder_s_gfl_does_not_guide_the_other_s_ud(app, project, parsed_first):
    text = "I saw the old man with a telescope .\n"
    project.add(text * 4, name="more", format="tokens", parse=parsed_first)
    enrol(project, "bob", "annotator")
    cut(project, ["ann", "bob"], ["gfl", "ud"], [2, 3], size=2, overlap=2)
    for number, head in enumerate(["saw", "man"] * 2, 2):
        gfl = f"I > saw** < man < {{the old}}\n{head} < with < telescope < a"
        finish(project, "ann", gfl, "gfl", number)
    visiting(app, "root").post("/corpora/1/parse")
    project.parse()
    bob = visiting(app, "bob")
    trees = [bob.get(f"/sentences/{n}/sheets").json["states"]["ud"]["start"] for n in (3, 4, 5, 6)]
    assert {tree["state"] for tree in trees} == {"predicted"}
    assert trees[0]["text"] == trees[1]["text"]
    assert trees[2]["text"] != trees[3]["text"]


def test_the_other_holder_s_work_does_not_come_by_an_identical_sentence(app, project):
    project.add("Dogs chase cats", name="again", format="tokens", parse=True)
    enrol(project, "bob", "annotator")
    cut(project, ["ann", "bob"], ["gfl", "ud", "amr"], [0], size=1, overlap=1)
    bob = visiting(app, "bob")

    def proposals():
        states = bob.get("/sentences/1/sheets").json["states"]
        return {layer: layer_state["start"]["text"] for layer, layer_state in states.items()}

    before = proposals()
    finish(project, "ann", GRAPH, number=2)
    assert proposals() == before


@pytest.fixture
def course(project):
    finish(project, "root", GRAPH)
    release(project, "1")
    return make_course(project, "amr")


@pytest.mark.parametrize("role", ["annotator", "reviewer"])
def test_until_a_required_course_is_passed_no_route_shows_or_changes_the_corpus(
    app, project, course, role
):
    enrol(project, "bob", role)
    (batch,) = cut(project, ["bob"], ["amr"], overlap=0)
    bob, before = visiting(app, "bob"), everything_in(project.store)
    assert routes_showing(app, bob, CONCEPT, "amr") == set()
    opened = set()
    for endpoint, method, url in routes(app, layer="amr"):
        in_corpus = rule_of(app, endpoint).who.name in {"VIEWER", "ANNOTATOR", "REVIEWER"}
        if in_corpus and endpoint != "courses.comparison":
            body = {"workbench.flag": True, "workbench.tokens": TOKEN_EDIT}.get(endpoint, "text")
            if bob.open(url, method=method, json=body).status_code == 200:
                opened.add(endpoint.partition(".")[0] if "api" not in url else endpoint)
    assert opened == {"courses", "guidelines", "api.get_corpus", "api.list_schemes"}
    assert everything_in(project.store) == before
    assert bob.post("/live/view", json=TYPED).status_code == 403
    assert bob.get(f"/batches/{batch}").location == "/corpora/1/courses/1"
    bob.post("/corpora/1/courses/1/steps/1/verdict", json=GRAPH)
    assert CONCEPT in bob.get("/sentences/1/sheets").text


@pytest.mark.parametrize(
    ("change", "refusal"),
    [
        (lambda p: cut(p, ["ann"], ["amr"], [1], overlap=0, blind=True), "only your own batches"),
        (lambda p: cut(p, ["ann"], ["ud"], [0], overlap=0, blind=True), "only your own batches"),
        (lambda p: cut(p, ["ann"], ["amr"], [0], overlap=0, blind=True), "begin it again"),
        (lambda p: (cut(p, ["ann"], ["amr"], overlap=0), make_course(p, "amr")), "a course"),
    ],
    ids=["another sentence", "another layer", "the same work", "a course"],
)
def test_a_save_from_an_older_page_is_kept_and_does_not_count(project, change, refusal):
    finish(project, "root", GRAPH)
    tab, before = project.tab("amr", by=person(project, "ann")), project.export("jsonl")
    change(project)
    tab.person = person(project, "ann")
    saved = tab.done("(c / chase-01)")
    assert (saved.conflict, refusal in saved.refusal) == (True, True)
    assert project.export("jsonl") == before
    assert ("ann", "done", "(c / chase-01)") in project.revisions("amr")
    assert standing(project, 1)[1] == 0


def test_a_blind_batch_begins_empty_after_a_refused_save(project):
    tab = project.tab("amr", by=person(project, "ann"))
    cut(project, ["ann"], ["amr"], [0], overlap=0, blind=True)
    tab.person = person(project, "ann")
    assert tab.done().refusal
    again = project.tab("amr", by=tab.person)
    assert (again.layer_state.start.state, again.layer_state.conflict) == (None, None)
    assert again.done(GRAPH).conflict is False


def test_a_question_keeps_its_layer_and_a_reviewer_s_comment_answers_it(app, project):
    enrol(project, "bob", "annotator")
    cut(project, ["ann", "bob"], ["gfl", "amr"], [0], size=1, overlap=1)
    ann, bob, root = (visiting(app, name) for name in ("ann", "bob", "root"))
    bob.post("/sentences/1/questions?layer=gfl", json="Is it a headline?")
    ann.post("/sentences/1/questions?layer=amr", json="Which sense?")
    link = 'href="/sentences/1?layer=amr"'
    assert link in root.get("/corpora/1/questions").text
    bob.post("/sentences/1/comments", json="I wonder too.")
    root.post("/sentences/1/comments?answers=0", json="Let me think.")
    assert "2 questions or skips" in root.get("/").text
    root.post("/sentences/1/comments", json="The first.")
    waiting = root.get("/corpora/1/questions").text
    assert ("Which sense?" in waiting, "Is it a headline?" in waiting) == (False, True)
    assert all(text in ann.get("/").text for text in (link, "The first."))
    said = [remark["text"] for remark in bob.get("/sentences/1/sheets").json["comments"]]
    assert said == ["Is it a headline?", "I wonder too."]
