"""The shortcuts for a large corpus give the same as the plain ways, here on a small one."""

from itertools import product

import pytest
from sqlalchemy import update

from annotator.corpus import list_indexes, listing
from annotator.corpus.filters import ORDERS, Filter, matching
from annotator.corpus.listing import Bookmark, open_page
from annotator.corpus.split_index import SplitIndexes
from annotator.corpus.splits import SplitRequest, Splits, set_split
from annotator.store.tables import CachedStatus, Corpus


@pytest.fixture
def large(project, monkeypatch):
    monkeypatch.setattr(listing, "MOST_COUNTED", 5)
    monkeypatch.setattr(listing, "PAGE_SIZE", 5)
    monkeypatch.setattr(list_indexes, "MOST_STEPPED", 4)
    monkeypatch.setattr(list_indexes, "_WINDOWS", (8, 20, 200))
    lines = (f"The {'good' if n % 5 == 0 else 'old'} boat {n} leaks\n" for n in range(90))
    project.add("".join(lines), format="tokens", parse=True)
    for number in (3, 40, 41):
        project.tab("gfl", number).done()
    with project.store.writing() as session:
        doubts = (CachedStatus.sentence_id * 7 % 11 + 1) / 100
        session.execute(update(CachedStatus).where(CachedStatus.doubt > 0).values(doubt=doubts))
    return project


def test_pages_by_number_and_by_next_list_what_the_filter_matches(large):
    with large.store.reading() as session:
        corpus = session.get_one(Corpus, large.corpus.id)
        for order, text in product(ORDERS, ("", "the", "goo", "good boat")):
            chosen = Filter(text=text, order=order)
            wanted = [row.id for row in session.scalars(matching(corpus, chosen))]
            bookmark, was_counted = None, []
            for number, start in enumerate(range(0, len(wanted), 5), 1):
                pages = [open_page(session, corpus, chosen, number, x) for x in (None, bookmark)]
                for page in pages:
                    assert [each.row.id for each in page.sentences] == wanted[start : start + 5]
                bookmark = Bookmark(pages[1].sentences[-1].row.id, after=True)
                was_counted.append(pages[1].is_counted)
            assert (len(wanted) >= 18, was_counted[0], was_counted[-1]) == (True, not text, True)


def test_the_splits_that_pages_keep_follow_each_change(project):
    kept = SplitIndexes()

    def check():
        with project.store.reading() as session:
            corpus = session.get_one(Corpus, project.corpus.id)
            found = {each.id: each.split for each in kept.of(session, corpus).by_id(0, 100)}
            assert found == Splits.of(session, corpus).of_sentence
        return list(found.values())

    project.add("Boats leak\nGulls beg\n", format="tokens")
    assert check() == ["train", "train"]
    chosen = SplitRequest("test", sentence_ids=project.ids[:1], confirmed=True)
    set_split(project.store, project.corpus.id, chosen)
    assert check() == ["test", "train"]
    project.add("Tides turn\n", "second", format="tokens")
    project.edit_tokens("split-sentence", 1, 1)
    assert check()[:2] == ["test", "train"]
