"""`annotator train --corpus`, with the real model."""

import re

import pytest
from click.testing import CliRunner

from annotator.cli import main
from annotator.home import Home
from annotator.models.training_run import Recorder
from tests.support.own_labels import HELD_OUT, TEXTS, iob


def run(*arguments, input=None):
    return CliRunner().invoke(main, list(map(str, arguments)), input, catch_exceptions=False)


def train(*options):
    return run("train", "--corpus", "Herd", *options)


@pytest.fixture
def _herd():
    assert run("import", "Herd", "-", "--no-parse", input=iob()).exit_code == 0


pytestmark = pytest.mark.usefixtures("_herd")


def test_an_interrupted_training_is_resumed_scored_and_left_unused(monkeypatch):
    def interrupt(self, layer, point):
        if point.share > 0.4:
            raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(Recorder, "measure", interrupt)
        stopped = train("--epochs", 50, "--threads", 1)
    assert (stopped.exit_code, "was cancelled" in stopped.stderr) == (1, True)
    run("import", "Herd", "-", "--no-parse", input=iob(["The sheep sleep ."], "LATER"))

    done = train("--resume")
    assert f"Entities on {len(TEXTS) - HELD_OUT} sentences" in done.stderr
    assert re.match(
        rf"Entities, {HELD_OUT} held-out sentences +sembank-en-2 +herd-1\n", done.stdout
    )
    assert re.search(r"\n  labelled +0\.0 +100\.0\n", done.stdout)
    home = Home.from_environment().folder
    assert list((home / "trainings").iterdir()) == []
    assert "no unfinished training" in train("--resume").stderr

    text = "The cats chase the dogs."
    parsed = run("parse", "-", "--to", "iob", "--model", "herd-1", input=text)
    assert "cats\tB-ANIMAL" in parsed.stdout
    run("import", "Herd", "-", input="The dogs chase the yaks.")
    exported = run("export", "Herd", "--to", "iob", "--source", "parser").stdout
    assert ("yaks" in exported, "ANIMAL" in exported) == (True, False)

    further = train("--start", "herd-1", "--epochs", 1)
    assert "herd-2" in further.stdout
    assert re.search(r"\n  labelled +0\.0 +(100|9\d)\.\d\n", further.stdout)


@pytest.mark.parametrize(
    ("options", "status", "message"),
    [
        (["--layers", "ud"], 1, "no final UD annotation outside its dev and test splits"),
        (["--layers", "trees"], 1, "layer `trees`"),
        (["--start", "herd-9"], 1, "model `herd-9`"),
        (["--start", "."], 1, "A model is a folder written by"),
        (["--recall-cost", "nan"], 1, "recall cost must be from 0 to 20"),
        (["--resume", "--self-train"], 2, "--self-train cannot be changed"),
        (["--only", "amr"], 2, "--only goes only with --data"),
        (["--data", "."], 2, "either a corpus"),
    ],
)
def test_a_wrong_call_is_explained(options, status, message):
    result = train(*options)
    assert (result.exit_code, message in result.stderr) == (status, True), result.stderr


def test_a_failure_names_its_cause(tmp_path):
    result = train("--encoder", tmp_path)
    assert result.exit_code == 1
    assert f"`herd-1` failed: the encoder `{tmp_path}` cannot be loaded" in result.stderr
