import pytest
from sqlalchemy import event

from annotator.corpus.iteration import walk
from annotator.store.tables import StoredSentence


@pytest.fixture
def ids(project):
    project.add("\n".join(f"boat {n}" for n in range(5)), name="boats", format="tokens")
    project.add("\n".join(f"kite {n}" for n in range(5)), name="kites", format="tokens")
    return project.ids


def test_chunks_come_in_text_order_with_their_revisions_and_progress(project, ids):
    project.tab(number=9).done("kite < 4")
    with project.store.reading() as session:
        chunks = [
            ([row.id for row in rows], progress.share, list(versions))
            for progress, rows, versions in walk(
                session, project.corpus, ["gfl"], StoredSentence.id != ids[0], size=6
            )
        ]
    assert chunks == [(ids[1:7], 6 / 9, []), (ids[7:], 1, [(ids[9], "gfl")])]


@pytest.mark.parametrize("most_ids", [3, 4])
def test_unwanted_sentences_and_unused_progress_cost_no_statement(
    project, ids, monkeypatch, most_ids
):
    monkeypatch.setattr("annotator.corpus.iteration._MOST_IDS_IN_SQL", most_ids)
    statements = []
    with project.store.reading() as session:
        session.connection()
        event.listen(project.store.engine, "before_cursor_execute", lambda *a: statements.append(a))
        chunks = walk(session, project.corpus, ["gfl"], only=set(ids[::3]), size=2)
        found = [[row.id for row in chunk.rows] for chunk in chunks]
    assert found == [[ids[0], ids[3]], [ids[6], ids[9]]]
    assert len(statements) == 1 + len(found)
