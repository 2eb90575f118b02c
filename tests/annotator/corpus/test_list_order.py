import pytest

from annotator.corpus import listing
from annotator.corpus.filters import MOST_USEFUL, Filter, matching
from annotator.corpus.listing import Bookmark, list_page, neighbour
from annotator.store.authors import ensure_author
from annotator.store.notation import Notation
from annotator.store.revisions import RevisionEntry, write_annotations
from annotator.store.sentences import sentences_of, unpack_sentence
from annotator.store.tables import AuthorKind, CachedStatus, State
from parser_backend.item import Guess
from parser_backend.layers.base import Conventions

USEFUL = Filter(layer="gfl", order=MOST_USEFUL)


def predict(project, model, *probabilities):
    with project.changing() as (session, corpus):
        author = ensure_author(session, model, AuthorKind.MODEL)
        rows = session.scalars(sentences_of(corpus.id)).all()
        for row, probability in zip(rows, probabilities, strict=False):
            notation = Notation.read("gfl", "a > b", unpack_sentence(row), Conventions())
            place = (row.id, row.tokenisation_id, author.id)
            guesses = {"w0.head": Guess(probability)}
            write_annotations(
                session, [RevisionEntry(*place, notation, State.PREDICTED, guesses=guesses)]
            )


def queue(project, chosen=USEFUL):
    with project.changing() as (session, corpus):
        return [listed.number for listed in list_page(session, corpus, chosen, 1)]


def step(project, number, after):
    with project.changing() as (session, corpus):
        row = session.scalars(sentences_of(corpus.id)).all()[number - 1]
        found = neighbour(session, row, USEFUL, after=after)
        return found and found.position + 1


@pytest.fixture(autouse=True)
def _five_sentences(project):
    project.add("".join(f"a b {n}\n" for n in range(5)), format="tokens")
    predict(project, project.parser.name, 0.9, 0.3, 0.6, 0.6)


def test_the_most_doubted_come_first_and_the_steps_follow_the_list(project):
    assert queue(project) == queue(project, Filter(order=MOST_USEFUL)) == [2, 3, 4, 1, 5]
    assert [step(project, n, True) for n in (2, 3, 4, 1, 5)] == [3, 4, 1, 5, None]
    assert [step(project, n, False) for n in (2, 3, 4, 1, 5)] == [None, 2, 3, 4, 1]


def test_a_finished_sentence_leaves_the_queue_but_still_leads_on(project):
    project.tab("gfl", 2).done()
    assert queue(project) == [2, 4, 1, 5]
    assert (step(project, 2, True), step(project, 3, True)) == (4, 4)


def test_the_order_is_the_chosen_models(project):
    predict(project, "other", 0.1, 1, 0.5, 0.4, 0.2)
    assert queue(project) == [5, 2, 3, 4, 1]
    project.use(parse=False, gfl="other")
    assert queue(project) == [1, 5, 4, 3, 2]


@pytest.mark.parametrize(
    ("layers", "layer"), [(["gfl", "ud"], ""), (["gfl", "ud"], "ud"), (["gfl"], "")]
)
def test_the_index_gives_the_order_that_the_standings_do(project, monkeypatch, layers, layer):
    monkeypatch.setattr(listing, "PAGE_SIZE", 2)
    project.add("c d\ne f\ng h\n", "second", "tokens")
    ids = project.ids
    with project.changing() as (session, corpus):
        corpus.layers = layers
        for number, doubt in ((0, 0.5), (3, 0.0), (6, 0.5)):
            session.add(
                CachedStatus(sentence_id=ids[number], layer="ud", stage="empty", doubt=doubt)
            )
    chosen = Filter(layer=layer, order=MOST_USEFUL)
    with project.changing() as (session, corpus):
        rows = session.scalars(matching(corpus, chosen)).all()
        assert len(rows) == 8
        pages = (list_page(session, corpus, chosen, page) for page in range(1, 6))
        assert [listed.row for page in pages for listed in page] == rows
        for page, number, after in ((2, 1, True), (4, 5, True), (2, 4, False), (3, 6, False)):
            bookmarked = list_page(session, corpus, chosen, page, Bookmark(rows[number].id, after))
            assert [listed.row for listed in bookmarked] == rows[2 * page - 2 : 2 * page]
        assert [neighbour(session, row, chosen, after=True) for row in rows] == [*rows[1:], None]
        assert [neighbour(session, row, chosen, after=False) for row in rows] == [None, *rows[:-1]]
