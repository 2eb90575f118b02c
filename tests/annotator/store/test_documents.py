import runpy

import pytest
from alembic.migration import MigrationContext
from alembic.operations import Operations
from sqlalchemy import select

from annotator.home import resource_folder
from annotator.store import chunked_writes
from annotator.store.documents import document_of, within_document
from annotator.store.tables import StoredSentence
from parser_backend import InputError
from tests.support.documents import document, outline, sentence


def test_a_file_holds_documents_through_updates_and_their_undo(project):
    first = document("a", 2) + document("b", 3, "meta::genre = news")
    project.add(first, "f.conllu")
    project.add("one\ntwo", "plain.txt", "tokens")
    before = [("a", 2), ("b", 3), ("plain.txt", 2)]
    assert outline(project) == before
    with project.store.reading() as session:
        found = document_of(session, session.get_one(StoredSentence, project.ids[3]))
        assert (found.id, found.positions) == (project.ids[2], range(2, 5))
        assert [field[:2] for field in found.fields] == [
            ("newdoc id", "b"),
            ("meta::genre", "news"),
        ]
        within = select(StoredSentence.id).where(within_document(project.ids[3]))
        assert sorted(session.scalars(within)) == project.ids[2:5]

    second = sentence("a-0", "newdoc id = a") + sentence("a-1") + sentence("a-2")
    second += sentence("b-2", "newdoc id = b") + sentence("b-3", "newdoc")
    project.add(second, "f.conllu", kind="update", remove_missing=True)
    assert outline(project) == [("a", 3), ("b", 1), ("b-3", 1), ("plain.txt", 2)]
    project.undo_import()
    assert outline(project) == before


def test_a_column_names_documents_across_the_writers_batches(project, monkeypatch):
    monkeypatch.setattr(chunked_writes, "SMALLEST_BATCH", 1)
    rows = "".join(f"Row number {n},d{n // 5}\n" for n in range(12))
    project.add(f"text,Doc_ID\n{rows}", "rows.csv")
    assert outline(project) == [("d0", 5), ("d1", 5), ("d2", 2)]
    project.edit_tokens("split-sentence", 1, 1, number=2)
    assert outline(project) == [("d0", 6), ("d1", 5), ("d2", 2)]


def test_sentences_are_not_joined_across_documents(project):
    project.add(document("a", 2) + document("b", 2))
    with pytest.raises(InputError, match="last sentence of its document"):
        project.edit_tokens("join-sentence", number=1)
    project.edit_tokens("join-sentence", number=0)
    assert outline(project) == [("a", 1), ("b", 2)]


def test_the_documents_of_an_earlier_database_are_found(project):
    project.add(sentence("x") + document("a", 2) + document("b", 1), "f.conllu")
    project.add("text,DocID\nOne,p\nTwo,p\nThree,q\n", "rows.csv")
    with project.store.engine.begin() as connection:
        for index in ("starts", "names"):
            connection.exec_driver_sql(f"DROP INDEX ix_sentences_document_{index}")
        for table, column in (
            *(("sentences", "begins"), ("sentence_splits", "whole_document")),
            *(("documents", "document_count"), ("documents", "edition")),
        ):
            connection.exec_driver_sql(f"ALTER TABLE {table} DROP COLUMN {column}")
        connection.exec_driver_sql("DROP TABLE joined_documents")
        migration = resource_folder("migrations") / "versions" / "0023_index_documents.py"
        with Operations.context(MigrationContext.configure(connection)):
            runpy.run_path(migration)["upgrade"]()
    assert outline(project) == [("f.conllu", 1), ("a", 2), ("b", 1), ("p", 2), ("q", 1)]
