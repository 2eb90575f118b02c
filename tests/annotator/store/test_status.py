"""The one status of a sentence, and what lists, exports and older data make of it."""

import pytest
from alembic import command
from alembic.config import Config
from sqlalchemy import text, update

from annotator.corpus.filters import FOR_REVIEW, Filter
from annotator.corpus.listing import count_matching, list_page, stage_counts
from annotator.home import resource_folder
from annotator.store.revisions import undo_revisions
from annotator.store.status import TITLES, versions_on
from annotator.store.tables import CachedStatus, Corpus, StoredSentence
from tests.support.api import on_sqlite
from tests.support.archives import load, pack
from tests.support.projects import anno
from tests.support.statuses import exports, status, statuses, write


@pytest.fixture
def imported(project):
    project.add(anno("a b c", "a > b"))
    return project


@pytest.fixture
def ruled(project):
    project.add("a b c", format="tokens")
    write(project, "ann", "a > b")
    write(project, "bob", "b > a", over=False)
    write(project, "rae", "a > c", ruling=True)
    return project


def filters(project):
    """Those that find the sentence. The list and the count must agree on them."""
    with project.store.reading() as session:
        found = []
        for name in (*TITLES, FOR_REVIEW):
            chosen = Filter(layer="gfl", stage=name)
            listed = list_page(session, project.corpus, chosen, 1)
            assert count_matching(session, project.corpus, chosen) == len(listed)
            found += [name] * len(listed)
        return found


def taken(project, source, drafts=False):
    with project.store.reading() as session:
        found = versions_on(session, project.ids[0], "gfl").exported(source, "", drafts)
        return found if isinstance(found, str) else found.text.strip()


def test_a_correction_of_done_work_is_a_change_until_it_is_done_or_taken_back(imported):
    imported.tab().save("b > a")
    assert status(imported) == ("changed since done", "a > b")
    assert filters(imported) == ["done", "draft", "changed"]
    assert (taken(imported, "final"), taken(imported, "final", drafts=True)) == ("a > b", "b > a")
    with imported.store.reading() as session:
        assert +stage_counts(session, imported.corpus)["gfl"] == {"done": 1, "changed": 1}
    imported.tab().save("b < a // the same again")
    assert (status(imported), filters(imported)) == (("done", "a > b"), ["done"])
    imported.tab().save("b > (")
    assert status(imported)[0] == "changed since done"
    imported.tab().done("b > a")
    assert (status(imported), filters(imported)) == (("done", "b > a"), ["done"])


@on_sqlite
def test_independent_work_in_progress_is_no_change(imported):
    write(imported, "bob", "b > a", "draft", over=False)
    assert (status(imported)[0], taken(imported, "final", drafts=True)) == ("done", "a > b")


def test_a_skip_leaves_out_what_it_was_made_over_until_it_is_undone(project):
    project.add(anno("a b c", "a > b"), parse=True)
    write(project, "bob", "c > b", "draft")
    written = exports(project)
    skip = write(project, "ann", "", "skipped")
    assert filters(project) == ["skipped"]
    assert {taken(project, source, drafts=True) for source in ("final", "best")} == {"skipped"}
    assert project.export("gfl") == ""
    with project.store.writing() as session:
        undo_revisions(session, [skip])
    assert exports(project) == written
    assert filters(project) == ["done", "draft", "changed"]


@on_sqlite
def test_typing_after_a_skip_does_not_bring_back_what_was_skipped(imported):
    write(imported, "ann", "", "skipped")
    write(imported, "ann", "b > c", "draft")
    assert (status(imported), taken(imported, "best")) == (("draft", None), "draft")
    write(imported, "ann", "b > c")
    assert status(imported) == ("done", "b > c")


@on_sqlite
def test_a_skip_leaves_independent_work_alone(imported):
    write(imported, "ann", "", "skipped", over=False)
    assert status(imported) == ("done", "a > b")


@on_sqlite
@pytest.mark.parametrize("name", ["ann", "cy", "rae"])
@pytest.mark.parametrize("over", [True, False])
def test_only_a_ruling_replaces_a_ruling(ruled, name, over):
    write(ruled, name, "", "skipped", over=over)
    assert status(ruled) == ("done, ruled by a reviewer", "a > c")
    write(ruled, name, "a > b", over=over)
    assert status(ruled) == ("done, ruled, with an objection", "a > c")
    assert filters(ruled) == ["done", "ruled", "objected", FOR_REVIEW]
    write(ruled, name, "a > c", over=over)
    assert status(ruled) == ("done, ruled by a reviewer", "a > c")
    write(ruled, "max", "", "skipped", ruling=True)
    assert status(ruled)[1] is None


@on_sqlite
def test_work_that_the_disputants_had_replaced_is_no_objection(imported):
    write(imported, "ann", "b > a")
    write(imported, "bob", "b > c", over=False)
    write(imported, "rae", "a > c", ruling=True)
    write(imported, "ann", "a > c")
    assert status(imported) == ("done, ruled by a reviewer", "a > c")


@pytest.fixture
def unmarked(project):
    """As release 0.1.0 left it: no ruling is marked, and each sentence counts as plainly done."""
    project.add("a b c\n" * 6, format="tokens")
    for number in range(6):
        write(project, "ann", "a > b", number=number)
    for number in range(3):
        write(project, "bob", "b > a", number=number, over=False)
        write(project, "rae", "a > c", number=number)
    write(project, "ann", "", "skipped", number=1)
    write(project, "ann", "c > a", number=2)
    write(project, "bob", "c > a", "draft", number=3)
    write(project, "bob", "", "skipped", number=4)
    write(project, "bob", "c > a", number=5)
    with project.store.writing() as session:
        session.execute(update(CachedStatus).values(stage="done"))
        session.execute(update(StoredSentence).values(stages="<gfl=done>"))
    return project


UPGRADED = [["done", "ruled"]] * 2 + [["done"], ["done", "changed"], ["skipped"], ["done"]]


def test_the_statuses_of_the_last_release_are_worked_out_again(unmarked):
    config = Config()
    config.set_main_option("script_location", str(resource_folder("migrations")))
    with unmarked.store.engine.begin() as connection:
        config.attributes["connection"] = connection
        connection.execute(text("UPDATE alembic_version SET version_num = '0018'"))
        command.upgrade(config, "0019")
    assert [each["gfl"] for each in statuses(unmarked)] == UPGRADED
    assert status(unmarked, number=2)[1] == "c > a"
    with unmarked.store.reading() as session:
        counts = +stage_counts(session, unmarked.corpus)["gfl"]
        assert counts == {"done": 5, "skipped": 1, "ruled": 2, "changed": 1}
        assert session.get_one(CachedStatus, (unmarked.ids[4], "gfl")).stage == "skipped"


@on_sqlite
def test_so_are_those_in_its_archives(unmarked, monkeypatch):
    monkeypatch.setattr("annotator.snapshots.archives.writer.VERSION", 1)
    arrival = load(unmarked.store, pack(unmarked.store), "moved")
    with unmarked.store.reading() as session:
        unmarked.corpus = session.get_one(Corpus, arrival.corpus_id)
    assert [each["gfl"] for each in statuses(unmarked)] == UPGRADED
