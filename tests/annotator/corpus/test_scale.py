"""What makes large corpora quick. Work is counted, never timed."""

from collections import deque
from itertools import pairwise
from types import SimpleNamespace

import pytest
from sqlalchemy import func, insert, literal, select, text, update

from annotator.chunks import BATCH_SIZE
from annotator.corpus import listing
from annotator.corpus.filters import MOST_USEFUL, Filter
from annotator.corpus.listing import PAGE_SIZE
from annotator.models import preannotation
from annotator.models.preannotation import commonest_failures, progress
from annotator.store import chunked_writes
from annotator.store.status_cache import BLOCK
from annotator.store.tables import (
    CachedStatus,
    Document,
    ParseRequest,
    Revision,
    StoredSentence,
    now,
)
from annotator.workbench.layer_state import finished_duplicates
from tests.support.database_work import measuring
from tests.support.projects import anno, everything_in

SIZE = BLOCK + 300


def fill(project, name, size=SIZE):
    """Sentences that wait for the parser, each with a doubt of its own."""
    project.switch_on("amr")
    lines = "".join(f"{name} {n}\n" for n in range(size))
    deque(project.importing(lines, name, "tokens", parse=True), maxlen=0)
    with project.store.writing() as session:
        own = select(
            StoredSentence.id, literal("amr"), literal("predicted"), 1.0 / StoredSentence.id
        )
        new = own.where(StoredSentence.key.startswith(name))
        session.execute(insert(CachedStatus).from_select(CachedStatus.__table__.columns, new))
        if project.store.engine.dialect.name == "postgresql":
            session.execute(text("ANALYZE"))


def trees(size, prefix="s", tag="INTJ"):
    tree = "# sent_id = {0}{1}\n1\t{0}{1}\t_\t{2}\t_\t_\t0\troot\t_\t_\n\n"
    return "".join(tree.format(prefix, n, tag) for n in range(size))


def work_of_everything(project, name):
    ids, corpus, work = project.ids, project.corpus, {}
    tab = project.tab("gfl", len(ids) - 5)
    with project.store.writing() as session:
        session.execute(update(StoredSentence).filter_by(id=ids[-9]).values(flagged=True))
    with measuring(project.store) as work["a save"]:
        tab.save("")
    with project.store.reading() as session:
        row = session.get_one(StoredSentence, ids[-100])
        asks = {
            "counts": lambda: listing.stage_counts(session, corpus),
            "progress": lambda: (progress(session, corpus), commonest_failures(session, corpus)),
            "annotate": lambda: listing.first_unfinished(session, corpus, "ud", None),
            "twins": lambda: finished_duplicates(session, row),
        }
        for what, ask in asks.items():
            with measuring(project.store) as work[what]:
                ask()
        for chosen in (
            Filter(),
            Filter(stage="empty"),
            Filter(stage="draft"),
            Filter(mark="flagged"),
            Filter(text="first 2222"),
        ):
            with measuring(project.store) as work[chosen]:
                found = listing.count_matching(session, corpus, chosen)
                assert listing.list_page(session, corpus, chosen, max(1, found // PAGE_SIZE - 1))
                for after in (False, True):
                    listing.neighbour(session, row, chosen, after=after)
        with measuring(project.store) as work["most useful first"]:
            useful = Filter(order=MOST_USEFUL)
            top = listing.list_page(session, corpus, useful, 1)[-1].row
            assert all(listing.neighbour(session, top, useful, after=a) for a in (False, True))
        with measuring(project.store) as work["most useful first, a deep page"]:
            for after in (False, True):
                bookmark = listing.Bookmark(row.id, after)
                assert listing.list_page(session, corpus, useful, len(ids) // PAGE_SIZE, bookmark)
    with measuring(project.store) as work["an import"]:
        deque(project.importing(trees(40, name), f"{name}.conllu", parse=True), maxlen=0)
    return work


def test_no_work_grows_with_the_corpus(project):
    fill(project, "first")
    small = work_of_everything(project, "a")
    fill(project, "second", SIZE + 3 * BLOCK)
    for what, large in work_of_everything(project, "b").items():
        assert 0 < large.total < 1.3 * small[what].total + 1000, f"{what}: {large}"


def test_pages_and_steps_are_right_across_blocks_and_documents(project):
    project.add(trees(SIZE), "first.conllu")
    project.add("a b\n" * 70, "second", "tokens")
    drafts = [1, BLOCK, BLOCK + 1, SIZE + 1, SIZE + 70]
    for number in drafts:
        project.tab("gfl", number - 1).save("")
    ids, every = project.ids, range(1, SIZE + 71)
    expected = {
        Filter(): every,
        Filter(stage="draft"): drafts,
        Filter(layer="ud", stage="done"): every[:SIZE],
        Filter(layer="gfl", stage="empty"): [n for n in every if n not in drafts],
        Filter(stage="empty"): [n for n in every if n not in drafts or n > SIZE],
        Filter(stage="draft", document=2): drafts[3:],
        Filter(stage="skipped"): [],
    }
    with project.store.reading() as session:
        for chosen, numbers in expected.items():
            assert listing.count_matching(session, project.corpus, chosen) == len(numbers)
            for page in (
                1,
                BLOCK // PAGE_SIZE + 1,
                SIZE // PAGE_SIZE + 1,
                SIZE // PAGE_SIZE + 3,
                99,
            ):
                listed = listing.list_page(session, project.corpus, chosen, page)
                on_page = numbers[(page - 1) * PAGE_SIZE : page * PAGE_SIZE]
                assert [each.number for each in listed] == list(on_page)
            for number in (*drafts, 2, SIZE):
                row = session.get_one(StoredSentence, ids[number - 1])
                sides = [listing.neighbour(session, row, chosen, after=a) for a in (False, True)]
                assert [side and ids.index(side.id) + 1 for side in sides] == [
                    max((n for n in numbers if n < number), default=None),
                    min((n for n in numbers if n > number), default=None),
                ]


@pytest.fixture
def steady(monkeypatch):
    """Batches as large as they can be, however slow the machine."""
    monkeypatch.setattr(chunked_writes, "AIMED_SECONDS", 1000)


@pytest.mark.usefixtures("steady")
def test_import_and_export_send_statements_by_the_batch(project):
    with measuring(project.store) as imported:
        project.add(trees(700), "file.conllu")
    with measuring(project.store) as exported:
        assert project.export("conllu") == trees(700)
    assert len(imported.statements) < 150
    assert len(exported.statements) < 15


@pytest.mark.usefixtures("steady")
def test_no_transaction_of_an_import_of_new_sentences_grows_with_the_file(project, monkeypatch):
    monkeypatch.setattr(preannotation, "REQUESTS_AT_A_TIME", 300)
    counts = [select(func.count()).select_from(table) for table in (Revision, ParseRequest)]
    totals, writing = [0], project.store.writing

    def counting_first(**how):
        with project.store.reading() as session:
            totals.append(sum(map(session.scalar, counts)))
        return writing(**how)

    monkeypatch.setattr(project.store, "writing", counting_first)
    deque(project.importing(trees(900), "new.conllu", parse=True), maxlen=0)
    cancelled = project.importing(trees(900, "other"), "cancelled.conllu")
    assert next(plan for plan in cancelled if plan.share > 0.85).share < 1
    cancelled.close()
    counting_first()
    assert totals[-1] == 2 * 900
    assert max(abs(after - before) for before, after in pairwise(totals)) == BATCH_SIZE


@pytest.mark.parametrize("is_wanted", [True, False])
def test_turns_leave_a_wanted_lock_free_and_shrink_when_slow(store, monkeypatch, is_wanted):
    monkeypatch.setattr(store, "is_contended", lambda: is_wanted)
    clock = SimpleNamespace(now=0.0, pauses=[])
    fake = SimpleNamespace(perf_counter=lambda: clock.now, sleep=clock.pauses.append)
    monkeypatch.setattr(chunked_writes, "time", fake)
    taking, sizes = chunked_writes.ChunkedWriter(store), []
    for batch, seconds in zip(taking.batches(range(999)), [1 / 64, 1 / 16, 1, 1], strict=False):
        with taking.writing():
            clock.now += seconds
        sizes.append(len(batch))
    assert sizes == [100, 200, 128, chunked_writes.SMALLEST_BATCH]
    pauses = is_wanted and store.engine.dialect.name == "sqlite"
    assert clock.pauses == pytest.approx([0, 1 / 64, 0.03, 0.03] if pauses else [0] * 4)


def test_what_is_in_the_bin_is_not_taken_for_an_abandoned_import(project):
    project.add(anno("a b", "a > b"))
    with project.store.writing() as session:
        binned = update(Document).values(visible=False, binned_at=now())
        session.execute(binned)
    project.add(anno("c d", "c > d", "s2"))
    assert len(everything_in(project.store)["sentences"]) == 2
