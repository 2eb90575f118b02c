import json
import re
from html import unescape

import pytest

from tests.support.plugins import chain
from tests.support.projects import everything_in


def tree(text, *arcs):
    rows = enumerate(zip(text.split(), map(str.split, arcs), strict=True), 1)
    lines = (f"{n}\t{w}\t_\t_\t_\t_\t{head}\t{label}\t_\t_\n" for n, (w, (head, label)) in rows)
    return "".join(lines) + "\n"


GOLD = tree("The goat sleeps .", "2 det", "3 nsubj", "0 root", "3 punct") + tree(
    "The dog barks .", "2 det", "3 obj", "0 root", "3 punct"
)


def part(client, url):
    *_, last = map(json.loads, client.get(url).text.splitlines())
    return last["part"]


def prose(html):
    return " ".join(unescape(re.sub(r"<[^>]+>", " ", html)).split())


def follow(client, html, words):
    links = re.findall(r'<a href="([^"]+)">(.*?)</a>', html, re.DOTALL)
    [url] = [unescape(url) for url, text in links if words in prose(text)]
    return part(client, unescape(re.search(r'data-url="([^"]+)"', client.get(url).text)[1]))


@pytest.fixture
def models(project):
    project.add(GOLD, "gold")
    return f"/corpora/{project.corpus.id}/models"


def test_scores_count_shared_sentences_and_follow_a_correction(client, project, models):
    assert "has not predicted 2 finished sentences" in prose(part(client, f"{models}/scores?on=ud"))
    project.add(GOLD.replace("obj", "nsubj"), "a", model="close")
    project.add(chain(["The", "goat", "sleeps", "."]), "b", "conllu", model="chain")
    before = everything_in(project.store)

    def las(query=""):
        html = part(client, f"{models}/scores?on=ud{query}")
        head, *rows = (prose(row).split() for row in re.findall(r"<tr>.*?</tr>", html, re.DOTALL))
        return {row[0]: (row[1], row[head.index("LAS")]) for row in rows}

    assert las() == {"close": ("1", "100.0"), "chain": ("1", "0.0")}
    assert las("&all=1") == {"close": ("2", "87.5"), "chain": ("1", "0.0")}
    assert everything_in(project.store) == before
    tab = project.tab("ud", 1)
    tab.done(tab.layer_state.start.text.replace("obj", "nsubj"))
    assert las("&all=1")["close"] == ("2", "100.0")


def test_a_confusion_and_a_dispute_lead_to_their_sentence(client, project, models):
    client.post(f"{models}/compare", data={"name": project.parser.name})
    project.parse()
    scores = part(client, f"{models}/scores?on=ud")
    for link in ("relation: obj taken for nsubj", "confidently disputes 1 finished sentence"):
        listed = follow(client, scores, link)
        assert "The <mark>dog</mark> barks" in listed
        assert "annotated obj , predicted nsubj" in prose(listed)
        assert "goat" not in listed


def test_a_refused_model_is_explained_in_the_form_as_it_was_typed(client, models, tmp_path):
    form = {"kind": "folder", "name": "mine", "folder": str(tmp_path / "nowhere")}
    answer = client.post(f"{models}/add", data=form)
    assert answer.status_code == 400
    assert "A model is a folder written by" in answer.text
    assert f'value="{form["folder"]}"' in answer.text


@pytest.mark.usefixtures("plugins")
@pytest.mark.parametrize(
    ("names", "message"),
    [(["hen"], "which nothing provides"), (["egg"], "provide no layer"), ([], "at least one")],
)
def test_plugins_are_tried_when_they_are_added(client, models, names, message):
    form = {"kind": "plug-in", "name": "mine", "plugins": names, "seconds": "5"}
    assert message in client.post(f"{models}/add", data=form).text


@pytest.mark.parametrize("path", ["/scores", "/findings", "/sentences"])
def test_an_unknown_layer_is_named(client, models, path):
    answer = client.get(f"{models}{path}?on=du")
    assert (answer.status_code, "no layer `du`" in answer.json["error"]) == (400, True)


def test_predicting_the_finished_sentences_stays_on_their_layer(client, models, parser):
    action = re.search(r'action="([^"]+)"', part(client, f"{models}/scores?on=ud"))[1]
    assert client.post(action, data={"name": parser.name}).location == f"{models}?on=ud"
