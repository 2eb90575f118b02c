import pytest

from annotator.store.notation import provenance
from annotator.store.tables import Revision
from tests.support.projects import anno, everything_in

TEXT = "old boats leak"


@pytest.fixture
def blank(project):
    project.add(TEXT, format="tokens")
    return project


def test_every_save_is_kept(blank):
    tab = blank.tab()
    tab.save("old")
    tab.save("old > boats")
    tab.done("old > boats > leak**")
    tab.save("boats > leak")
    blank.tab().save("boats")
    assert blank.revisions() == [
        ("me", "draft", "old"),
        ("me", "draft", "old > boats"),
        ("me", "done", "old > boats > leak**"),
        ("me", "draft", "boats > leak"),
        ("me", "draft", "boats"),
    ]


def test_the_text_is_kept_as_typed(blank):
    blank.tab().done("leak** <   boats // sure of this")
    assert blank.open().states["gfl"].start.text == "leak** <   boats // sure of this"


@pytest.mark.parametrize("text", ["old > (boats", "old > boats\nboats > old"])
def test_an_unreadable_or_impossible_value_can_only_be_a_draft(blank, text):
    saved = blank.tab().done(text)
    assert (saved.state, saved.stage) == ("draft", "draft")
    assert blank.open().states["gfl"].start.text == text
    assert blank.export("gfl") == ""


@pytest.mark.parametrize("layer", ["gfl", "ud"])
def test_done_may_be_partial(blank, layer):
    assert blank.tab(layer).save(state="done", confirmed=True).stage == "done"


def test_done_stays_in_force_under_a_draft_until_it_is_skipped(blank):
    blank.tab().done("old > boats")
    assert blank.tab().save("boats > leak").stage == "done"
    assert "old > boats" in blank.export("gfl")
    assert blank.tab().save(state="skipped", confirmed=True).stage == "skipped"
    assert blank.export("gfl") == ""


def test_two_tabs_keep_both_versions_and_the_later_saver_chooses(blank):
    first, second = blank.tab(), blank.tab()
    assert not first.done("old > boats").conflict
    assert second.done("boats > leak").conflict
    assert "old > boats" in blank.export("gfl")
    chooser = blank.tab()
    assert (chooser.layer_state.start.text, chooser.layer_state.conflict.text) == (
        "old > boats",
        "boats > leak",
    )
    assert not chooser.done(chooser.layer_state.conflict.text).conflict
    assert blank.open().states["gfl"].conflict is None
    assert "boats > leak" in blank.export("gfl")


def test_an_earlier_autosave_is_an_old_revision_too(blank):
    first = blank.tab()
    first.save("old")
    second = blank.tab()
    first.save("old > boats")
    assert second.save("leak**").conflict


def test_a_save_for_tokens_that_have_changed_is_kept_as_a_conflict(blank):
    tab = blank.tab()
    blank.edit_tokens("join", 0, 1)
    assert tab.done("old > boats").conflict
    assert blank.open().states["gfl"].conflict.text == "old > boats"
    assert blank.export("gfl") == ""


def test_a_correction_supersedes_what_it_started_from(project):
    project.add(anno(TEXT, "old > leak"), "first.anno")
    assert project.tab().done("old > boats").stage == "done"
    assert project.tab().done("old > boats > leak").stage == "done"
    assert "old > boats > leak" in project.export("gfl")
    assert "old > leak" in project.export("gfl", "first.anno")


def test_independent_annotations_are_final_only_if_they_mean_the_same(project):
    project.add(anno(TEXT, "old > boats"), "one.anno")
    project.add(anno(TEXT, "boats < old"), "two.anno")
    assert project.open().states["gfl"].stage == "done"
    project.add(anno(TEXT, "old > leak"), "three.anno")
    assert project.open().states["gfl"].stage == "disputed"
    assert project.export("gfl") == ""
    assert project.exported.account().sentences_left_out == {"whose finished annotations differ": 1}
    assert project.tab().done("boats > leak").stage == "done"


def test_work_that_never_saw_an_import_does_not_supersede_it(project):
    project.add(anno(TEXT, "old > boats"), "one.anno")
    tab = project.tab()
    project.add(anno(TEXT, "old > leak"), "two.anno")
    assert tab.done("boats > leak").stage == "disputed"


def test_each_decision_is_known_to_be_the_models_or_a_persons(project):
    project.add("The goat ate my map", format="tokens", parse=True)
    tab = project.tab()
    assert tab.layer_state.start.text == "The > goat > ate** < (my > map)"
    text = "The > goat > ate**\nmap > goat"

    def origins(saved):
        with project.store.reading() as session:
            return provenance(session, session.get_one(Revision, saved.revision_id))

    assert origins(tab.save(text, accepted=["w0.head"])) == {
        "w0.head": "accepted",
        "w1.head": "proposed",
        "w2.head": "proposed",
        "w3.head": "rejected",
        "w4.head": "set",
    }
    assert sorted(project.open().states["gfl"].view.provisional) == ["w1.head", "w2.head"]
    assert origins(project.tab().done())["w1.head"] == "accepted"
    assert project.open().states["gfl"].view.provisional == []


def test_opening_and_exporting_change_nothing(project):
    project.add("The goat ate my map.", parse=True)
    before = everything_in(project.store)
    project.open()
    project.export("jsonl", "best")
    assert everything_in(project.store) == before
