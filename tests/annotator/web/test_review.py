import json
import re
from html import unescape

import pytest

from annotator.store.status import Stage
from tests.support.disputes import annotate
from tests.support.projects import everything_in

CASE = "/sentences/1/adjudication/gfl"
ROWS = "1\ta\t_\tX\t_\t_\t{}\t_\t_\n2\tb\t_\tX\t_\t_\t{}\t_\t_\n3\tc\t_\t{}\t_\t_\t0\troot\t_\t_"
DISPUTES = {
    "gfl": ("a > b > c", "[a b] > c"),
    "ud": (ROWS.format("2\tdet", "3\tobj", "VERB"), ROWS.format("3\tobj", "1\tdet", "NOUN")),
    "frames": ("b = Motion\n  Theme: a", "b = Motion\n  Goal: a\n  Theme: DNI\nc = Place"),
    "amr": ("(b / go-02 :ARG0 (a / boy))", "(x / go-01 :ARG1 (y / boy) :polarity -)"),
    "mwe": ("a_b c", "a b_c"),
    "supersenses": ("a = n.PERSON", "a = n.ANIMAL"),
    "entities": ("a b = PER", "a = PER\nc = LOC"),
    "semdep": ("b top ARG1: a", "c top ARG2: a"),
    "trees": ("(S (NP (DT a) (NN b)) (VB c))", "(S (DT a) (VP (VB b) (VB c)))"),
    "tags": ("a/N b/V c/N", "a/N b/N c/N"),
}


def setup_of(page):
    return json.loads(re.search(r'id="setup">(.*?)</script>', page.text, re.DOTALL)[1])


def figures(client, url):
    *_, last = client.get(url.replace("/agreement", "/agreement/figures")).text.splitlines()
    return json.loads(last)["part"]


def links(html, pattern):
    return [unescape(url) for url in re.findall(r'href="([^"]+)"', html) if pattern in url]


@pytest.mark.parametrize("layer", DISPUTES)
def test_every_layer_goes_from_agreement_to_a_final_annotation(client, project, layer):
    annotate(project, "a b c", layer, ann=DISPUTES[layer][0], bob=DISPUTES[layer][1])
    before, url = everything_in(project.store), f"/sentences/1/adjudication/{layer}"
    overall = figures(client, f"/corpora/1/agreement?on={layer}")
    assert "1 shared sentence" in overall
    for lead in ("aspect=", "first="):
        assert url in figures(client, links(overall, lead)[0])
    assert url in client.get("/corpora/1/adjudication").text

    setup = setup_of(client.get(url))
    asked = {"versions": [version["id"] for version in setup["versions"]]}
    undecided = client.post(f"{url}/outcome", json=asked).json
    assert (undecided["problems"], "provisional" in undecided["svg"]) == ([], True)
    drawn = {part["difference"] for part in undecided["parts"] if part["edges"] or part["nodes"]}
    assert drawn == set(range(len(setup["questions"]))) != set()
    decided = client.post(f"{url}/outcome", json=asked | {"choices": {n: [1] for n in drawn}}).json
    assert "provisional" not in decided["svg"]
    assert everything_in(project.store) == before

    assert client.post(url, json=asked | {"text": decided["text"]}).json == {"stage": "done"}
    assert [author for author, *_ in project.revisions(layer)] == ["ann", "bob", "me"]
    assert url not in client.get("/corpora/1/adjudication").text
    assert figures(client, f"/corpora/1/agreement?on={layer}") == overall
    assert client.get(url).status_code == 302


def test_choices_that_make_a_cycle_are_shown_at_once_and_cannot_be_final(client, project):
    annotate(project, "a b c d", ann="a > b > c < d", bob="b > a > c\nd > a")
    asked = {"versions": [1, 2], "choices": {0: [0], 1: [1]}}
    outcome = client.post(f"{CASE}/outcome", json=asked).json
    assert ["cycle" in problem["message"] for problem in outcome["problems"]] == [True]
    refused = client.post(CASE, json={"versions": [1, 2], "text": outcome["text"]})
    assert refused.status_code == 400
    assert refused.json["error"].startswith("this cannot be final: there is a cycle")
    assert len(project.revisions()) == 2


def test_a_version_that_came_meanwhile_is_not_superseded_unseen(client, project):
    annotate(project, "a b", ann="a > b", bob="a < b", cy="[a b]")
    assert client.post(CASE, json={"versions": [1, 2], "text": "a > b"}).json["stage"] == "disputed"
    assert [v["author"] for v in setup_of(client.get(CASE))["versions"]] == ["cy", "me"]


@pytest.mark.parametrize(
    ("asked", "cause"),
    [
        ({"versions": [1]}, "two or more finished annotations"),
        ({"versions": [1, 1]}, "two or more finished annotations"),
        ({"versions": [1, 3]}, "of this sentence"),
        ({"choices": {9: [0]}}, "no difference 9"),
        ({"merge": [-1]}, "no difference -1"),
        ({"choices": {0: [2]}}, "no version 2"),
        ({"edited": {"text": "a >", "choices": {}}}, "mend the text first"),
    ],
)
def test_a_bad_request_names_its_cause(client, project, asked, cause):
    annotate(project, "a b", ann="a > b", bob="a < b")
    annotate(project, "c d", ann="c > d")
    assert cause in client.post(f"{CASE}/outcome", json={"versions": [1, 2]} | asked).json["error"]


def test_a_ruling_on_old_tokens_is_refused(client, project):
    annotate(project, "a b", ann="a > b", bob="a < b")
    project.edit_tokens("retype", 1, 1, "c")
    refused = client.post(CASE, json={"versions": [1, 2], "text": "a > b"})
    assert "tokens have been changed" in refused.json["error"]


def test_all_that_is_compatible_merges_in_one_step(client, project):
    annotate(project, "the cat purrs", ann="the > cat", bob="(the cat) > purrs**")
    annotate(project, "a b", ann="a > b", bob="a < b")
    assert client.get("/corpora/1/adjudication").text.count(">compatible<") == 1
    page = client.post("/corpora/1/adjudication/gfl/mergers", follow_redirects=True)
    assert "Merged the annotations of 1 sentence." in page.text
    assert [project.tab(number=n).layer_state.stage for n in (0, 1)] == [Stage.DONE, Stage.DISPUTED]
    assert project.tab().layer_state.view.measures["promiscuity"] == 1
    assert client.post("/corpora/1/adjudication/ud/mergers").status_code == 400


def test_names_and_words_stay_text(client, project):
    annotate(project, "<i>a</i> b", "entities", **{"<i>x</i>": "b = PER", "<i>y</i>": ""})
    overall = figures(client, "/corpora/1/agreement?on=entities")
    pages = [overall, figures(client, links(overall, "first=")[0])]
    pages += (client.get(u).text for u in ("/corpora/1/adjudication", CASE[:-3] + "entities"))
    assert ["<i>" in page for page in pages] == [False] * 4
    assert "&lt;i&gt;x" in overall


def test_tweebank_has_its_agreement_and_its_queue(client, project, data):
    project.add((data / "tweebank" / "annotations.jsonl").read_bytes())
    overall = figures(client, "/corpora/1/agreement")
    assert "158 shared sentences, 26 annotators" in overall
    assert re.search(r"softComPrec .*?</th>\s*<td[^>]*><b>([\d.]+)", overall)[1] == "0.67"
    assert "People differ on 138 sentences" in client.get("/corpora/1/adjudication").text


def test_an_empty_queue_leads_to_the_layer_that_still_waits(client, project):
    annotate(project, "a b c", ann="a > b > c", bob="[a b] > c")
    assert "Go on with GFL" in client.get("/corpora/1/adjudication?on=ud").text
