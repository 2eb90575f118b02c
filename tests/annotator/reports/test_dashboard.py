import json
from datetime import date

import pytest

from annotator.reports.dashboard import Dashboard, EffortFilter, efforts_in, imported_seconds
from annotator.workbench.save import Save, save_annotation
from tests.support.projects import anno
from tests.support.teams import enrol

NOON = 1_383_134_400  # 30 October 2013


def record(id, user, seconds, gfl="old > boats**", at=NOON):
    times = {"analyzed": [at, at + 1], "submitted": [at + seconds, at + 5000]}
    return json.dumps({"id": id, "sent": "old boats sink", "anno": gfl, "user": user, **times})


def board_of(project, layers=("gfl", "ud"), **scope):
    board = Dashboard()
    with project.store.reading() as session:
        for _, efforts in efforts_in(session, project.corpus, EffortFilter(layers, **scope)):
            board.add(efforts)
    return board


def people(board, layer="gfl"):
    return {worker.name: totals for worker, totals in board.people(layer)}


def sit(project, person, *saves, number=0):
    tab = project.tab(number=number, by=person)
    for state, seconds in saves:
        tokens, seen = tab.opened.tokenisation_id, tab.layer_state.seen_id
        save = Save("old > boats", state, tokens, tab.sitting, seen, seconds=seconds)
        save_annotation(project.store, tab.opened.id, "gfl", save, person)


def test_imported_records_are_timed_up_to_a_thousand_seconds(project):
    records = [("a", "kim", 10), ("b", "kim", 50), ("c", "kim", 1001), ("a", "lee", 1000)]
    project.add("\n".join(record(*each) for each in records))
    board = board_of(project)
    kim = people(board)["kim"]
    assert (kim.annotations, kim.timed, kim.median_seconds, kim.tokens_per_hour) == (3, 2, 30, 360)
    assert (board.overall.median_seconds, board.headcount()) == (50, 2)
    [line] = board.progress().series
    assert (line.points[0], line.points[-1]) == ((NOON, 0), (NOON + 17 * 60, 4))


@pytest.mark.parametrize(
    "submitted", [None, [], "soon", ["soon"], [True], {"a": 1}, [1e300], [float("nan")], [-5], [99]]
)
def test_times_that_make_no_sense_are_no_timing(submitted):
    assert imported_seconds({"analyzed": [100], "submitted": submitted}) is None


def test_days_narrow_the_work_and_undated_work_has_no_day(project):
    project.add(f"{record('a', 'kim', 10)}\n{record('b', 'kim', 20, at=NOON + 86_400)}")
    project.add(anno("red kites", "red > kites"), "more")
    whole = board_of(project)
    assert (whole.overall.annotations, whole.undated) == (3, 1)
    assert board_of(project, until=date(2013, 10, 30)).overall.durations == {10: 1}
    later = board_of(project, since=date(2013, 10, 31)).overall
    assert (later.annotations, later.durations) == (1, {20: 1})


def test_sittings_add_up_and_the_saves_within_one_do_not(project):
    project.add("old boats\nold boats sink\n", format="tokens")
    ana, bo = enrol(project, "ana", "annotator"), enrol(project, "bo", "annotator")
    sit(project, ana, ("draft", 4), ("done", 9), ("done", 12))
    sit(project, ana, ("draft", 6))
    sit(project, ana, ("draft", 100), number=1)
    sit(project, bo, ("done", 7), number=1)
    found = people(board_of(project))
    assert (found["ana"].annotations, found["ana"].seconds, found["ana"].tokens_per_hour) == (
        1,
        18,
        400,
    )
    assert list(people(board_of(project, author_id=bo.account_id))) == ["bo"]


def test_splitting_a_sentence_does_not_count_its_time_twice(project):
    project.add(record("a", "kim", 40, "old > boats**\nsink**"))
    project.edit_tokens("split-sentence", 2, 2)
    assert (len(project.ids), board_of(project).overall.seconds) == (2, 40)


def test_commitment_is_the_mean_and_only_where_a_layer_has_one(project):
    full, open_ = (
        record("a", "kim", 5, "old > boats > sink**"),
        record("b", "kim", 5, "(old boats)"),
    )
    project.add(f"{full}\n{open_}", parse=True)
    project.tab("ud").done()
    board = board_of(project)
    # Two words have three trees, of which the fudge expression leaves two.
    assert board.layers["gfl"].commitment == pytest.approx((1 + 0.369) / 2, abs=0.001)
    assert board.layers["ud"].commitment is None


def test_changes_are_counted_against_the_proposal_and_not_in_corrections(project):
    project.add("Otters juggle stones\nGulls beg\n", format="tokens", parse=True)
    ana, bo = enrol(project, "ana", "annotator"), enrol(project, "bo", "reviewer")
    project.tab(by=ana).done("Otters > juggle**\nstones > Otters")
    project.tab(number=1, by=ana).done()
    project.tab(by=bo).done("Otters > juggle** < stones")
    found = people(board_of(project))
    assert (found["ana"].changed, found["ana"].decisions, found["ana"].corrections) == (1, 5, 0)
    assert (found["bo"].share_changed, found["bo"].corrections) == (None, 1)
    assert list(found) == ["ana", "bo"]
