import os
import signal
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from threading import Event
from zipfile import ZipFile

import pytest
import sqlalchemy as sa
from alembic import command
from alembic.config import Config

from annotator.corpus.corpora import require_corpus
from annotator.corpus.listing import stage_counts
from annotator.home import Home, resource_folder
from annotator.snapshots.backups import back_up, restore_backup
from annotator.store.engine import Store, url_of
from parser_backend import InputError
from tests.support.archives import pack
from tests.support.full_corpus import live_in
from tests.support.projects import Project, anno, everything_in
from tests.support.releases import release, zip_of

on_sqlite = pytest.mark.parametrize("home", ["sqlite"], indirect=True)


def restore(home, backup, replace=False):
    return restore_backup(home, backup, replace, lambda share: None)


def contents(home):
    """Tallies are kept in rows that differ between databases, so they are read as counts."""
    with closing(Store(home)) as store, store.reading() as session:
        rows = {k: sorted(v, key=repr) for k, v in everything_in(store).items() if "tall" not in k}
        return rows, stage_counts(session, require_corpus(session, "trial"))


def killed(home, script):
    opening = "import os, signal\ndef die(): os.kill(os.getpid(), signal.SIGKILL)\n"
    ended = subprocess.run(
        [sys.executable, "-c", opening + script], env=os.environ | home.environment()
    )
    assert ended.returncode == -signal.SIGKILL


@pytest.mark.parametrize("kind", ["sqlite", "postgresql"])
def test_a_backup_restores_everything_to_either_database(databases, project, home, kind, tmp_path):
    live_in(project)
    (home.folder / "models" / "pets-1").mkdir(parents=True)
    (home.folder / "models" / "pets-1" / "heads.onnx").write_bytes(b"weights")
    home.file("propbank.lexicon").write_bytes(b"rolesets")
    backup = back_up(project.store)
    assert backup.stat().st_mode & 0o077 == 0
    there = databases.blank(kind, tmp_path / "there")
    assert restore(there, backup) is None
    assert contents(there) == contents(home)
    assert (there.folder / "models" / "pets-1" / "heads.onnx").read_bytes() == b"weights"
    assert there.file("propbank.lexicon").read_bytes() == b"rolesets"
    with closing(Store(there)) as store:
        assert zip_of(store) == zip_of(project.store)
        assert (
            Project(store, project.parser, project.renderer, "new").add("Hi there").sentences == 1
        )


def test_data_is_replaced_only_on_request_and_is_kept(project, home):
    project.add(anno("old boats", "old > boats"))
    backup, then = back_up(project.store), contents(home)
    project.tab().done("old < boats")
    later = contents(home)
    with pytest.raises(InputError, match="give --replace"):
        restore(home, backup)
    assert contents(home) == later
    kept = restore(home, backup, replace=True)
    assert contents(home) == then != later
    restore(home, kept, replace=True)
    assert contents(home) == later


def test_a_backup_amid_saves_is_one_moment(project, tmp_path):
    project.add(anno("old boats", "old > boats"))
    stop, saved = Event(), []

    def keep_saving():
        while not stop.is_set():
            saved.append(project.add(anno("a b", "a > b", f"n{len(saved)}")))

    with ThreadPoolExecutor(1) as pool:
        saving = pool.submit(keep_saving)
        while not saved:
            stop.wait(0.01)
        acknowledged, backup = len(saved), back_up(project.store, tmp_path)
        stop.set()
        saving.result()
    restore(Home(tmp_path / "there"), backup)
    rows, counts = contents(Home(tmp_path / "there"))
    assert len(rows["revisions"]) == len(rows["sentences"]) >= counts["gfl"]["done"] > acknowledged


def test_a_restore_that_is_killed_leaves_the_old_data_whole(project, home):
    project.add(anno("old boats", "old > boats"))
    backup = back_up(project.store)
    project.tab().done("old < boats")
    before = contents(home)
    killed(
        home,
        f"""
from pathlib import Path
from annotator.snapshots.backups import restore_backup
from annotator.home import Home
restore_backup(Home.from_environment(), Path({str(backup)!r}), True, lambda s: .5 < s < 1 and die())
""",
    )
    assert contents(home) == before


@on_sqlite
def test_a_damaged_database_is_set_aside_for_its_backup(project, home):
    project.add(anno("old boats", "old > boats"))
    backup, before = back_up(project.store), contents(home)
    project.store.close()
    home.file("annotator.sqlite").write_text("static " * 1000)
    assert restore(home, backup, replace=True).read_text() == "static " * 1000
    assert contents(home) == before


@on_sqlite
def test_what_is_no_sound_backup_is_refused_and_no_path_escapes(project, home, tmp_path):
    project.add(anno("old boats", "old > boats"))
    backup, before = back_up(project.store), contents(home)
    database = ZipFile(backup).read("annotator.sqlite")
    with closing(sqlite3.connect(tmp_path / "other")) as other:
        other.execute("CREATE TABLE recipes (name)")
    for content, cause in [
        (b"notes", "neither a zip nor a SQLite file"),
        (backup.read_bytes()[:-300], "not copied whole"),
        (pack(project.store), "It is an archive"),
        ((tmp_path / "other").read_bytes(), "not a database of Sembank Annotator"),
        (database[:8192] + b"\xff" * (len(database) - 8192), "damaged|cannot copy"),
    ]:
        (tmp_path / "given").write_bytes(content)
        with pytest.raises(InputError, match=cause):
            restore(home, tmp_path / "given", replace=True)
    assert contents(home) == before
    with ZipFile(backup, "a") as zipped:
        for name in ("../outside.txt", "models/../../outside.txt", "models/../outside.txt"):
            zipped.writestr(name, "x")
    restore(home, backup, replace=True)
    assert list(tmp_path.rglob("outside.txt")) == []


def database_at(version, home):
    engine, config = sa.create_engine(url_of(home), poolclass=sa.NullPool), Config()
    config.set_main_option("script_location", str(resource_folder("migrations")))
    with engine.begin() as connection:
        config.attributes["connection"] = connection
        command.upgrade(config, version)
    return engine


@pytest.fixture
def old_database(home):
    """Of the first version, with one author."""
    engine = database_at("0001", home)
    with engine.begin() as connection:
        connection.execute(sa.text("INSERT INTO authors (name, kind) VALUES ('ana', 'person')"))
    return engine


def state_of(engine):
    with engine.connect() as connection:
        found = connection.execute(sa.text("SELECT * FROM alembic_version, authors")).all()
        return found, sa.inspect(connection).get_table_names()


@pytest.mark.unmigrated
def test_an_upgrade_that_is_killed_leaves_the_old_data_whole(home, old_database):
    before = state_of(old_database)
    killed(
        home,
        """
from sqlalchemy import Engine, event
from annotator.home import Home
from annotator.store.engine import Store
event.listen(Engine, "after_cursor_execute", lambda *a: "TABLE releases" in a[2] and die())
Store(Home.from_environment())
""",
    )
    assert state_of(old_database) == before
    with closing(Store(home)) as store:
        assert everything_in(store)["authors"] == [(1, "ana", "person")]


@on_sqlite
@pytest.mark.unmigrated
def test_an_upgrade_backs_up_first_and_that_backup_restores(home, old_database, tmp_path):
    before = state_of(old_database)
    for _ in range(2):
        Store(home).close()
    [backup] = (home.folder / "backups").iterdir()
    assert state_of(sa.create_engine(f"sqlite:///{backup}", poolclass=sa.NullPool)) == before
    restore(Home(tmp_path / "there"), backup)
    with closing(Store(Home(tmp_path / "there"))) as store:
        assert everything_in(store)["authors"] == [(1, "ana", "person")]


@pytest.mark.unmigrated
def test_a_release_is_the_same_bytes_after_an_upgrade(home, tmp_path, parser, renderer):
    with closing(Store(Home(tmp_path / "maker"))) as maker:
        project = Project(maker, parser, renderer)
        project.add(anno("old boats", "old > boats"))
        release(project)
        made, rows = zip_of(maker), everything_in(maker)
    with database_at("0008", home).begin() as connection:  # The first that had releases.
        for name in ("corpora", "releases", "release_pieces"):
            table = sa.Table(name, sa.MetaData(), autoload_with=connection)
            old_rows = [{key: getattr(row, key) for key in table.c.keys()} for row in rows[name]]  # noqa: SIM118
            connection.execute(table.insert(), old_rows)
    with closing(Store(home)) as upgraded:
        assert zip_of(upgraded) == made
