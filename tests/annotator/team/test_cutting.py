import pytest
from sqlalchemy import select

from annotator.store.batches import Batch, BatchItem
from annotator.store.confirmation import UnconfirmedError
from annotator.team.batches import Cut, cut_batches, undo_cut
from annotator.team.courses import revise_course
from parser_backend import InputError
from tests.support.batches import cut
from tests.support.courses import make_course
from tests.support.projects import anno, everything_in
from tests.support.teams import enrol, person


@pytest.fixture(autouse=True)
def team(project):
    """Three finished sentences, of which ana did the third, and one that nobody has begun."""
    project.add(anno("old boats", "old > boats") + anno("red kites", "red > kites", "s2"))
    project.add("wet sails\ndry ropes", name="more", format="tokens")
    enrol(project, "ben", "annotator")
    project.tab(number=2, by=enrol(project, "ana", "annotator")).done("wet > sails")


def ask(project, **plan):
    ids = project.ids
    with project.changing() as (session, corpus):
        return cut_batches(session, corpus, ids, Cut(**{"layers": ["gfl"]} | plan))


def undo(project, batch_id, confirmed=True):
    with project.store.writing() as session:
        return undo_cut(session, session.get_one(Batch, batch_id), confirmed)


def done(project, name, number, text):
    return project.tab(number=number, by=person(project, name)).done(text)


@pytest.mark.parametrize(
    ("plan", "count"),
    [({"blind": True, "overlap": 0}, "3 finished annotations"), ({"overlap": 2}, "2 finished")],
)
def test_a_cut_first_says_how_much_could_leave_the_export(project, plan, count):
    before = everything_in(project.store)
    with pytest.raises(UnconfirmedError, match=f"Up to {count}.* would leave the export"):
        ask(project, **plan)
    assert everything_in(project.store) == before


@pytest.mark.parametrize("plan", [{"overlap": 0}, {"layers": ["ud"], "blind": True, "overlap": 0}])
def test_a_cut_that_can_dispute_nothing_asks_nothing(project, plan):
    assert len(ask(project, **plan)) == 1


def test_a_second_cut_of_the_same_sentence_is_an_overlap_too(project):
    cut(project, numbers=[0], overlap=0)
    with pytest.raises(UnconfirmedError, match="Up to 1 finished annotation would"):
        ask(project, overlap=0)


@pytest.mark.parametrize("blind", [True, False])
def test_undoing_a_cut_restores_the_export_and_keeps_the_history(project, blind):
    before = project.export("jsonl")
    first, _ = cut(project, ["ana", "ben"], numbers=[0, 1, 2], size=3, overlap=3, blind=blind)
    done(project, "ana", 0, "old < boats"), done(project, "ben", 0, "[old boats]")
    done(project, "ana", 1, "red > kites")
    done(project, "ana", 2, "wet < sails")
    assert "old boats" not in project.export("jsonl")
    with pytest.raises(UnconfirmedError, match="removes 2 batches, and makes 3 earlier"):
        undo(project, first, confirmed=False)
    undo(project, first)
    assert project.export("jsonl") == before
    assert ("ben", "done", "[old boats]") in project.revisions()
    assert not person(project, "ana").blind_in


def test_undoing_a_cut_keeps_new_work_rulings_and_other_cuts(project):
    (other,) = cut(project, ["ben"], numbers=[1], overlap=0)
    done(project, "ben", 1, "red < kites")
    (blind,) = cut(project, ["ana"], overlap=0, blind=True)
    done(project, "ana", 0, "old < boats"), done(project, "ana", 3, "dry > ropes")
    done(project, "ana", 1, "[red kites]")
    done(project, "root", 0, "[old boats]")
    assert "1 earlier annotation final again" in undo(project, blind)
    exported = project.export("gfl")
    assert all(text in exported for text in ("[old boats]", "red < kites", "dry > ropes"))
    with project.store.reading() as session:
        assert session.scalars(select(Batch.id)).all() == [other]


def test_a_cut_can_be_undone_after_the_tokens_have_changed(project):
    (batch,) = cut(project, ["ana"], overlap=0, blind=True)
    done(project, "ana", 2, "wet < sails")
    project.edit_tokens("retype", 1, text="masts", number=2)
    done(project, "ana", 0, "old < boats")
    project.edit_tokens("retype", 1, text="rafts")
    with pytest.raises(UnconfirmedError, match=r"makes 1 earlier .* 1 more cannot come back"):
        undo(project, batch, confirmed=False)
    undo(project, batch)
    assert all(text in project.export("gfl") for text in ("old > rafts", "wet < masts"))


def test_a_blind_cut_leaves_out_what_a_required_course_teaches(project):
    project.add("old boats", name="again", format="tokens")
    make_course(project)
    with pytest.raises(UnconfirmedError, match="leaves out 2 sentences whose answer a required"):
        ask(project, layers=["ud"], blind=True)
    with pytest.raises(InputError, match="shows the answers to all these sentences"):
        cut(project, numbers=[0], blind=True)
    cut(project, blind=True, overlap=0)
    with project.store.reading() as session:
        assert sorted(session.scalars(select(BatchItem.sentence_id))) == project.ids[1:4]
    assert person(project, "ana").owes_course_in


def test_a_course_over_a_blind_batch_cannot_be_required(project):
    cut(project, blind=True, overlap=0)
    with pytest.raises(InputError, match="“old boats” is in an unfinished blind batch"):
        make_course(project)
    course = make_course(project, required=False)
    with pytest.raises(InputError, match="blind batch"), project.store.writing() as session:
        revise_course(session, session.merge(course), "Boats", True, [])


def test_a_step_cannot_show_one_holder_s_work_to_the_other(project):
    cut(project, ["ana", "ben"], numbers=[3], size=1, overlap=1)
    done(project, "ana", 3, "dry > ropes")
    with pytest.raises(InputError, match="has yet to annotate “dry ropes” independently"):
        make_course(project, numbers=[3], required=False)
