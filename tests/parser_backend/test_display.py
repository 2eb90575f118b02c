import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

from parser_backend import Annotation, InputError, Item, Sentence, draw, get_layer, score
from tests.support.treebanks import FERRY, HARBOUR_FILE, MUSSELS

NOTEBOOK = Path(__file__).parents[2] / "examples" / "notebook.ipynb"


def gfl(words, text):
    sentence = Sentence.from_forms(words.split())
    return Item(sentence, (Annotation("gfl", get_layer("gfl").read(text, sentence).value),))


def test_a_repr_is_short_whatever_the_sentence():
    item = gfl("goats climb " + "and climb " * 90, "goats > climb~1")
    assert repr(item) == "<Item 'goats climb and climb and climb and climb and …' with gfl>"
    assert repr(item.annotations[0]).startswith("<Annotation gfl of 'goats climb and")
    assert repr(Item(Sentence("中" * 90))) == f"<Item '{'中' * 46} …'>"


def test_the_networkx_graph_has_the_words_their_features_and_the_edges():
    graph = MUSSELS.to_networkx()
    rows = MUSSELS.annotation("ud").value.words
    for number, row in enumerate(rows):
        head = f"w{row.head - 1}" if row.head else "root"
        assert graph[head][f"w{number}"][0]["label"] == row.deprel
        assert graph.nodes[f"w{number}"]["upos"] == row.upos
        assert graph.nodes[f"w{number}"]["label"] == MUSSELS.sentence.words[number]


def test_an_annotation_is_drawn_over_the_words_of_the_item_that_it_is_taken_from():
    goats = gfl("goats climb", "goats > climb")
    cats = replace(goats, sentence=Sentence.from_forms(["cats", "climb"]))
    assert b">cats<" in draw(cats.annotations[0])
    assert b">goats<" in draw(goats.annotations[0])
    assert cats.annotations == goats.annotations


@pytest.mark.parametrize(
    ("subject", "layer", "message"),
    [
        (FERRY.with_annotation(Annotation("gfl", None)), None, "name one .* `ud`, `gfl`"),
        (FERRY.with_annotation(Annotation("gfl", None)), "gfl", "cannot be read"),
        (FERRY, "amr", "no annotation on `amr`"),
        (Annotation("ud", FERRY.annotation("ud").value), None, "no sentence"),
    ],
)
def test_what_cannot_be_drawn_is_refused_with_the_cause(subject, layer, message):
    with pytest.raises(InputError, match=message):
        draw(subject, layer)


def test_a_notebook_shows_markup_as_text_and_survives_an_unreadable_annotation():
    item = gfl("<script> runs", "(unclosed")
    assert "&lt;script&gt;" in item._repr_html_()
    assert "unreadable" in item._repr_html_()
    assert item.annotations[0]._repr_svg_() is None


def test_scores_count_what_differs_and_a_missing_sentence_is_logged(caplog):
    gold = [gfl("a b c", "a > b** < c"), gfl("d e", "d > e**")]
    assert set(score(gold, gold)["gfl"].values()) == {1}
    assert min(score(gold, gold[:1])["gfl"].values()) < 1
    assert "counted as wrong: 1" in caplog.text


def test_drawing_and_scoring_load_nothing_of_the_application():
    script = (
        "import sys; from parser_backend import draw, read, score;"
        f" items = list(read({str(HARBOUR_FILE)!r})); score(items, items);"
        " print(draw(items[0], format='pdf')[:4].decode(), *sys.modules)"
    )
    printed = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert printed[0] == "%PDF"
    assert not {"annotator", "flask", "sqlalchemy", "onnxruntime"} & set(printed)


def test_the_example_notebook_runs_and_shows_pictures(tmp_path):
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    shown = [out.get("data", {}) for cell in notebook.cells for out in cell.get("outputs", [])]
    assert any(data.get("text/html", "").count("<img") == 2 for data in shown)
    assert any(">ferry<" in data.get("image/svg+xml", "") for data in shown)
    assert r"\depedge" in (tmp_path / "ferry.tex").read_text()
