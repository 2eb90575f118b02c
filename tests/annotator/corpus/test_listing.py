import pytest

from annotator.corpus.filters import Filter
from annotator.corpus.listing import first_unfinished, list_page, neighbour, stage_counts
from annotator.store.tables import StoredSentence


@pytest.fixture
def listed(project):
    project.add("Émile rows\n100% of boats\n", "one", "tokens")
    project.add("boats'; DROP TABLE sentences\ngulls beg\n", "two", "tokens")
    project.tab("gfl", 0).done("Émile > rows")
    project.tab("ud", 2).save()
    return project


@pytest.mark.parametrize(
    ("chosen", "numbers"),
    [
        (Filter(), [1, 2, 3, 4]),
        (Filter(text="émile"), [1]),
        (Filter(text="%"), [2]),
        (Filter(text="BOA"), [2, 3]),
        (Filter(text="oat"), []),
        (Filter(text="of bo"), [2]),
        (Filter(text="boats of"), []),
        (Filter(text="\x07"), []),
        (Filter(text="boats", stage="draft"), [3]),
        (Filter(text="boats", mark="flagged"), []),
        (Filter(text="b_ats"), []),
        (Filter(text="/b"), []),
        (Filter(text="'; drop"), [3]),
        (Filter(stage="draft"), [3]),
        (Filter(layer="gfl", stage="draft"), []),
        (Filter(layer="gfl", stage="empty"), [2, 3, 4]),
        (Filter(mark="flagged"), []),
    ],
)
def test_filters(listed, chosen, numbers):
    with listed.store.reading() as session:
        assert [entry.number for entry in list_page(session, listed.corpus, chosen, 1)] == numbers


def test_the_text_may_be_a_sentences_id(listed):
    with listed.store.reading() as session:
        last = session.get_one(StoredSentence, listed.ids[3])
        [found] = list_page(session, listed.corpus, Filter(text=last.key), 1)
        assert found.row is last


def test_counts_and_steps(listed):
    ids = listed.ids
    with listed.store.reading() as session:
        assert stage_counts(session, listed.corpus) == {
            "gfl": {"done": 1, "empty": 3},
            "ud": {"draft": 1, "empty": 3},
        }
        second = first_unfinished(session, listed.corpus, "gfl", None)
        assert second.id == ids[1]
        assert neighbour(session, second, Filter(), after=True).id == ids[2]
        last = session.get(StoredSentence, ids[3])
        assert neighbour(session, last, Filter(stage="done"), after=False).id == ids[0]
        assert neighbour(session, last, Filter(), after=True) is None
