from collections import Counter
from concurrent.futures import ThreadPoolExecutor, wait

import pytest
from hypothesis import given
from hypothesis import strategies as st

from annotator.store.batches import Batch
from annotator.store.tables import Corpus
from annotator.team.accounts import require_account, set_active, set_role
from annotator.team.batches import assign, next_open_item, overlapping, take_next
from parser_backend import InputError
from tests.support.batches import cut, standing
from tests.support.projects import anno
from tests.support.teams import enrol, person


def boats(project, number):
    project.add("\n".join(f"old boats {n}" for n in range(number)), format="tokens")


def take(project, who):
    with project.store.writing() as session:
        batch = take_next(session, session.get_one(Corpus, project.corpus.id), who.account_id)
        return batch and batch.id


def reassign(project, batch_id, name):
    with project.store.writing() as session:
        assign(session, session.get_one(Batch, batch_id), name and require_account(session, name))


@pytest.fixture
def ana(project):
    return enrol(project, "ana", "annotator")


@pytest.fixture
def ben(project):
    return enrol(project, "ben", "annotator")


@given(st.integers(1, 80), st.integers(1, 12), st.data())
def test_each_thing_is_in_one_group_or_two_and_full_groups_share_the_overlap(total, size, data):
    overlap = data.draw(st.integers(0, size))
    groups = overlapping(range(total), size, overlap)
    uses = Counter(thing for group in groups for thing in group)
    assert (set(uses), set(uses.values()) <= {1, 2}) == (set(range(total)), True)
    assert all(0 < len(group) == len(set(group)) <= size for group in groups)
    assert all(sum(uses[thing] == 2 for thing in g) == min(overlap, len(g)) for g in groups)
    assert all(len(group) == size for group in groups[:-2])


def test_people_who_ask_at_once_get_different_batches(project):
    boats(project, 8)
    people = [enrol(project, f"p{n}", "annotator") for n in range(6)]
    ids = cut(project, size=2, overlap=0)
    with ThreadPoolExecutor(12) as pool:
        taken = list(pool.map(lambda who: take(project, who), people * 2))
    assert taken[:6] == taken[6:]
    assert sorted(filter(None, taken[:6])) == ids


def test_nobody_gets_both_of_an_overlapping_pair(project, ana, ben):
    boats(project, 2)
    first, second = cut(project, size=2, overlap=2)
    assert take(project, ana) == first
    for number in (0, 1):
        project.tab(number=number, by=ana).done("old > boats")
    assert take(project, ana) is None
    with pytest.raises(InputError, match="ana holds batch 1, which shares sentences with batch 2"):
        reassign(project, second, "ana")
    assert take(project, ben) == second


def test_dealing_to_one_person_leaves_the_second_opinions_free(project, ana):
    boats(project, 6)
    ids = cut(project, ["ana"], size=2, overlap=1)
    assert [standing(project, id)[0] for id in ids] == ["ana", None, "ana", None]


def test_a_batch_is_finished_when_each_layer_is_done_or_skipped(project, ana):
    boats(project, 2)
    (batch,) = cut(project, ["ana"], ["gfl", "ud"], overlap=0)
    project.tab(by=ana).done("old > boats")
    project.tab("ud", by=ana).save(state="skipped")
    project.tab(number=1, by=ana).done("old > rafts")
    project.tab("ud", 1, by=person(project, "root")).save(state="skipped")
    assert standing(project, batch) == ("ana", 1, 2, False)
    with project.store.reading() as session:
        assert next_open_item(session, session.get_one(Batch, batch)) == (project.ids[1], "gfl")
    project.tab(number=1, by=ana).done("old > boats")
    project.tab("ud", 1, by=ana).save(state="skipped")
    assert standing(project, batch) == ("ana", 2, 2, True)


def test_a_reassigned_batch_goes_on_where_it_stood(project, ana, ben):
    boats(project, 2)
    (batch,) = cut(project, ["ana"], overlap=0)
    project.tab(by=ana).done("old > boats")
    reassign(project, batch, "ben")
    project.tab(number=1, by=ben).done("old > boats")
    assert standing(project, batch) == ("ben", 2, 2, True)
    assert project.revisions() == [("ana", "done", "old > boats")]
    with pytest.raises(InputError, match="finished already"):
        reassign(project, batch, "ana")


def test_whoever_leaves_gives_their_batches_back(project, ana, ben):
    boats(project, 2)
    ids = cut(project, ["ana", "ben"], size=1, overlap=0)
    with project.changing() as (session, corpus):
        set_active(session, require_account(session, "ana"), False)
        set_role(session, require_account(session, "ben"), corpus, None)
    assert [standing(project, id)[0] for id in ids] == [None, None]


def test_an_overlap_is_annotated_independently_and_both_replace_the_older_work(project, ana, ben):
    project.add(anno("old grey boats", "old > boats"))
    cut(project, ["ana", "ben"], size=1, overlap=1)
    project.tab(by=ana).done("old > grey")
    second = project.tab(by=ben)
    assert second.layer_state.start.text.strip() == "old > boats"
    assert second.done("grey > boats").stage == "done"
    reviewed = project.tab(by=person(project, "root")).layer_state
    assert (reviewed.status.stage, [r.author for r in reviewed.rivals]) == (
        "disputed",
        ["ana", "ben"],
    )


def test_only_a_reviewer_settles_a_dispute(project, ana, ben):
    boats(project, 1)
    cut(project, ["ana", "ben"], size=1, overlap=1)
    first = project.tab(by=ana).done("old > boats")
    project.tab(by=ben).done("old < boats")
    insisting = project.tab(by=ben)
    assert insisting.layer_state.rivals == []
    insisting.layer_state.rivals.append(first)
    assert insisting.done().stage == "disputed"
    assert project.tab(by=enrol(project, "rui", "reviewer")).done().stage == "done"


def test_a_batch_follows_its_sentences_being_split_and_joined(project, ana):
    boats(project, 1)
    (batch,) = cut(project, ["ana"], overlap=0)
    project.edit_tokens("split-sentence", 2)
    project.tab(by=ana).done("old > boats")
    assert standing(project, batch) == ("ana", 1, 2, False)
    project.edit_tokens("join-sentence")
    assert standing(project, batch) == ("ana", 1, 1, True)


@pytest.mark.parametrize(
    ("plan", "message"),
    [
        ({"size": 0}, "1 to 500 sentences"),
        ({"size": 3, "overlap": 4}, "from 0 to the size of a batch, 3"),
        ({"layers": ()}, "at least one layer"),
        ({"layers": ["amr"]}, "amr"),
        ({"numbers": []}, "no sentences"),
    ],
)
def test_a_plan_that_cannot_be_cut_is_explained(project, plan, message):
    boats(project, 1)
    with pytest.raises(InputError, match=message):
        cut(project, **plan)


def test_the_second_of_two_who_take_at_once_waits_and_gets_another_batch(project, ana, ben):
    boats(project, 2)
    ids = cut(project, size=1, overlap=0)
    with ThreadPoolExecutor(1) as pool:
        with project.changing() as (session, corpus):
            first = take_next(session, corpus, ana.account_id)
            second = pool.submit(take, project, ben)
            assert not wait([second], timeout=0.5).done
        assert [first.id, second.result()] == ids
    assert [standing(project, id)[0] for id in ids] == ["ana", "ben"]


def test_older_work_is_still_replaced_after_its_tokens_have_changed(project, ana):
    boats(project, 1)
    project.tab(by=person(project, "root")).done("old > boats")
    cut(project, ["ana"], overlap=0)
    project.edit_tokens("retype", 2, text="zero")
    tab = project.tab(by=ana)
    assert tab.layer_state.start.text.strip() == "old > boats"
    tab.done("old < boats")
    assert project.tab(by=person(project, "root")).layer_state.status.stage == "done"
