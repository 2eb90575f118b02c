import json
from collections import deque
from contextlib import closing
from io import BytesIO
from unittest.mock import patch
from zipfile import ZipFile

import pytest
import sqlalchemy as sa

from annotator.corpus.bin import binned_corpora
from annotator.corpus.corpora import all_corpora, require_corpus
from annotator.corpus.export import authors_in
from annotator.corpus.imports.importer import discard_abandoned
from annotator.corpus.listing import stage_counts
from annotator.corpus.rewrites.plan import rewrites_of
from annotator.corpus.rewrites.writer import apply, undo
from annotator.snapshots.archives import loader
from annotator.snapshots.archives.contents import LEFT_OUT, SHARED, TABLES
from annotator.snapshots.archives.loader import load_archive
from annotator.snapshots.archives.reader import open_archive
from annotator.store.batches import Batch
from annotator.store.engine import Store
from annotator.store.people import DESKTOP
from annotator.store.tables import Table
from annotator.team.batches import Cut, cut_batches
from parser_backend.formats.source import Source
from tests.support.archives import load, pack
from tests.support.full_corpus import live_in
from tests.support.projects import Project, anno, everything_in
from tests.support.releases import zip_of
from tests.support.search import OBJECTS, TREEBANK, previewed
from tests.support.teams import CHEAP_HASH, enrol
from tests.support.treebanks import HARBOUR


def test_every_table_and_column_is_archived_or_left_out_on_purpose():
    """If this fails, say in annotator/snapshots/archives/contents.py what becomes of yours."""
    tables = Table.metadata.tables
    assert sorted([*(part.name for part in TABLES), *SHARED, *LEFT_OUT]) == sorted(tables)
    for part in TABLES:
        json_columns = {c.name for c in part.columns if isinstance(c.type, sa.JSON)}
        id_columns = {c.name for c in part.columns if c.name.endswith(("_id", "_ids"))}
        assert set(part.shapes) == json_columns, part.name
        assert id_columns <= set(part.targets), part.name
        assert not {"password", "stamp", "secret", "token"} & {c.name for c in part.columns}
    for name, struct in SHARED.items():
        assert set(tables[name].c.keys()) - {"id", "saved_at"} <= set(struct.__struct_fields__)


def lines_in(content):
    with ZipFile(BytesIO(content)) as zipped:
        return {name: sorted(zipped.read(name).splitlines()) for name in zipped.namelist()}


def as_seen(project):
    with project.store.reading() as session:
        counts = stage_counts(session, project.corpus)
    histories = [project.revisions(k, n) for n in range(len(project.ids)) for k in ("gfl", "ud")]
    exports = [project.export("jsonl", source) for source in ("final", "all", "parser")]
    return counts, histories, exports


def test_a_corpus_moves_to_the_other_kind_of_database_among_other_rows(
    databases, project, tmp_path
):
    content = pack(live_in(project).store)
    lines = lines_in(content)
    assert [name for name in lines if not lines[name]] == []
    everything = b"".join(line for each in lines.values() for line in each)
    assert CHEAP_HASH.encode() not in everything
    assert b"root" not in b"".join(lines["authors.jsonl"])

    kind = "sqlite" if project.store.home.database_url else "postgresql"
    with closing(Store(databases.blank(kind, tmp_path / "there"))) as store:
        moved = Project(store, project.parser, project.renderer, "already there")
        moved.add(anno("a b", "a > b"), "bo")
        load(store, content)
        with store.reading() as session:
            moved.corpus = require_corpus(session, "trial")
        assert as_seen(moved) == as_seen(project)
        assert zip_of(store) == zip_of(project.store)
        again = lines_in(pack(store))
        differing = [name for name in lines if again[name] != lines[name]]
        assert differing == ["batches.jsonl", "authors.jsonl"]
        moved.tab().done("Goats > eat < maps")
        assert moved.revisions()[-1] == ("me", "done", "Goats > eat < maps")


def test_in_an_empty_install_every_derived_column_comes_out_as_it_was(databases, project, tmp_path):
    project.add("Goats eat maps", format="tokens", parse=True)
    project.tab().done()
    with closing(Store(databases.blank("sqlite", tmp_path / "there"))) as store:
        load(store, pack(project.store))
        before, after = everything_in(project.store), everything_in(store)
    for table in ("corpora", "documents", "sentences", "standings", "revisions"):
        assert sorted(after[table]) == sorted(before[table]), table


def test_no_account_inherits_the_work_of_an_archives_people(project):
    project.add("old boats", format="tokens")
    ana, ids = enrol(project, "ana", "annotator"), project.ids
    with project.changing() as (session, corpus):
        cut_batches(session, corpus, ids, Cut(["gfl"], overlap=0))[0].holder_id = ana.account_id
    project.tab(by=ana).save("old > boats")
    arrival = load(project.store, pack(project.store), "copy")
    assert arrival.remarks[-1].endswith("it frees 1 unfinished batch.")
    with project.store.reading() as session:
        assert session.scalar(sa.select(Batch).filter_by(number=1, corpus_id=2)).holder is None
        project.corpus = require_corpus(session, "copy")
    project.tab(by=ana).done("old < boats")
    load(project.store, pack(project.store, "copy"), "third")
    with project.store.reading() as session:
        authors = [
            [(a.name, a.kind) for a in authors_in(session, require_corpus(session, name))]
            for name in ("copy", "third")
        ]
    assert sorted(authors[0]) == [("ana", "person"), ("ana (archived)", "archived")]
    assert authors[1] == [("ana (archived)", "archived"), ("ana (archived) 2", "archived")]


def test_a_rewrite_can_be_undone_after_the_move_and_a_preview_stays_behind(project):
    project.add(TREEBANK)
    deque(apply(project.store, 1, previewed(project, OBJECTS), DESKTOP), maxlen=0)
    previewed(project, "pattern { N [upos=NOUN] } commands { N.upos = X }")
    load(project.store, pack(project.store), "copy")
    with project.store.reading() as session:
        project.corpus = require_corpus(session, "copy")
        [rewrite] = session.scalars(rewrites_of(2))
    assert project.export("conllu") != TREEBANK
    deque(undo(project.store, 2, rewrite.id, DESKTOP), maxlen=0)
    assert project.export("conllu") == TREEBANK


@pytest.mark.parametrize("home", ["sqlite"], indirect=True)
def test_an_import_under_way_is_no_part_of_an_archive(project):
    project.add(anno("old boats", "old > boats"))
    with closing(project.importing("Not yet", format="tokens")) as steps:
        assert next(plan for plan in steps if len(everything_in(project.store)["sentences"]) == 2)
        manifest = json.loads(ZipFile(BytesIO(pack(project.store))).read("archive.json"))
    assert [manifest["rows"][table] for table in ("documents", "sentences")] == [1, 1]


def authors_of(project, name):
    with project.store.reading() as session:
        return [(a.name, a.kind) for a in authors_in(session, require_corpus(session, name))]


def test_moving_ones_own_corpus_makes_no_second_person(project):
    project.add("old boats", format="tokens")
    project.tab().done("old > boats")
    content = pack(project.store)
    load(project.store, content, "moved")
    with project.store.reading() as session:
        project.corpus = require_corpus(session, "moved")
    project.tab().done("old < boats")
    assert authors_of(project, "moved") == [("me", "person")]
    load(project.store, content, "from a friend", author="Ann")
    assert authors_of(project, "from a friend") == [("Ann", "archived")]
    enrol(project, "ana", "manager")
    load(project.store, content, "on the server", author="ana")
    assert authors_of(project, "on the server") == [("ana", "person")]
    load(project.store, content, "unnamed")
    assert authors_of(project, "unnamed") == [("me (unnamed)", "archived")]


def test_saves_go_through_while_an_archive_loads_unseen(project):
    project.add("".join(anno(f"boat {n}", f"{n} > boat", f"s{n}") for n in range(130)))
    content, exported, saves = pack(project.store), project.export("jsonl"), 0
    with open_archive(Source("a.zip", content)) as archive:
        for arrival in load_archive(project.store, archive, "copy"):
            project.tab("ud").save("#" * (saves := saves + 1))
            with project.store.reading() as session:
                names = [each.name for each in (*all_corpora(session), *binned_corpora(session))]
            assert names == (["copy", "trial"] if arrival.corpus_id else ["trial"])
    assert len(project.revisions("ud")) == saves > 6
    with project.store.reading() as session:
        project.corpus = require_corpus(session, "copy")
    assert project.export("jsonl") == exported


def test_what_a_killed_archive_left_goes_with_the_next_import(project):
    project.add(anno("old boats", "old > boats"))
    before = everything_in(project.store)
    with open_archive(Source("a.zip", pack(project.store))) as archive:
        steps = load_archive(project.store, archive, "copy")
        next(step for step in steps if len(everything_in(project.store)["revisions"]) == 2)
        with patch.object(loader, "discard_corpus"):
            steps.close()
    assert len(everything_in(project.store)["corpora"]) == 2
    discard_abandoned(project.store)
    assert everything_in(project.store) == before


def test_an_import_can_be_undone_after_the_move(project):
    project.add(HARBOUR, "harbour.conllu")
    newer = HARBOUR.replace("ferry", "boat").replace("harbour-3", "harbour-4")
    newer = newer.replace(
        "# newpar", "# sent_id = x\n1\tHi\thi\tINTJ\t_\t_\t0\troot\t_\t_\n\n# newpar"
    )
    project.add(newer, "harbour.conllu", kind="update")
    load(project.store, pack(project.store), "copy")
    with project.store.reading() as session:
        project.corpus = require_corpus(session, "copy")
    assert project.export("conllu") == newer
    project.undo_import()
    assert project.export("conllu") == HARBOUR
