from collections import Counter

import pytest
from alembic import command
from alembic.config import Config
from sqlalchemy import delete, select, text, update

from annotator.corpus.listing import stage_counts
from annotator.home import resource_folder
from annotator.models.preannotation import cancel_parses, progress
from annotator.store.engine import Store, _engine, url_of
from annotator.store.status import load_versions
from annotator.store.status_cache import BLOCK, StageCount, pack_stages
from annotator.store.tables import Corpus, Document, ParseRequest, StoredSentence
from tests.support.projects import anno

OLD_ROWS = """
    corpora (id, name, language, token_style, layers, options, models, compared, parse_total,
        created_at)
    VALUES (1, 'old', 'en', 'ud', '["ud", "gfl"]', '{}', '{}', '[]', 1, '2025-01-01 00:00:00');
    documents VALUES (1, 1, 'file', 'tokens', '', 2, true, '2025-01-01 00:00:00');
    tokenisations VALUES (1, 1, 'a', '[]');
    sentences VALUES
        (1, 1, 0, 's1', true, 1, '[]', '', false, null),
        (2, 1, 1, 's2', true, 1, '[]', '', false, null);
    standings (sentence_id, layer, stage) VALUES
        (1, 'ud', 'done'), (1, 'gfl', 'draft'), (2, 'ud', 'empty');
    parse_requests VALUES (2, 1, null)
"""


def names(versions):
    return [versions.status().stage, *versions.status().notes]


def tallied(store):
    counts = Counter()
    with store.reading() as session:
        for tally in session.scalars(select(StageCount)):
            counts[tally.document_id, tally.block, tally.stages] += tally.sentences
    return {key: number for key, number in counts.items() if number}


def counted(store):
    """From the revisions themselves."""
    with store.reading() as session:
        rows = session.scalars(select(StoredSentence)).all()
        versions = load_versions(session, [row.id for row in rows])
        return Counter(
            (
                row.document_id,
                row.position // BLOCK,
                pack_stages({layer: names(versions[row.id, layer]) for layer in ("gfl", "ud")}),
            )
            for row in rows
            if row.position is not None
        )


def test_they_follow_saves_splits_joins_and_deletions(project):
    project.add("".join(anno("a b c", "a > b" * (n % 2), f"s{n}") for n in range(BLOCK + 2)))
    project.tab("ud", BLOCK - 1).save()
    project.tab("gfl", 1).save("", "skipped", confirmed=True)
    assert tallied(project.store) == counted(project.store)
    project.edit_tokens("split-sentence", first=1, number=3)
    assert len(project.ids) == BLOCK + 3
    assert tallied(project.store) == counted(project.store)
    project.edit_tokens("join-sentence", number=BLOCK - 1)
    assert len(project.ids) == BLOCK + 2
    assert tallied(project.store) == counted(project.store)
    with project.store.writing() as session:
        session.execute(delete(Document))
    assert tallied(project.store) == {}


def test_requests_are_counted_as_they_come_fail_and_go(project):
    def waiting_and_failed():
        with project.store.reading() as session:
            found = progress(session, project.corpus)
        return found.waiting, found.failed

    list(project.importing("a b\nc d\ne f\n", format="tokens", parse=True))
    assert waiting_and_failed() == (3, 0)
    first = project.ids[0]
    with project.store.writing() as session:
        session.execute(update(ParseRequest).filter_by(sentence_id=first).values(failure="no"))
    assert waiting_and_failed() == (2, 1)
    with project.changing() as (session, corpus):
        cancel_parses(session, corpus)
    assert waiting_and_failed() == (0, 0)


def test_a_save_does_not_wait_for_a_tally_that_another_holds(project):
    project.add("a b\nc d\n", format="tokens")
    (first, _), tab = project.ids, project.tab("gfl", 1)
    on_sqlite = project.store.engine.dialect.name == "sqlite"
    with project.store.writing() as session:
        session.execute(update(StoredSentence).filter_by(id=first).values(stages="<gfl=draft>"))
        if not on_sqlite:
            tab.save("c > d")
    if on_sqlite:
        tab.save("c > d")
    assert tallied(project.store) == {(1, 0, "<gfl=draft>"): 2}


@pytest.mark.unmigrated
def test_a_database_from_before_them_is_counted(home):
    config = Config()
    config.set_main_option("script_location", str(resource_folder("migrations")))
    engine = _engine(url_of(home))
    with engine.begin() as connection:
        config.attributes["connection"] = connection
        command.upgrade(config, "0006")
        for insertion in OLD_ROWS.split(";"):
            connection.execute(text(f"INSERT INTO {insertion}"))
    engine.dispose()
    store = Store(home)
    with store.reading() as session:
        corpus = session.get_one(Corpus, 1)
        assert stage_counts(session, corpus) == {
            "ud": {"done": 1, "empty": 1},
            "gfl": {"draft": 1, "empty": 1},
        }
        assert progress(session, corpus).waiting == 1
    store.close()
