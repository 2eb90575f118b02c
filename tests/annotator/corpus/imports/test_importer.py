import json

import pytest

from annotator.store.conventions import conventions_of, put_label_set
from parser_backend import InputError
from parser_backend.layers.base import LabelSet
from tests.support.projects import anno, everything_in
from tests.support.treebanks import HARBOUR

MANY = "".join(anno(f"boat {n}", f"{n} > boat", f"s{n}") for n in range(900))


def test_annotations_come_in_done_under_the_files_author_or_name(project):
    record = {"id": "t1", "sent": "so tired", "anno": "so > tired", "user": "a1"}
    project.add(json.dumps(record), "dump.jsonl")
    project.add(anno("so tired", "tired**", "t1"), "more.anno")
    assert project.revisions() == [("a1", "done", "so > tired"), ("more.anno", "done", "tired**")]


def test_a_file_imported_twice_is_noticed_however_it_was_saved(project):
    project.add("Boats leak.\nGulls beg.\n", "a.txt", "lines")
    twice = project.add("Boats leak.\r\nGulls beg.".encode("utf-16"), "b.txt", "lines")
    assert twice.headline() == "b.txt was already imported as a.txt: nothing was added"
    assert len(project.ids) == 2
    project.add("Boats leak.\nGulls beg.\n", "a.txt", "lines", again=True)
    assert len(project.ids) == 4


def test_equal_text_alone_never_merges(project):
    project.add("Thanks!\nThanks!\n", format="lines")
    assert len(project.ids) == 2


def test_a_known_id_with_the_same_words_adds_a_layer(project):
    project.add(HARBOUR)
    summary = project.add(anno("The ferry did n't stop at the pier .", "The > ferry", "harbour-1"))
    assert (summary.sentences, summary.matched) == (0, 1)
    assert [layer_state.stage for layer_state in project.open().states.values()] == ["done", "done"]
    assert project.export("conllu") == HARBOUR


def test_a_second_files_metadata_comes_back_with_its_annotation(project):
    project.add(anno("Ines ordered mussels and Tom soup .", "Ines > ordered", "harbour-2"))
    project.add(HARBOUR)
    assert "# text_pt = A Inês pediu" in project.export("conllu")


def test_a_known_id_with_other_words_is_kept_apart_and_reported(project):
    summary = project.add(anno("old boats", "old > boats") + anno("new boats", "new > boats"))
    assert len(project.ids) == 2
    assert summary.remarks() == ["1 item kept apart from other text with the same id"]
    assert [problem.severity for problem in summary.problems if "`s1`" in problem.message]


def test_a_changed_file_revises_only_what_changed(project):
    project.add(anno("a b", "a > b") + anno("c d", "c > d", "s2"), "work.anno")
    summary = project.add(anno("a b", "a > b") + anno("c d", "d > c", "s2"), "work.anno")
    assert (summary.unchanged, summary.revised) == (1, 1)
    assert [text for *_, text in project.revisions(number=1)] == ["c > d", "d > c"]


def test_an_export_that_comes_back_finds_its_sentences(project):
    project.add("Boats leak. Gulls beg.", parse=True)
    summary = project.add(project.export("conllu", "parser"), "elsewhere.conllu")
    assert (summary.sentences, summary.matched) == (0, 2)
    assert project.export("conllu") == ""


def test_one_malformed_sentence_is_named_by_line_and_costs_no_other(project):
    summary = project.add(HARBOUR.replace("3\tmussels\tmussel\tNOUN\tNNS", "mussels"))
    assert summary.lost == 1
    assert [problem.place.line for problem in summary.problems] == [20]
    assert len(project.ids) == 2


def test_a_faulty_annotation_is_a_draft_whose_problem_is_shown(project):
    summary = project.add(anno("Don't go", "Don > go"))
    assert (summary.drafts, summary.lost, summary.problems[0].place.line) == (1, 0, 6)
    assert project.open().states["gfl"].view.problems[0].fixes == ("Don't",)


def test_a_file_with_nothing_readable_leaves_nothing(project):
    before = everything_in(project.store)
    with pytest.raises(InputError, match="nothing in it can be read as conllu"):
        project.add("1\tonly\ttwo\n", format="conllu")
    assert everything_in(project.store) == before


def test_an_interrupted_import_leaves_no_half_of_a_file(project):
    project.add(anno("boat 0", "boat**", "s0"), "first.anno")
    ids, revisions = project.ids, project.revisions()
    steps = project.importing(MANY, kind="annotator")
    while len(everything_in(project.store)["sentences"]) == 1:
        assert 0 < next(steps).share < 1
    assert (project.ids, project.revisions()) == (ids, revisions)
    steps.close()
    stored = everything_in(project.store)
    assert [len(stored[table]) for table in ("documents", "sentences", "revisions")] == [1, 1, 1]
    assert project.add(MANY).sentences == 899


def test_label_sets_grow_with_imports_until_they_are_closed(project):
    project.add(HARBOUR.replace("5\tnsubj\t5:nsubj", "5\tsubj\t5:subj"), "sud.conllu")
    assert project.open().states["ud"].stage == "done"
    with project.store.writing() as session:
        labels = conventions_of(session, project.corpus, "ud").label_sets["deprel"].labels
        put_label_set(session, project.corpus, "ud", "deprel", LabelSet(labels, closed=True))
    assert {"subj", "acl:relcl", "vocative"} <= labels
    other = HARBOUR.replace("5\tnsubj\t5:nsubj", "5\tagent\t5:agent").replace("harbour-", "port-")
    assert project.add(other, "other.conllu").drafts == 1
