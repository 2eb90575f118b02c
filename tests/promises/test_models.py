"""A model that a release trained holds copies of that release's weights, which git still has."""

import io
import subprocess
import tarfile
from pathlib import Path

import pytest

from parser_backend import Parser
from parser_backend.layers.ud.value import Row, UdAnalysis
from tests.parser_backend.training.examples import PAIRS, item, predicted, sentence, trained

RELEASES = {"0.1.0": "e34c2cb"}
WEIGHTS = "parser_backend/model/weights"
LAYERS = {"gfl", "ud", "tags", "frames", "amr", "mwe", "supersenses", "entities", "semdep", "trees"}


@pytest.fixture(scope="module", params=RELEASES)
def model(request, tmp_path_factory):
    command = ["git", "archive", f"{RELEASES[request.param]}:{WEIGHTS}"]
    archive = subprocess.run(command, cwd=Path(__file__).parents[2], capture_output=True)
    if archive.returncode:
        pytest.skip("this checkout lacks the release's commit")
    folder = tmp_path_factory.mktemp("released")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    return folder


def test_it_splits_text_and_predicts_every_layer(model):
    _, parsed = Parser(model).parse("It rained. The boy wants to buy a house in Oslo.")
    values = {each.layer: each.value for each in parsed.annotations}
    assert (set(values), parsed.problems) == (LAYERS, ())
    *heads, of_oslo, _ = (row.head for row in values["ud"].words)
    assert (heads, of_oslo in (5, 7)) == ([2, 3, 0, 5, 3, 7, 5, 9], True)
    assert {"want-01", "buy-01", "boy", "city"} <= {
        x.concept for x in values["amr"].instances.values()
    }
    assert {"Desiring", "Commerce_buy"} <= {each.frame for each in values["frames"].instances}
    assert [group.label for group in values["entities"]] == ["LOC"]


def test_it_completes_and_is_trained_further(model, tmp_path):
    rows = UdAnalysis((Row(head=2, deprel="hunter"), *[Row()] * 4))
    items = [item(sentence(*pair), ud=rows, amr="(p / pursue-77~e.1)") for pair in PAIRS]
    [kept] = Parser(model).annotate(items[:1], ["ud"], keep=True)
    assert [row.deprel for row in kept.annotation("ud").value.words[:2]] == ["hunter", "root"]
    tuned = trained(tmp_path, items, start=str(model), epochs=30)
    words = sentence("cats", "dogs")
    assert "pursue-77" in {
        node.concept for node in predicted(tuned, "amr", words).instances.values()
    }
    assert predicted(tuned, "ud", words).words[0].deprel == "hunter"
    assert predicted(tuned, "frames", words) == predicted(model, "frames", words)
