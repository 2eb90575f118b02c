import json

import pytest
from click.testing import CliRunner
from sqlalchemy import select

from annotator.cli import main
from annotator.store.batches import Batch
from annotator.team.accounts import require_account
from annotator.team.batches import Cut, assign, cut_batches
from tests.support.disputes import annotate, compared
from tests.support.projects import anno
from tests.support.teams import enrol, person

ORIGINALS = {"ann": "old > boats", "bob": "old < boats"}

on_sqlite = pytest.mark.parametrize("home", ["sqlite"], indirect=True)


def agreement(*arguments):
    return CliRunner().invoke(main, ["agreement", "trial", *arguments], catch_exceptions=False)


def annotate_in_batches(project, blind):
    for name in ORIGINALS:
        enrol(project, name, "annotator")
    ids = project.ids
    with project.changing() as (session, corpus):
        cut_batches(session, corpus, ids, Cut(["gfl"], 1, 1, blind), confirmed=True)
        for name, batch in zip(ORIGINALS, session.scalars(select(Batch)).all(), strict=True):
            assign(session, batch, require_account(session, name))
    for name, text in ORIGINALS.items():
        project.tab(by=person(project, name)).done(text)


def test_a_correction_is_not_held_against_what_it_corrected(project):
    annotate(project, "old boats", ann="old > boats")
    project.tab().done("old < boats")
    assert compared(project) == []


def test_adjudicating_and_correcting_leave_the_originals_as_they_were_compared(project):
    annotate(project, "old boats", **ORIGINALS)
    project.tab().done("[old boats]")
    project.tab(by=enrol(project, "rex", "reviewer")).done("(old boats)")
    assert compared(project) == [ORIGINALS]


def test_an_annotator_who_adjudicates_counts_with_their_original(project):
    project.add("old boats", format="tokens")
    people = {name: enrol(project, name, "reviewer") for name in ORIGINALS}
    tabs = {name: project.tab(by=by) for name, by in people.items()}
    for name, text in ORIGINALS.items():
        tabs[name].done(text)
    project.tab(by=people["ann"]).done("[old boats]")
    assert compared(project) == [ORIGINALS]


def test_two_who_supersede_one_older_final_are_a_pair(project):
    project.add(anno("old boats", "[old boats]"))
    annotate_in_batches(project, blind=False)
    assert (compared(project), compared(project, blind=True)) == ([ORIGINALS], [])


def test_blind_work_can_be_taken_alone(project):
    project.add(anno("old boats", "[old boats]"), "older")
    annotate_in_batches(project, blind=True)
    assert compared(project) == [{"older": "[old boats]", **ORIGINALS}]
    assert compared(project, blind=True) == [ORIGINALS]


def test_blind_work_is_that_of_whoever_did_it_blind(project):
    project.add("old boats\nred kites", format="tokens")
    for name in ("ann", "bob", "cy"):
        enrol(project, name, "annotator")
    ids, sighted = project.ids, enrol(project, "di", "reviewer")
    with project.changing() as (session, corpus):
        batches = cut_batches(session, corpus, ids, Cut(["gfl"], 2, 2, blind=True))

    def hand(number, name):
        with project.changing() as (session, _):
            assign(session, session.get(Batch, batches[number].id), require_account(session, name))

    project.tab(by=sighted).save("[old boats]")
    for number, (name, text) in enumerate(ORIGINALS.items()):
        hand(number, name)
        project.tab(by=person(project, name)).done(text)
    hand(0, "cy"), hand(1, "di")
    project.tab(by=person(project, "di")).done("[old boats]")
    assert compared(project, blind=True) == [ORIGINALS]


def test_what_is_changed_after_a_blind_round_is_not_blind(project):
    project.add("old boats", format="tokens")
    annotate_in_batches(project, blind=True)
    project.tab(by=person(project, "bob")).done(ORIGINALS["ann"])
    assert compared(project, blind=True) == [ORIGINALS]
    project.edit_tokens("retype", 1, text="goats")
    assert compared(project, blind=True) == [ORIGINALS]


def test_work_begun_from_anothers_draft_is_not_independent(project):
    project.add("old boats", format="tokens")
    first = project.tab(by=enrol(project, "ann", "annotator"))
    first.save("old > boats")
    second = project.tab(by=enrol(project, "bob", "annotator"))
    first.done("old > boats")
    second.done()
    assert compared(project) == []


def test_ones_last_word_counts_and_a_skip_withdraws_it(project):
    project.add("old boats", format="tokens")
    ann, bob = (project.tab(by=enrol(project, name, "annotator")) for name in ORIGINALS)
    for tab, text in ((ann, "[old boats]"), (ann, "old > boats"), (bob, "old < boats")):
        tab.done(text)
    ann.save("old")
    assert compared(project) == [ORIGINALS]
    bob.save(state="skipped")
    assert compared(project) == []


def test_a_sentence_counts_once_after_its_tokens_change(project):
    annotate(project, "old boats", **ORIGINALS)
    project.tab().done("[old boats]")
    project.edit_tokens("retype", 1, 1, "ships")
    assert compared(project) == [{"ann": "old > ships", "bob": "old < ships"}]


@on_sqlite
def test_the_command_gives_null_where_nothing_is_shared(project):
    annotate(project, "old boats", ann="old > boats")
    annotate(project, "new boats", bob="new > boats")
    found = json.loads(agreement("--json").stdout)
    assert set(found) == {"gfl", "ud"}
    assert found["gfl"].pop("items") == 0
    assert {"com_prec", "soft_com_prec"} < set(found["gfl"])
    assert set(found["gfl"].values()) == {None}
    assert "GFL: no shared items" in agreement().stdout


@on_sqlite
def test_the_command_gives_pairs_and_overall_figures(project):
    annotate(project, "a b c d", ann="a > b > c** < d", bob="{a b d} > c**", cy="{a b d} > c**")
    annotate(project, "old boats", ann="old > boats", bob="old > boats")
    found = json.loads(agreement("--json", "--pairs", "--layers", "gfl").stdout)["gfl"]
    assert [(p["authors"], p["items"], p["soft_com_prec"]) for p in found["pairs"]] == [
        (["ann", "bob"], 2, 0.875),
        (["ann", "cy"], 1, 0.75),
        (["bob", "cy"], 1, 1),
    ]
    assert (found["items"], found["com_prec"]) == (2, 0.5)
    assert found["intervals"]["com_prec"] == pytest.approx([1 / 3, 1])


@on_sqlite
def test_an_unknown_layer_is_named(project):
    refused = agreement("--layers", "amr")
    assert refused.exit_code == 1
    assert "`amr`: choose from gfl, ud" in refused.stderr
