import os
import signal
import subprocess
import sys
from collections import deque
from contextlib import closing, nullcontext

from annotator.models.preannotation import FIRST_BATCH, ParseProgress, parse_all, progress
from annotator.store.tables import Corpus
from parser_backend.layers import get_layer
from tests.support.projects import Project, everything_in
from tests.support.tasks import parse_queued
from tests.support.treebanks import HARBOUR

LINES = "".join(f"Boat {number} leaks.\n" for number in range(30))


def progress_of(project):
    with project.store.reading() as session:
        return progress(session, session.get_one(Corpus, project.corpus.id))


def request(project, text):
    deque(project.importing(text, format="lines", parse=True))


def test_the_first_sentences_can_be_opened_while_the_rest_wait(project):
    request(project, LINES)
    with closing(parse_all(project.store, project.parser, project.corpus.id)) as batches:
        next(batches)
    assert progress_of(project) == ParseProgress(30, 30 - FIRST_BATCH, 0)
    assert project.open(0).states["ud"].start.author == project.parser.name
    assert project.open(29).awaits_parser
    project.parse()
    assert progress_of(project).waiting == 0
    assert project.open(29).states["ud"].stage == "predicted"


def test_only_the_layers_that_a_file_did_not_bring_are_filled(project):
    project.add(HARBOUR, "harbour.conllu", parse=True)
    assert [state for _, state, _ in project.revisions("ud")] == ["done"]
    assert [state for _, state, _ in project.revisions("gfl")] == ["predicted"]


def test_a_batch_that_another_worker_finishes_first_is_not_stored_twice(project, monkeypatch):
    """As when the first has lost its lock, with its connection."""
    monkeypatch.setattr(project.store, "holding", lambda *_, **__: nullcontext(True))
    request(project, "Boats leak.\n")
    with project.meanwhile(project.parse):
        project.parse()
    assert len(project.revisions("ud")) == 1


def test_a_failure_on_one_sentence_costs_no_other_and_shifts_none(project, monkeypatch):
    layer = get_layer("ud")
    predict = layer.predict

    def failing(scores, sentence, fixed):
        return predict(None if "Gulls" in sentence.words else scores, sentence, fixed)

    monkeypatch.setattr(layer, "predict", failing)
    project.add("Boats leak.\nGulls beg.\nGoats climb.\n", format="lines", parse=True)
    assert progress_of(project) == ParseProgress(3, 0, 1)
    assert project.open(1).parser_failure
    assert project.revisions("ud", 1) == []
    assert "1\tGoats\tgoat\t" in project.revisions("ud", 2)[0][2]


def test_another_language_starts_from_the_multilingual_model(store, parser, renderer):
    project = Project(store, parser, renderer, language="fr")
    project.add("Les bateaux fuient. Les mouettes mendient.", format="text", parse=True)
    opened = project.open(1)
    assert opened.sentence.words == ("Les", "mouettes", "mendient", ".")
    assert not opened.awaits_parser
    assert {layer_state.stage for layer_state in opened.states.values()} == {"predicted"}
    assert project.revisions("ud", 1)[0][0] == "sembank-mul-1"


KILLED_ONCE_SHOWN = """
import os, signal
from annotator.cli import main
from annotator.corpus.imports import importer
from annotator.models import preannotation
preannotation.REQUESTS_AT_A_TIME = 2
importer.request_the_rest = lambda *_: os.kill(os.getpid(), signal.SIGKILL)
main(["import", "trial", "-", "--from", "tokens"])
"""


def test_a_worker_asks_for_the_rest_of_an_import_that_was_killed_once_shown(project):
    text = "".join(f"Goats eat {n} maps\n" for n in range(5))
    home, command = project.store.home, [sys.executable, "-c", KILLED_ONCE_SHOWN]
    place = {"ANNOTATOR_HOME": str(home.folder), "ANNOTATOR_DB": home.database_url or ""}
    killed = subprocess.run(command, input=text, text=True, env=os.environ | place)
    assert killed.returncode == -signal.SIGKILL
    assert (len(project.ids), len(everything_in(project.store)["parse_requests"])) == (5, 2)
    assert [parse_queued(project.store), parse_queued(project.store)] == [5, 0]
