"""What the workbench calls done is what the export holds, and nothing finished goes unasked."""

import pytest

from annotator.store.confirmation import UnconfirmedError
from annotator.store.tables import StoredSentence
from annotator.workbench.history import history_of
from annotator.workbench.save import undo_skip
from annotator.workbench.visibility import Visibility
from parser_backend.layers import LAYER_NAMES
from parser_backend.problem import InputError
from tests.support.batches import cut, standing
from tests.support.projects import anno, everything_in
from tests.support.teams import enrol

WORDS = "old boats leak"
OLD, NEW, RULED = "old > boats", "boats > leak", "old > leak"


def status(project, **who):
    return project.tab(**who).layer_state.status


def history(project):
    with project.store.reading() as session:
        row = session.get_one(StoredSentence, project.ids[0])
        return history_of(session, row, "gfl", Visibility(None))


def refused(project, tab, text, state, saying):
    before = everything_in(project.store)
    with pytest.raises(UnconfirmedError, match=saying):
        tab.save(text, state)
    assert everything_in(project.store) == before


@pytest.fixture
def ruled(project):
    """Ann and Bob differed in their batches, and Rex has ruled."""
    project.add(WORDS, format="tokens")
    ann, bob = enrol(project, "ann", "annotator"), enrol(project, "bob", "annotator")
    rex = enrol(project, "rex", "reviewer")
    tabs = project.tab(by=ann), project.tab(by=bob)
    for tab, text in zip(tabs, (OLD, NEW), strict=True):
        tab.done(text)
    project.tab(by=rex).done(RULED)
    return ann, rex


def test_a_corrected_sentence_is_changed_until_it_is_done_or_put_back(project):
    project.add(anno(WORDS, OLD), "first.anno")
    exported = project.export("gfl")
    saved = project.tab().save(NEW)
    assert saved.status == status(project)
    assert (saved.status.title, saved.status.mark) == ("changed since done", "changed")
    assert (saved.status.differs, saved.status.final_by) == (True, "first.anno")
    assert project.export("gfl") == exported
    assert project.tab().save(OLD).status.mark == "done"
    assert project.tab().done(NEW).status.mark == "done"
    assert NEW in project.export("gfl")


def test_a_draft_that_began_apart_from_the_final_version_is_not_called_done(project):
    project.add(WORDS, format="tokens")
    ann, bob = enrol(project, "ann", "annotator"), enrol(project, "bob", "annotator")
    project.tab(by=ann).save(OLD)
    tab = project.tab(by=bob)
    tab.done(NEW)
    layer_state = project.tab(by=ann).layer_state
    assert (layer_state.start.text, layer_state.status.title) == (OLD, "not the final version")
    assert status(project, by=bob).mark == "done"


def test_every_autosave_stays_in_the_history(project):
    project.add(WORDS, format="tokens")
    tab = project.tab()
    for text in (OLD, "", NEW):
        tab.save(text)
    project.tab().save(RULED)
    assert [text for _, _, text in project.revisions()] == [OLD, "", NEW, RULED]
    assert [event.autosave for event in history(project)] == [False, False, True, True]


@pytest.mark.parametrize("own", [False, True])
def test_skipping_finished_work_asks_and_can_be_undone(project, own):
    project.add(anno(WORDS, OLD), "first.anno")
    if own:
        project.tab().done(NEW)
    exported = project.export("jsonl")
    refused(project, project.tab(), None, "skipped", "1 finished annotation out of the export")
    tab = project.tab()
    for _ in range(2):
        tab.save(None, "skipped", confirmed=True)
    assert ">" not in project.export("gfl")
    skipped = status(project)
    assert (skipped.title, skipped.skipped_by, skipped.may_undo_skip) == ("skipped", "me", True)
    undo_skip(project.store, project.ids[0], "gfl")
    assert project.export("jsonl") == exported
    assert status(project).title == "done"
    assert [event.undone for event in history(project)][:3] == [True, True, False]
    with pytest.raises(InputError, match="no skip"):
        undo_skip(project.store, project.ids[0], "gfl")


def test_others_go_on_from_the_work_that_a_skip_holds_back(project):
    project.add(anno(WORDS, OLD), "first.anno")
    ann, bob = enrol(project, "ann", "annotator"), enrol(project, "bob", "annotator")
    project.tab(by=ann).save(None, "skipped", confirmed=True)
    layer_state = project.tab(by=bob).layer_state
    assert (layer_state.start.text.strip(), layer_state.status.title) == (OLD, "skipped")
    assert layer_state.status.withheld
    assert not layer_state.status.may_undo_skip


def test_an_undone_skip_is_wanted_by_its_batch_again(project):
    project.add(f"{WORDS}\ngulls beg", format="tokens")
    ann = enrol(project, "ann", "annotator")
    (batch,) = cut(project, ["ann"], size=2, overlap=0)
    project.tab(by=ann).save(None, "skipped")
    undo_skip(project.store, project.ids[0], "gfl", ann)
    project.tab(number=1, by=ann).done("gulls > beg")
    assert standing(project, batch) == ("ann", 1, 2, False)


@pytest.mark.parametrize("layer", LAYER_NAMES)
def test_done_on_an_untouched_empty_annotation_asks_or_is_only_a_draft(project, layer):
    project.switch_on(layer)
    project.add(WORDS, format="tokens")
    tab = project.tab(layer)
    if tab.layer_state.view.valid:
        refused(project, tab, None, "done", "Nothing is annotated")
    saved = tab.save(None, "done", confirmed=True)
    assert saved.stage == ("done" if tab.layer_state.view.valid else "draft")


def test_an_empty_prediction_or_an_emptied_one_is_done_unasked(project):
    project.switch_on("entities")
    project.add(WORDS, format="tokens", parse=True)
    assert project.tab("entities").layer_state.start.text == ""
    assert project.tab("entities").done().stage == "done"
    assert project.tab().done("").stage == "done"


@pytest.mark.parametrize("text", [OLD, "leak > old"])
def test_an_annotator_sees_a_ruling_and_their_done_is_an_objection(project, ruled, text):
    ann, rex = ruled
    tab = project.tab(by=ann)
    assert (tab.layer_state.start.text, tab.layer_state.status.ruled_by) == (RULED, "rex")
    refused(project, tab, text, "done", "as an objection")
    saved = tab.save(text, "done", confirmed=True)
    assert (saved.status.objected, saved.status.mark) == (True, "changed")
    assert RULED in project.export("gfl")
    assert project.tab(by=ann).layer_state.start.text == RULED
    assert status(project, by=rex).objections_by == ["ann"]
    assert project.tab(by=rex).done().status.objections_by == []


def test_an_annotators_skip_leaves_a_ruling_in_the_export(project, ruled):
    tab = project.tab(by=ruled[0])
    refused(project, tab, None, "skipped", "stays in the export")
    tab.save(None, "skipped", confirmed=True)
    assert RULED in project.export("gfl")


def test_a_reviewer_is_asked_before_replacing_or_skipping_a_ruling(project, ruled):
    _, rex = ruled
    assert project.tab(by=rex).done().status.ruled_by == "rex"
    exported = project.export("gfl")
    refused(project, project.tab(by=rex), NEW, "done", "replaces a reviewer's ruling")
    refused(project, project.tab(by=rex), None, "skipped", "out of the export")
    project.tab(by=rex).save(None, "skipped", confirmed=True)
    assert RULED not in project.export("gfl")
    undo_skip(project.store, project.ids[0], "gfl", rex)
    assert project.export("gfl") == exported
    project.tab(by=rex).save(NEW, "done", confirmed=True)
    assert NEW in project.export("gfl")


def test_a_reviewer_who_has_not_seen_a_dispute_does_not_rule_on_it(project):
    project.add(WORDS, format="tokens")
    people = [enrol(project, name, "reviewer") for name in ("ann", "bob", "rex")]
    tabs = [project.tab(by=person) for person in people]
    stages = [tab.done(text).stage for tab, text in zip(tabs, (OLD, NEW, RULED), strict=True)]
    assert stages == ["done", "disputed", "disputed"]
    refused(project, project.tab(by=people[2]), None, "skipped", "3 finished annotations")


def test_the_stamp_follows_only_the_work_that_one_may_see(project):
    project.add(f"{WORDS}\ngulls beg", format="tokens")
    ann, bob = enrol(project, "ann", "annotator"), enrol(project, "bob", "annotator")
    rex = enrol(project, "rex", "reviewer")
    cut(project, ["ann", "bob"], size=2, overlap=2)
    before = [project.open(by=person).stamp for person in (ann, bob, rex)]
    project.tab(by=ann).done(OLD)
    after = [project.open(by=person).stamp for person in (ann, bob, rex)]
    assert [old != new for old, new in zip(before, after, strict=True)] == [True, False, True]


def test_no_question_gives_away_a_ruling_to_someone_still_at_work_in_a_batch(project):
    project.add(f"{WORDS}\ngulls beg", format="tokens")
    ann, bob = enrol(project, "ann", "annotator"), enrol(project, "bob", "annotator")
    rex, cy = enrol(project, "rex", "reviewer"), enrol(project, "cy", "annotator")
    cut(project, ["ann"], size=2, overlap=0)
    for tab, text in [(project.tab(by=bob), OLD), (project.tab(by=cy), NEW)]:
        tab.done(text)
    assert project.tab(by=rex).done(RULED).status.ruled_by == "rex"
    assert project.tab(by=ann).done(OLD).status.ruled_by is None
    assert RULED in project.export("gfl")
