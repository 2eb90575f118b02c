import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from annotator.cli import main
from tests.support.spans import LEXICAL, MOOD, VIS, entries_in, groups


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("gold.conllulex").write_text(LEXICAL)
    Path("found.vis").write_text(VIS.replace("~", " "))
    Path("mood.toml").write_text(MOOD)


def run(line, status=0, input=None):
    result = CliRunner().invoke(main, line.split(), input, catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result.stdout if status == 0 else result.stderr


def test_a_scheme_is_added_listed_shown_and_removed():
    assert "import a file first" in run("scheme add bank mood.toml", 1)
    run("import bank gold.conllulex --no-parse")
    run("scheme add bank mood.toml")
    assert run("scheme list bank") == "mood\t2 labels on sentences\n"
    assert 'angry = {description = "", key = "a"}' in run("scheme show bank own-mood")
    assert "choose from mood" in run("scheme remove bank moods", 1)
    run("scheme remove bank mood")
    assert run("scheme list bank") == ""


def test_link_f1_is_in_the_table_and_in_the_json():
    scores = json.loads(run("score gold.conllulex found.vis --json"))
    assert scores["mwe"]["links"] == pytest.approx(5 / 6)
    rows = map(str.split, run("score gold.conllulex found.vis").splitlines())
    assert ["mwe", "links", "83.33"] in rows


@pytest.mark.parametrize(
    ("name", "layer", "due"),
    [
        ("iob", "entities", "34 LOC"),
        *((name, "mwe", "34 strong") for name in ("mwe", "cupt", "conllulex")),
    ],
)
def test_text_is_parsed_into_each_format(name, layer, due):
    found, [item], _ = entries_in(
        run(f"parse - --to {name} --add-ids", input="We live in New York.")
    )
    assert (found, item.annotation(layer).predicted) == (name, True)
    assert item.annotation(layer).value == groups(due)
