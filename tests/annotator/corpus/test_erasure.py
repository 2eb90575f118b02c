import pytest
from click.testing import CliRunner
from sqlalchemy import event, select, text

from annotator.cli import main
from annotator.corpus import bin
from annotator.snapshots.backups import back_up
from annotator.store import erasure
from annotator.store.engine import database_file
from annotator.store.tables import Comment, Document
from annotator.web import create_app
from parser_backend import InputError
from tests.support.courses import make_course
from tests.support.projects import anno
from tests.support.routes import unzipped
from tests.support.teams import visiting

# The index shares the first letters of neighbouring terms, so only an ending is sure to be in it.
SECRET = b"ixotical"


@pytest.fixture
def patient(project):
    """A document with a word of its own in its text, lemmas, drafts, comments and a course."""
    if database_file(project.store.engine):
        # As SQLite is built for Windows and macOS.
        event.listen(project.store.engine, "checkout", keep_deleted_bytes)
    project.add("\n".join(f"old boats {n}" for n in range(300)), name="boats", format="tokens")
    project.add(anno("quixotical patient", "quixotical > patient"), name="notes", parse=True)
    project.tab(number=300).save("quixotical < patient")
    make_course(project, numbers=[300])
    sentence_id = project.ids[300]
    with project.store.writing() as session:
        session.add(Comment(sentence_id=sentence_id, author_id=1, text="Who is quixotical?"))
        document = session.scalar(select(Document).filter_by(name="notes"))
        bin.bin_document(session, document)
    assert SECRET in stored_bytes(project.store)
    return document


def keep_deleted_bytes(connection, *_):
    connection.execute("PRAGMA secure_delete = OFF")


def stored_bytes(store):
    if database := database_file(store.engine):
        return b"".join(path.read_bytes() for path in database.parent.glob(f"{database.name}*"))
    files = """SELECT pg_read_binary_file(pg_relation_filepath(oid)) FROM pg_class
        WHERE relkind IN ('r', 'i', 't') AND relnamespace = 'public'::regnamespace"""
    with store.reading() as session:
        session.execute(text("CHECKPOINT"))
        return b"".join(session.scalars(text(files)))


@pytest.mark.parametrize("what", ["document", "corpus"])
def test_what_is_destroyed_leaves_no_word_in_the_database_or_a_backup(project, patient, what):
    with project.changing() as (session, corpus):
        if what == "document":
            bin.destroy_document(session, session.merge(patient))
        else:
            bin.destroy_corpus(session, corpus)
    bin.erase(project.store, "It")
    assert SECRET not in stored_bytes(project.store)
    assert SECRET not in unzipped(back_up(project.store).read_bytes())
    assert (b"boats" in stored_bytes(project.store)) == (what == "document")


def test_a_backup_has_nothing_of_what_was_deleted_and_never_erased(project, patient):
    with project.store.writing() as session:
        bin.destroy_document(session, session.merge(patient))
    assert SECRET in stored_bytes(project.store)
    assert SECRET not in unzipped(back_up(project.store).read_bytes())


def test_an_erasure_that_a_reader_holds_up_says_how_to_finish(project, patient, monkeypatch):
    monkeypatch.setattr(erasure, "BUSY_TIMEOUT_SECONDS", 0.1)
    monkeypatch.setattr(erasure, "_POSTGRESQL_WAIT_SECONDS", 0.1)
    with project.store.reading() as reader:
        reader.scalars(select(Document)).all()
        with project.store.writing() as session:
            bin.destroy_document(session, session.merge(patient))
        with pytest.raises(InputError, match=r"may still be in .* `annotator corpus erase`"):
            bin.erase(project.store, "notes")
    erasure.erase_deleted(project.store.engine)
    assert SECRET not in stored_bytes(project.store)


@pytest.mark.parametrize("home", ["sqlite"], indirect=True)
@pytest.mark.parametrize("way", ["destroy trial --document notes --yes", "erase"])
def test_the_commands_erase(project, patient, way):
    if way == "erase":
        with project.store.writing() as session:
            bin.destroy_document(session, session.merge(patient))
    assert CliRunner().invoke(main, ["corpus", *way.split()]).exit_code == 0
    assert SECRET not in stored_bytes(project.store)


@pytest.mark.parametrize("home", ["sqlite"], indirect=True)
@pytest.mark.parametrize("path", ["/corpora/1/documents/bin/2/destroy", "/bin/1/destroy"])
def test_the_pages_erase(project, patient, path):
    app = create_app(project.store.home)
    client = visiting(app)
    if path.startswith("/bin"):
        client.post("/corpora/1/delete")
    assert "is gone for good" in client.post(path, follow_redirects=True).text
    app.extensions["annotator"].close()
    assert SECRET not in stored_bytes(project.store)
