import os
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from parser_backend import Annotation, InputError, Item, Parser, Sentence, get_layer
from parser_backend.model.manifest import BUNDLED_MODEL
from parser_backend.pipeline import plugins as hosting
from parser_backend.pipeline.stages import StagePlan
from tests.support.plugins import chain

ROOT = Path(__file__).parents[3]

pytestmark = pytest.mark.usefixtures("plugins")


def items(*texts):
    return [Item(Sentence.from_forms(text.split())) for text in texts]


def written(item, layer):
    return get_layer(layer).write(item.annotation(layer).value, item.sentence)


def test_the_documented_example_installs_and_runs(tmp_path):
    example, site = ROOT / "examples" / "gazetteer", tmp_path / "example"
    offline = ["--no-index", "--no-deps", "--no-build-isolation", "--no-cache-dir"]
    install = [sys.executable, "-m", "pip", "install", "-q", *offline, "--target", site, example]
    subprocess.run(install, check=True)
    stages = ["--plugin", "gazetteer", "--plugin", "proper-names"]
    run = subprocess.run(
        [sys.executable, "-m", "annotator", "parse", "-", "--to", "iob", *stages],
        input="Marie Curie left Paris for Lisbon, and loved Lisbon.",
        env=os.environ | {"PYTHONPATH": str(site)},
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stderr
    named = [line for line in run.stdout.splitlines() if "\t" in line and line[-2:] != "\tO"]
    assert named == ["Marie\tB-PER", "Curie\tI-PER", "Lisbon\tB-LOC", "Lisbon\tB-LOC"]


@pytest.mark.parametrize("names", [["roots", "chain"], ["chain", "roots"]])
def test_stages_run_in_the_order_of_their_needs(names):
    [item] = Parser(plugins=names).annotate(items("the goat sleeps"), ["gfl"])
    assert [(a.layer, a.author, a.predicted) for a in item.annotations] == [("gfl", "roots", True)]
    assert written(item, "gfl") == "the**"


def test_a_required_layer_is_the_items_own_or_else_the_models():
    [bare] = items("The goat sleeps .")
    value = get_layer("ud").read(chain(bare.sentence.words), bare.sentence).value
    given = [bare, bare.with_annotation(Annotation("ud", value))]
    parser = Parser(plugins=["roots"])
    assert [written(i, "gfl") for i in parser.annotate(given, ["gfl"])] == ["sleeps**", "The**"]
    english = Parser(BUNDLED_MODEL, plugins=["roots"])
    lacking, brought = english.annotate(given, ["gfl"], language="fr")
    assert "`roots` requires it, but the sentence lacks it" in lacking.problems[0].message
    assert written(brought, "gfl") == "The**"


def test_keep_leaves_an_annotation_that_a_plugin_cannot_complete():
    first, second = items("a b", "c d")
    kept = Annotation("ud", get_layer("ud").empty(first.sentence), author="kim")
    parsed = Parser(plugins=["chain"]).annotate([first.with_annotation(kept), second], ["ud"], True)
    assert [item.annotation("ud").author for item in parsed] == ["kim", "chain"]


@pytest.mark.parametrize(
    ("names", "message"),
    [
        (["hen"], "`hen` requires `eggs`, which nothing provides"),
        (["hen", "egg"], "wait for each other: .*`hen` requires `eggs` from `egg`"),
        (["absent"], "`absent` cannot be loaded.*No module named 'no_such_package'"),
        (["mute"], "`mute` cannot be loaded.*`provides`"),
        (["chain", "other-chain"], "`chain` and `other-chain` both provide `ud`"),
        (["chian"], "no plug-in `chian`: choose from .*chain"),
    ],
)
def test_stages_that_cannot_run_are_refused_before_any_sentence(names, message):
    with pytest.raises(InputError, match=message):
        Parser(plugins=names).annotate([], ["gfl"])


def test_a_plugin_that_never_loads(monkeypatch):
    monkeypatch.setattr(hosting, "SECONDS_TO_START", 1)
    with pytest.raises(
        InputError, match="`sleeper` cannot be loaded: it gave no answer within 1 s"
    ):
        Parser(plugins=["sleeper"]).parse("Hi")


@pytest.mark.parametrize(
    ("word", "cause"),
    [
        ("hang", "gave no answer within 2 s"),
        ("crash", "crashed"),
        ("raise", "failed: KeyError: 'no such word' (plugins.py, line"),
        ("flood", "sent more than 4 MB"),
        ("drop", "returned the wrong number of sentences"),
        ("garble", "gave an invalid annotation"),
    ],
)
def test_a_fault_costs_only_its_sentence_and_leaves_no_process(word, cause):
    others = set(psutil.Process().children())
    plan = StagePlan(["ud"], hosting.plugin_stages([hosting.Plugin("chain", seconds=2)]))
    before, failed, after = plan.annotate(items("a b", word, "c d e"))
    assert (written(before, "ud"), written(after, "ud")) == (chain("ab"), chain("cde"))
    assert failed.annotations == ()
    assert f"`chain` {cause}" in failed.problems[0].message
    assert len(set(psutil.Process().children()) - others) == 1
