import json
import random

import pytest
from click.testing import CliRunner

from annotator.cli import main
from parser_backend.layers.amr import smatch
from tests.support.sembanks import ORCHARD, tangle

RAIN = "# ::id 1\n# ::snt Rain-clouds gather.\n(g / gather-03 :ARG0 (c / cloud))\n\n"
SNOW = "# ::id 2\n# ::snt It snows.\n(s / snow-01)\n\n"


@pytest.fixture
def score(tmp_path):
    def run(gold, predicted, *options):
        paths = tmp_path / "gold.amr", tmp_path / "predicted.amr"
        for path, text in zip(paths, (gold, predicted), strict=True):
            path.write_text(text, encoding="utf-8")
        arguments = ["score", *map(str, paths), *options]
        return CliRunner().invoke(main, arguments, catch_exceptions=False)

    return run


def smatch_of(result):
    return json.loads(result.stdout)["amr"]["smatch"]


def test_a_file_scores_1_against_itself(score):
    metrics = ["smatch", "proven", "concepts", "roles", "names", "negation", "reentrancies"]
    result = score(ORCHARD, ORCHARD, "--json")
    assert json.loads(result.stdout) == {"amr": dict.fromkeys(metrics, 1)}
    assert (result.exit_code, result.stderr) == (0, "")


def test_the_table_gives_precision_and_recall(score):
    table = score(RAIN, RAIN.replace(" :ARG0 (c / cloud)", "")).stdout
    assert table.split("\n")[1].split() == ["amr", "smatch", "100.00", "50.00", "66.67"]


@pytest.mark.parametrize(
    "predicted",
    [
        SNOW + RAIN,
        SNOW.replace("id 2", "id 1") + RAIN.replace("id 1", "id 2"),
        "# ::tok rain @-@ clouds gather .\n(g / gather-03 :ARG0 (c / cloud))\n" + SNOW,
        SNOW + RAIN.replace("gather.", "gathered."),
        "# ::id 2\n(s / snow-01)\n# ::id 1\n(g / gather-03 :ARG0 (c / cloud))",
        "(g / gather-03 :ARG0 (c / cloud))\n(s / snow-01)",
    ],
)
def test_graphs_pair_off_by_text_id_or_order(score, predicted):
    assert smatch_of(score(RAIN + SNOW, predicted, "--json")) == 1


def test_a_missing_or_broken_graph_counts_as_wrong_and_shifts_no_other(score):
    missing = score(RAIN + SNOW, SNOW, "--json")
    broken = score(RAIN + SNOW, RAIN.replace("/ cloud", "/") + SNOW, "--json")
    assert smatch_of(missing) == smatch_of(broken) == 2 * 2 / (6 + 2)
    assert "lacks 1 sentence" in missing.stderr
    assert "predicted.amr:3:25: error" in broken.stderr
    assert (missing.exit_code, broken.exit_code) == (0, 1)


@pytest.mark.parametrize(
    ("predicted", "complaint"),
    [
        (SNOW.replace("id 2", "id 1"), "share no sentence"),
        ("(r / rain-01)\n(s / snow-01)", "the gold has 1 and the other 2"),
    ],
)
def test_files_that_cannot_be_paired_are_refused(score, predicted, complaint):
    result = score(RAIN, predicted)
    assert result.exit_code == 1
    assert complaint in result.stderr


def test_the_fallback_is_reported(score, monkeypatch):
    monkeypatch.setattr(smatch, "MOST_LINKS", 0)
    gold, predicted = (f"{tangle(random.Random(seed), 7)}\n\n(s / snow-01)" for seed in (1, 2))
    result = score(gold, predicted, "--json")
    assert json.loads(result.stdout)["amr"]["proven"] == 0.5
    assert "1 pair of graphs" in result.stderr
