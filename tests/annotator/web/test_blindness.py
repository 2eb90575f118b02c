import pytest
from sqlalchemy import select

from annotator.store.tables import Revision
from annotator.web.access import rule_of
from tests.support.batches import cut
from tests.support.routes import fill, routes
from tests.support.teams import enrol, person, visiting

TELLTALE = "telltale"
TYPED = {
    "layer": "gfl",
    "sentence_text": "old boats",
    "tokens": [["old", 0, 3, []], ["boats", 4, 9, []]],
    "text": "",
    "completing": True,
}


@pytest.fixture
def ana(app, project):
    """She and ben hold the first sentence blind, which others have annotated in every way."""
    fill(project)
    project.add("new rafts", format="tokens", parse=True)
    for name in ("ana", "ben"):
        enrol(project, name, "annotator")
    root = visiting(app, "root")
    root.post("/batches/1/remove")
    root.post("/corpora/1/parse")
    project.parse()
    fields = [["gfl", TELLTALE, ""], ["translation", "vieux bateaux", ""]]
    root.post("/sentences/1/metadata", json={"fields": fields})
    project.tab(by=person(project, "root")).done(f"old < boats // {TELLTALE}")
    cut(project, ["ana", "ben"], ["gfl", "ud"], [0], size=1, overlap=1, blind=True)
    project.tab(by=person(project, "ben")).done(f"[old boats] // {TELLTALE}")
    visiting(app, "ben").post("/sentences/1/comments", json=TELLTALE)
    assert TELLTALE in root.get("/sentences/1/sheets").text
    return visiting(app, "ana")


def test_no_route_shows_the_blind_anything_of_others(app, ana):
    query = {"q": "boats", "word": "boats", "source": "all", "format": "gfl", "corpus": 1}
    for endpoint, method, url in routes(app):
        rule = rule_of(app, endpoint)
        if method == "GET":
            response = ana.get(url, query_string=query, follow_redirects=True)
            assert TELLTALE.encode() not in response.data, url
            assert b"old &gt; boats" not in response.data.replace(b" > ", b" &gt; ") or (
                "tutorial" in url
            ), url
        if rule.who.name in {"VIEWER", "ANNOTATOR"} and not rule.keeps_blind:
            assert ana.open(url, method=method, json={}).status_code == 403, url


def test_the_blind_start_empty_and_see_only_their_own_history(project, ana):
    opened = ana.get("/sentences/1/sheets").json
    starts = [
        (s["start"]["state"], s["status"]["stage"], s["rivals"]) for s in opened["states"].values()
    ]
    assert starts == [(None, "empty", [])] * 2
    assert [field["key"] for field in opened["sentence"]["metadata"]] == ["translation"]
    saved = project.tab(by=person(project, "ana")).done("old > boats")
    assert saved.stage == "done"
    assert [e["author"] for e in ana.get("/sentences/1/layers/gfl/history").json] == ["ana"]
    own = f"/revisions/{saved.revision_id}"
    assert ana.get(own).json["comparison"]["before"] is None
    assert ana.get(f"{own}?against=parser").status_code == 400
    with project.store.reading() as session:
        others = set(session.scalars(select(Revision.id))) - {saved.revision_id}
    urls = [url for id in others for url in (f"/revisions/{id}", f"{own}?against={id}")]
    assert {ana.get(url).status_code for url in urls} == {403}


def test_blind_work_supersedes_nothing_whatever_the_page_says(project, ana):
    save = {"text": "old > boats", "state": "done", "tokenisation_id": 1, "sitting": "s"}
    ana.post("/sentences/1/layers/gfl", json=save | {"supersedes": list(range(20))})
    rivals = project.tab(by=enrol(project, "rui", "reviewer")).layer_state.rivals
    assert [rival.author for rival in rivals] == ["root", "ben", "ana"]


def test_the_parser_does_not_speak_to_the_blind(app, ana):
    for typed in (TYPED, TYPED | {"sentence_id": 1}):
        assert visiting(app, "root").post("/live/view", json=typed).json["view"]["offered"]
        assert ana.post("/live/view", json=typed).json["view"]["offered"] == []
        assert ana.post("/live/view", json=typed | {"complete": True}).status_code == 400
    trial = {"text": "old boats", "token_style": "ud"}
    assert ana.post("/playground/parse", json=trial).status_code == 403


def test_the_corpus_opens_again_when_the_last_blind_batch_is_finished(app, project, ana):
    enrol(project, "cai", "annotator")
    idle = visiting(app, "cai")
    for layer in ("gfl", "ud"):
        project.tab(layer, by=person(project, "ana")).save(state="skipped")
    for url in ("/corpora/1", "/sentences/2/sheets"):
        assert [client.get(url).status_code for client in (ana, idle)] == [403, 403]
    assert idle.get("/sentences/1/sheets").status_code == 403
    project.tab("ud", by=person(project, "ben")).save(state="skipped")
    assert TELLTALE in ana.get("/sentences/1/sheets").text


def test_a_question_reaches_the_reviewer_and_its_answer_the_blind(app, ana):
    root = visiting(app, "root")
    ana.post("/sentences/1/questions", json="Is it a name?")
    skip = {"text": "", "state": "skipped", "tokenisation_id": 1, "sitting": "s", "reason": "Odd"}
    for _sent_twice in range(2):
        ana.post("/sentences/1/layers/ud", json=skip)
    assert "2 questions or skips" in root.get("/").text
    assert "Is it a name?" in root.get("/corpora/1/questions").text
    root.post("/corpora/1/questions/2", data={"answer": "No, plain boats."})
    assert "Is it a name?" not in root.get("/corpora/1/questions").text
    assert "No, plain boats." in ana.get("/").text
    said = [remark["text"] for remark in ana.get("/sentences/1/sheets").json["comments"]]
    assert said == ["Is it a name?", "Odd", "No, plain boats."]
