"""What a change of tokens does to finished work, and its undo."""

from random import Random

import pytest

from annotator.store.confirmation import UnconfirmedError
from annotator.store.revisions import undo_revisions
from annotator.store.tables import Corpus, Revision, StoredSentence
from annotator.workbench.comments import add_remark
from parser_backend import InputError
from parser_backend.layers import SENTENCE_LAYERS
from tests.support.api import on_sqlite
from tests.support.archives import load, pack
from tests.support.projects import everything_in
from tests.support.statuses import (
    edit,
    exports,
    play,
    status,
    statuses,
    undo,
    work_at_random,
    write,
)
from tests.support.treebanks import HARBOUR, violations


@pytest.fixture
def two(project):
    project.add("a b c\nd e f\n", format="tokens")
    return project


def test_a_join_that_costs_finished_work_asks_first_and_can_be_undone(two):
    write(two, "ann", "a > b")
    write(two, "ann", "", layer="ud")
    with two.store.writing() as session:
        add_remark(session, two.ids[1], 1, "about the second")
    stored, written = everything_in(two.store), exports(two)
    with pytest.raises(UnconfirmedError, match=r"^2 finished annotations would leave .*GFL, UD"):
        edit(two, "join-sentence")
    assert everything_in(two.store) == stored
    edit(two, "join-sentence", confirmed=True)
    assert (status(two), two.export("conllu")) == (("draft", None), "")
    undo(two)
    assert exports(two) == written
    assert [(len(o.comments), o.flagged) for o in map(two.open, (0, 1))] == [(0, False), (1, False)]
    assert [state for _, state, _ in two.revisions()] == ["done", "draft"]


@on_sqlite
@pytest.mark.parametrize("half", [0, 1])
def test_either_half_of_a_split_can_be_changed_again_and_undo_it(project, half):
    project.add("The old goat ate my map today", format="tokens", parse=True)
    project.tab("ud").done()
    written = exports(project)
    edit(project, "split-sentence", 3)
    edit(project, "retype", 1, text="n ew", number=half)
    assert violations(project.export("conllu")) == set()
    with pytest.raises(InputError, match="other half has been changed"):
        undo(project, 1 - half)
    undo(project, half)
    undo(project, half)
    assert exports(project) == written


@on_sqlite
def test_a_split_from_the_last_release_may_name_words_that_have_left(project):
    project.add("The goat ate", format="tokens", parse=True)
    with project.store.writing() as session:
        prediction = session.get_one(Revision, 1)
        prediction.guesses = prediction.guesses | {"w3.head": [0.5, []]}
    edit(project, "retype", 1, text="go at")
    assert project.open().sentence.words == ("The", "go", "at", "ate")


@on_sqlite
@pytest.mark.parametrize("seed", range(3))
def test_any_series_of_changes_on_any_layer_is_counted_and_undone(project, seed):
    for layer in SENTENCE_LAYERS:
        project.switch_on(layer)
    project.add(HARBOUR, parse=True)
    random = Random(seed)
    work_at_random(project, random, 50)
    assert play(project, random, 7) >= 3


@on_sqlite
@pytest.mark.parametrize(
    ("first", "second"),
    [(["ann", "bob"], ["bob", "ann"]), (["ann", "bob"], ["ann"]), (["ann"], ["bob", "cy"])],
)
def test_a_join_is_made_of_what_was_final_in_each_half(two, first, second):
    for number, (names, texts) in enumerate(
        [(first, ["b > a", "a > b"]), (second, ["e > d", "d > e"])]
    ):
        for name, text in zip(names, texts[-len(names) :], strict=True):
            write(two, name, text, number=number)
    write(two, "bob", "f > e", "draft", number=1)
    edit(two, "join-sentence")
    assert status(two) == ("changed since done", "a > b**\nd > e**")


@on_sqlite
def test_a_dispute_outlasts_a_join(two):
    write(two, "ann", "a > b")
    write(two, "bob", "b > a", over=False)
    write(two, "ann", "e > d", number=1)
    write(two, "bob", "d > e", number=1)
    with pytest.raises(UnconfirmedError, match=r"^1 finished"):
        edit(two, "join-sentence")
    edit(two, "join-sentence", confirmed=True)
    assert status(two) == ("disputed", None)


@on_sqlite
@pytest.mark.parametrize(
    "change", [("retype", 2, 2, "x y"), ("split-sentence", 2), ("join-sentence",)]
)
def test_a_ruling_its_objection_and_a_change_follow_the_tokens(two, change):
    write(two, "ann", "d > e", number=1)
    write(two, "ann", "b > a")
    write(two, "bob", "[a b]", over=False)
    write(two, "rae", "a > b", ruling=True)
    write(two, "ann", "b > a")
    write(two, "rae", "a**", "draft")
    edit(two, *change)
    title, final = status(two)
    assert (title, final[:5]) == (
        "changed since done, ruled, with an objection",
        "a > b",
    )


@on_sqlite
def test_a_skip_follows_the_tokens_and_can_still_be_undone(two):
    write(two, "ann", "a > c")
    write(two, "bob", "b > c")
    skip = write(two, "bob", "", "skipped")
    edit(two, "retype", 2, text="z")
    assert status(two) == ("skipped", None)
    with two.store.writing() as session:
        undo_revisions(session, [skip, len(two.revisions())])
    assert status(two) == ("done", "b > z")


@on_sqlite
def test_no_undo_brings_back_an_annotation_of_other_tokens(two):
    write(two, "ann", "a > c")
    edit(two, "join", 0, 1)
    with pytest.raises(InputError, match="undo that change first"), two.store.writing() as session:
        undo_revisions(session, [2])


@on_sqlite
def test_an_undo_asks_about_later_drafts_and_never_drops_finished_work(two):
    write(two, "ann", "a > c")
    edit(two, "join", 0, 1)
    write(two, "ann", "c > ab", "draft")
    with pytest.raises(UnconfirmedError, match="sets aside 1 draft"):
        undo(two)
    undo(two, confirmed=True)
    assert status(two) == ("done", "a > c")
    assert ("ann", "draft", "c > ab") in two.revisions()
    edit(two, "join", 0, 1)
    write(two, "ann", "c > ab")
    with pytest.raises(InputError, match="has been finished"):
        undo(two, confirmed=True)


@on_sqlite
def test_an_undo_keeps_metadata_that_was_edited_since(project):
    project.add("# gloss = house PL\n# by = me\n1\tev" + "\t_" * 8 + "\n2\tler" + "\t_" * 8 + "\n")
    edit(project, "join", 0, 1)
    with project.store.writing() as session:
        sentence = session.get_one(StoredSentence, 1)
        sentence.fields = [f for f in sentence.fields if f[0] != "by"] + [["by", "you"]]
    undo(project)
    fields = {field.key: field.value for field in project.open().sentence.metadata}
    assert (fields["gloss"], fields["by"]) == ("house PL", "you")


def test_a_change_can_be_undone_after_a_move_to_another_install(two):
    write(two, "ann", "a > b")
    before = statuses(two)
    edit(two, "join-sentence", confirmed=True)
    arrival = load(two.store, pack(two.store), "moved")
    with two.store.reading() as session:
        two.corpus = session.get_one(Corpus, arrival.corpus_id)
    undo(two)
    assert statuses(two) == before
    assert status(two) == ("done", "a > b")


@on_sqlite
@pytest.mark.parametrize(
    ("form", "words"),
    [
        ("doesn't", ("does", "n't")),
        ("Didn't", ("Did", "n't")),
        ("didnt", ("did", "nt")),
        ("never", ("never",)),
        ("did", ("did",)),
        ("won't", ("wo", "n't")),
        ("ferry", ("ferry",)),
    ],
)
def test_the_words_of_a_corrected_token_follow_it(project, form, words):
    project.add(HARBOUR)
    edit(project, "retype", 2, text=form)
    assert project.open().sentence.tokens[2].words == words
    assert violations(project.export("conllu")) == set()


@on_sqlite
def test_words_that_the_spelling_hides_are_taken_from_the_corpus(project):
    project.add("du pain\nau lait\n", format="tokens")
    edit(project, "words", 0, text="de le")
    edit(project, "words", 0, text="à le", number=1)
    edit(project, "retype", 0, text="Du")
    assert project.open().sentence.words == ("De", "le", "pain")
    edit(project, "retype", 0, text="au")
    assert project.open().sentence.words == ("à", "le", "pain")
