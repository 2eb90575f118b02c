import os
import subprocess
import sys
from contextlib import closing

import pytest
from sqlalchemy import select

from annotator.corpus import bin
from annotator.corpus.corpora import require_corpus
from annotator.corpus.listing import documents_of
from annotator.corpus.parallel.export import link_lines
from annotator.corpus.parallel.linking import LinkRequest, link_corpora, unlink_corpus
from annotator.corpus.retokenising import last_change, undo_change
from annotator.models import projection
from annotator.snapshots.backups import back_up, restore_backup
from annotator.store.engine import Store
from annotator.store.tables import Revision, StoredSentence
from annotator.store.translations import WordAlignment
from annotator.team.batches import Cut, cut_batches
from parser_backend.problem import InputError
from tests.support.archives import load, pack
from tests.support.parallel import FRENCH, SEMBANK, Translation, table
from tests.support.projects import everything_in
from tests.support.servers import wait_until
from tests.support.teams import enrol

on_sqlite = pytest.mark.parametrize("home", ["sqlite"], indirect=True)


@pytest.fixture
def french(project):
    project.add(SEMBANK, "en.txt")
    translation = Translation(project)
    translation.link()
    return translation


def bin_first_document(project):
    with project.changing() as (session, corpus):
        bin.bin_document(session, document := documents_of(session, corpus)[0])
    return document


def test_projections_follow_links_and_sources_and_leave_people_s_work(french):
    assert french.revisions("amr") == [
        ("projection", "predicted", french.tab("amr").layer_state.start.text.strip())
    ]
    assert french.amr() == "(s / sleep-01~e.2 :ARG0 (c / cat~e.1))"
    assert french.export("penman") == ""

    french.correct({1: [], 0: [1]})
    assert french.amr() == "(s / sleep-01~e.2 :ARG0 (c / cat~e.0))"
    french.correct({0: [], 1: []})
    assert french.tab("amr").layer_state.view.doubts == ["var_c.concept"]
    french.correct({0: None, 1: None})
    assert (french.amr(), french.corrected()) == ("(s / sleep-01~e.2 :ARG0 (c / cat~e.1))", [])

    french.tab("amr", 2).save("(b / bark-01)")
    french.source.tab("amr", 1).save("(d / draft)")
    for number in (0, 2):
        french.source.tab("amr", number).done("(r / rest-01~e.2)")
    assert [french.open(n).awaits_parser for n in range(3)] == [True, False, True]
    french.work()
    assert (french.amr(0), french.amr(2)) == ("(r / rest-01~e.2)", "(b / bark-01)")
    assert "bread~e.4" in french.amr(1)

    french.source.tab("amr").save(state="skipped", confirmed=True)
    french.work()
    assert french.open().states["amr"].stage == "empty"
    before = everything_in(french.store)["revisions"]
    french.link()
    assert everything_in(french.store)["revisions"] == before


def test_corrected_links_follow_changes_of_tokens_on_either_side(french):
    french.correct({0: [2], 6: [5]}, 1)
    french.correct({0: None, 1: [2]}, 1)
    theirs = [("bread", "mange"), ("wine", "boit")]
    french.edit_tokens("retype", 0, 0, "Ma rie", number=1)
    french.source.edit_tokens("retype", 1, 1, "eat s", number=1)
    assert french.corrected(1) == theirs
    french.edit_tokens("split-sentence", 5, 5, number=1)
    french.work()
    assert [french.corrected(n) for n in (1, 2)] == [theirs[:1], theirs[1:]]
    assert ("bread" in french.amr(1), "wine" in french.amr(1)) == (True, False)
    assert "wine" in french.amr(2)

    french.source.edit_tokens("split-sentence", 4, 4, number=1)
    french.work()
    assert french.linked(2).words == ("and", "drinks", "wine", ".")
    assert [french.corrected(n) for n in (1, 2)] == [theirs[:1], theirs[1:]]

    french.edit_tokens("join-sentence", number=2)
    french.work()
    assert french.linked(2).words[-5:] == (".", "The", "dog", "barks", ".")
    assert ("wine" in french.amr(2), "dog~e.7" in french.amr(2)) == (True, True)
    joined = french.ids[2]
    with french.store.writing() as session:
        undo_change(session, last_change(session, session.get(StoredSentence, joined)), True)
    french.work()
    assert (french.amr(3), french.corrected(2)) == (
        "(b / bark-01~e.2 :ARG0 (d / dog~e.1))",
        theirs[1:],
    )


def test_corrected_links_outlast_unlinking_an_archive_and_a_backup(french, databases, tmp_path):
    french.correct({0: [1]})
    french.source.edit_tokens("retype", 0, 0, "Th e")
    unlink_corpus(french.store, french.corpus.id)
    assert (french.linked(), french.open().states["amr"].stage) == (None, "predicted")
    french.link()
    french.source.tab("amr").done("(c / cat~e.2)")
    there = databases.blank("sqlite", tmp_path / "there")
    restore_backup(there, back_up(french.store), False, lambda share: None)
    with closing(Store(there)) as restored:
        tables = everything_in(restored), everything_in(french.store)
    for name in ("sentence_pairs", "projection_requests", "word_alignments", "link_corrections"):
        assert sorted(tables[0][name]) == sorted(tables[1][name]) != []

    for project in (french.source, french):
        name = f"{project.corpus.name} again"
        load(french.store, pack(french.store, project.corpus.name), name)
        with french.store.reading() as session:
            project.corpus = require_corpus(session, name)
    french.link()
    assert french.corrected() == [("cat", "Le")]


@on_sqlite
def test_later_sentences_are_paired_and_those_in_the_bin_are_not(french):
    french.add(table({"d": "Il pleut ."}), "more.tsv")
    french.work()
    assert french.linked(3) is None
    french.source.add("# ::id d\n# ::snt It rains .\n(r / rain-01~e.1)\n", "more.txt")
    french.work()
    assert french.amr(3) == "(r / rain-01~e.1)"

    french.source.tab("amr").done("(c / cat~e.1)")
    document = bin_first_document(french.source)
    french.work()
    assert french.linked() is None
    with french.store.writing() as session:
        bin.restore_document(session, session.merge(document), french.parser)
    french.work()
    assert french.amr() == "(c / cat~e.1)"

    french.correct({0: [1]})
    bin.destroy_and_erase(french.store, bin_first_document(french.source))
    assert "sleeps" not in repr(everything_in(french.store))
    french.source.add(SEMBANK, "again.txt")
    french.work()
    assert french.corrected() == [("cat", "Le")]


@on_sqlite
@pytest.mark.parametrize(
    ("ids", "options", "message"),
    [
        ("ab", {"by": "line"}, "`trial` has 3, and `French` 2.*sentence 3 of `trial`"),
        (
            "ac",
            {},
            "sentence 2 of `trial` has the id `b`, which `French` lacks. Or link only the 2",
        ),
        ("abc", {"by": "parallel_id"}, "sentence 1 of `trial` has no parallel_id"),
        ("abc", {"layers": ["ud"]}, "UD cannot be projected"),
        ("abc", {"column": "english"}, "column with text called `english`"),
    ],
)
def test_texts_that_do_not_pair_up_are_refused_at_the_place(project, ids, options, message):
    project.add(SEMBANK)
    french = Translation(project, {id: FRENCH[id] for id in ids})
    before = everything_in(project.store)
    with pytest.raises(InputError, match=message):
        french.link(**options)
    assert everything_in(project.store) == before


@on_sqlite
def test_pairing_anew_leaves_no_projection_of_the_old_pairs(project):
    french = Translation(project, {"c": FRENCH["c"], "a": FRENCH["a"], "z": "Il pleut ."})
    with pytest.raises(InputError, match="`trial` has no sentences to pair"):
        french.link()
    project.add(SEMBANK)
    french.link(by="line")
    french.correct({0: [1]})
    assert "sleep-01" in french.amr()
    assert french.link(by="id", partial=True).pairs == 2
    assert (french.amr(), french.corrected()) == ("(b / bark-01~e.2 :ARG0 (d / dog~e.1))", [])
    assert french.open(2).states["amr"].stage == "empty"
    with pytest.raises(InputError, match="`French` is itself translated from `trial`"):
        french.link(other_is="translation")
    french.correct({0: [0]})
    with project.store.reading() as session:
        lines = list(link_lines(session, french.corpus.id, "tsv"))
    assert lines[1] == "c\tc\tThe dog barks .\tLe chien aboie .\t0-0 1-1 2-2 3-3\t0-0\n"
    assert lines[3] == "z\t\t\tIl pleut .\t\t\n"


@on_sqlite
def test_a_column_becomes_a_corpus_of_its_own(project):
    rows = ["The cat sleeps.\tLe chat dort.", "Yes.\tOui.", "Hm.\t", "Indeed.\tOui."]
    project.add("\n".join(["text\ttranslation", *rows]), "both.tsv")

    def link(**options):
        request = LinkRequest("French", "translation", "column", language="fr", **options)
        return link_corpora(project.store, project.corpus, request, project.parser)

    with pytest.raises(InputError, match="sentence 3 of `trial` has nothing in its column"):
        link()
    assert (link(partial=True).added, link(dry_run=True).pairs) == (3, 3)
    project.add("text\ttranslation\nNo.\tNon.", "more.tsv")
    assert link(add_missing=True).added == 1
    with project.store.reading() as session:
        lines = list(link_lines(session, require_corpus(session, "French").id, "tsv"))
    assert [line.split("\t")[2:4] for line in lines[2:]] == [
        ["Yes .", "Oui ."],
        ["Indeed .", "Oui ."],
        ["No .", "Non ."],
    ]


@on_sqlite
def test_the_first_links_are_made_again_once_the_corpus_is_counted(project, monkeypatch):
    monkeypatch.setattr(projection, "BLOCK", 2)
    project.add(SEMBANK)
    french = Translation(project)
    link_corpora(project.store, french.corpus, LinkRequest("trial"), project.parser)
    job, seen = projection.ProjectionJob(project.store, project.parser, french.corpus.id), []
    for _ in job.run():
        with project.store.reading() as session:
            seen.append(session.scalars(select(WordAlignment.rough)).all())
    assert [sorted(each) for each in seen[:3]] == [[True] * 2, [False, True, True], [False] * 3]


@on_sqlite
def test_work_in_an_overlap_is_projected_only_when_both_have_finished(french):
    source, ids = french.source, french.source.ids
    people = [enrol(source, name, "annotator") for name in ("ana", "bo")]
    with source.changing() as (session, corpus):
        for person in people:
            [batch] = cut_batches(session, corpus, ids[:1], Cut(["amr"], overlap=0), confirmed=True)
            batch.holder_id = person.account_id
    for person, expected in zip(people, ("sleep-01", "rest-01"), strict=True):
        source.tab("amr", by=person).done("(r / rest-01~e.2)")
        french.work()
        assert expected in french.amr()


@on_sqlite
def test_a_killed_projection_goes_on_and_then_has_nothing_left_to_do(project):
    graph = "# ::id {0}\n# ::snt Cat {0} sleeps .\n(s / sleep-01~e.2 :ARG0 (c / cat~e.0))\n\n"
    project.add("".join(map(graph.format, range(100))), "sembank.amr")
    french = Translation(project, {n: f"Le chat {n} dort ." for n in range(100)})

    def projected():
        with project.store.reading() as session:
            own = select(Revision.sentence_id).join(Revision.author).filter_by(name="projection")
            return sorted(session.scalars(own))

    command = [sys.executable, "-m", "annotator", "link", "French", "--source", project.corpus.name]
    with subprocess.Popen(command, env=os.environ | project.store.home.environment()) as process:
        wait_until(projected)
        process.kill()
    assert len(projected()) < 100
    french.work()
    finished = projected()
    french.work()
    assert (sorted(set(finished)), projected()) == (french.ids, finished)
