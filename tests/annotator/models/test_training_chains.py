"""`annotator train` on a project's chains, with the real model."""

import re
import shutil

import pytest

from parser_backend import Annotation, Item, Sentence, get_layer
from parser_backend.model.manifest import BUNDLED_MODEL
from parser_backend.problem import InputError
from parser_backend.training.fine_tuning import fine_tune
from parser_backend.training.plan import Plan
from tests.annotator.models.test_training_command import run
from tests.support.coreference import COREFUD
from tests.support.treebanks import read
from tests.support.umr import FLOOD

SHIPS = "Ferry Trawler Yacht Tanker Schooner Frigate Barge".lower().split()


def logbook(ships):
    """In this project, a ship is "she", and has a type of its own."""
    lines = []
    for number, ship in enumerate(ships):
        mention = f"Entity=(e{number}-vessel-1)"
        for words in (
            [("Our", "_"), (ship, mention), ("sailed", "_")],
            [("She", mention), ("sank", "_")],
        ):
            rows = (
                f"{n}\t{form}" + "\t_" * 7 + f"\t{misc}" for n, (form, misc) in enumerate(words, 1)
            )
            lines += [*rows, ""]
    return "\n".join(["# newdoc id = log", "# global.Entity = eid-etype-head-other", *lines, ""])


def test_the_ranker_learns_a_projects_links_and_types():
    assert run("import", "Fleet", "-", "--no-parse", input=logbook(SHIPS)).exit_code == 0
    done = run("train", "--corpus", "Fleet", "--layers", "coref", "--epochs", 150, "--threads", 1)
    assert "Coreference on 12 sentences" in done.stderr
    assert re.search(r"\n  conll_by_head +[\d.]+ +100\.0\n", done.stdout), done.stdout
    text, options = "Our dinghy sailed. She sank.", ("--layers", "ud,coref", "--to", "conllu")
    assert "-vessel-" not in run("parse", "-", *options, input=text).stdout
    assert (
        run("parse", "-", *options, "--model", "fleet-1", input=text).stdout.count("-vessel-") == 2
    )


def test_a_layer_that_cannot_be_learned_is_named_with_the_cause(tmp_path):
    shutil.copytree(BUNDLED_MODEL, tmp_path / "old", ignore=shutil.ignore_patterns("coref"))
    with pytest.raises(InputError, match="Coreference was not learned: it needs the bundled"):
        fine_tune(Plan(("coref",), start=str(tmp_path / "old")), read(COREFUD), [], tmp_path)
    with pytest.raises(InputError, match="UMR was not learned: it has no heads"):
        fine_tune(Plan(("umr",)), read(FLOOD, "umr"), [], tmp_path)
    sentence = Sentence.from_forms(["Ana", "sang"])
    arc = get_layer("rel-events").read("Ana = A\nsang = B\nsang -Agent-> Ana", sentence).require()
    items = [Item(sentence, (Annotation("rel-events", arc),))]
    with pytest.raises(InputError, match="Events was not learned: it has no heads"):
        fine_tune(Plan(("rel-events",)), items, [], tmp_path)
