from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from sqlalchemy import text
from sqlalchemy.exc import OperationalError

from annotator.home import Home
from annotator.store.engine import Store
from annotator.store.fulltext import is_declared
from annotator.store.tables import Table
from parser_backend import InputError


def test_the_migrations_build_exactly_the_tables(store):
    with store.engine.connect() as connection:
        context = MigrationContext.configure(connection, opts={"include_name": is_declared})
        assert compare_metadata(context, Table.metadata) == []


def test_a_database_from_a_newer_release_is_refused(home, store):
    with store.writing() as session:
        session.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(InputError, match="newer Sembank Annotator"):
        Store(home)


def test_a_file_that_is_no_database_is_named(tmp_path):
    (tmp_path / "annotator.sqlite").write_text("shopping list " * 100)
    with pytest.raises(InputError, match=r"annotator\.sqlite: file is not a database"):
        Store(Home(tmp_path))


@pytest.mark.parametrize("url", ["corpora.sqlite", "mysql://somewhere/db"])
def test_a_wrong_url_is_explained(tmp_path, url):
    with pytest.raises(InputError, match="ANNOTATOR_DB must be a URL"):
        Store(Home(tmp_path, url))


def test_of_many_saves_at_once_one_wins_and_all_are_kept(project):
    project.add("a b c d e f", format="tokens")
    project.tab().save("")
    tabs = {f"{word} > f": project.tab() for word in "abcde"}
    with ThreadPoolExecutor(5) as pool:
        answers = list(pool.map(lambda text: tabs[text].done(text), tabs))
    assert sorted(answer.conflict for answer in answers) == [False, True, True, True, True]
    assert {text for _, _, text in project.revisions()} == {"", *tabs}


def test_a_write_waits_for_the_disk_unless_it_is_staged(tmp_path):
    normal, full, levels = 1, 2, []
    with closing(Store(Home(tmp_path))) as store:
        for staged in (False, True, False):
            with store.writing(staged=staged) as session:
                levels.append(session.scalar(text("PRAGMA synchronous")))
    assert levels == [full, normal, full]


def test_a_writer_that_waits_for_sqlite_says_so_and_gives_up_in_time(tmp_path, monkeypatch):
    with closing(Store(Home(tmp_path))) as one, closing(Store(Home(tmp_path))) as other:
        monkeypatch.setattr("annotator.store.engine.BUSY_TIMEOUT_SECONDS", 0.05)
        with one.writing() as session:
            session.connection()
            assert not one.is_contended()
            with pytest.raises(OperationalError, match="locked"), other.writing() as waiting:
                waiting.connection()
        assert one.is_contended()
        with other.writing() as session:
            assert session.scalar(text("PRAGMA busy_timeout")) > 5
