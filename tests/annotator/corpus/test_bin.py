from datetime import timedelta

import pytest

from annotator.corpus import bin
from annotator.corpus.corpora import CorpusSettings, find_corpus
from annotator.corpus.listing import documents_of
from annotator.corpus.settings import configure_corpus
from annotator.corpus.splits import Splits
from annotator.models.preannotation import parse_all, progress, waiting_corpora
from annotator.team.batches import Cut, cut_batches
from parser_backend import InputError
from tests.support.archives import pack
from tests.support.full_corpus import live_in
from tests.support.projects import Project, anno, everything_in

on_sqlite = pytest.mark.parametrize("home", ["sqlite"], indirect=True)


def test_a_deleted_document_waits_for_nobody_and_comes_back_whole(project):
    project.add(anno("old boats", "old > boats"))
    list(project.importing("Goats eat", "pets.txt", "tokens", parse=True))
    ids, before = project.ids, project.export("lines")
    with project.changing() as (session, corpus):
        [batch] = cut_batches(session, corpus, ids[1:], Cut(["gfl"], overlap=0))
        bin.bin_document(session, document := documents_of(session, corpus)[1])
        document.imported_at -= timedelta(days=30)
        assert (progress(session, corpus).waiting, bool(batch.finished_at)) == (0, True)
    assert project.export("lines") == "old boats\n"
    assert project.add("Goats eat", "again.txt", "tokens").sentences == 1
    with project.changing() as (session, corpus):
        report = bin.restore_document(
            session, *bin.binned_documents(session, corpus), project.parser
        )
        assert progress(session, corpus).waiting == 1
    assert "the same file as again.txt" in report
    assert project.export("lines") == f"{before}Goats eat\n"
    assert everything_in(project.store)["batches"][0].finished_at is None


def test_a_deleted_corpus_frees_its_name_is_not_parsed_and_comes_back_whole(project):
    before = everything_in(live_in(project).store)
    with project.changing() as (session, corpus):
        bin.bin_corpus(session, corpus)
        assert (find_corpus(session, "trial"), waiting_corpora(session)) == (None, [])
    assert list(parse_all(project.store, project.parser, corpus.id)) == []
    with project.changing() as (session, corpus):
        bin.restore_corpus(session, corpus)
    after = everything_in(project.store)
    assert {k: sorted(v, key=repr) for k, v in after.items()} == {
        k: sorted(v, key=repr) for k, v in before.items()
    }
    with project.changing() as (session, corpus):
        bin.bin_corpus(session, corpus)
    Project(project.store, project.parser, project.renderer)
    with project.changing() as (session, corpus):
        bin.restore_corpus(session, corpus)
    assert corpus.name == "trial 2"


def test_destroying_a_corpus_leaves_nothing_of_it_and_all_of_another(project):
    other = Project(project.store, project.parser, project.renderer, "other")
    other.add(anno("old boats", "old > boats"))
    live_in(project)
    before = pack(project.store, "other")
    with project.changing() as (session, corpus):
        bin.bin_corpus(session, corpus)
        bin.destroy_corpus(session, corpus)
    rows = everything_in(project.store)
    assert [len(rows[table]) for table in ("sentences", "revisions", "release_pieces")] == [1, 1, 0]
    assert pack(project.store, "other") == before


@on_sqlite
def test_no_split_moves_when_documents_are_renamed_deleted_or_destroyed(project):
    for number, name in enumerate(["a", "b", "c", "d", "e", "f-test"]):
        project.add(f"Text {number}", name, "tokens")

    def splits(session, corpus):
        return list(Splits.of(session, corpus).of_sentence.values())

    with project.changing() as (session, corpus):
        first, *_, last = documents_of(session, corpus)
        bin.rename_document(last, "Once")
        bin.rename_document(last, "Twice train")
        bin.bin_document(session, first)
        assert splits(session, corpus) == ["train", "dev", "train", "test", "test"]
        bin.destroy_document(session, first)
        assert splits(session, corpus) == ["train", "dev", "train", "test", "test"]


@pytest.mark.parametrize("what", ["corpus", "document"])
def test_what_was_restored_meanwhile_is_not_destroyed(project, what):
    project.add("old boats", format="tokens")
    with project.changing() as (session, corpus):
        bin.bin_corpus(session, corpus)
    with project.store.reading() as session:
        [binned] = (
            bin.binned_corpora(session)
            if what == "corpus"
            else bin.binned_documents(session, corpus)
        )
    with project.changing() as (session, corpus):
        bin.restore_corpus(session, corpus)
    with pytest.raises(InputError, match="no longer in the bin"):
        bin.destroy_and_erase(project.store, binned)
    assert len(project.ids) == 1


def test_a_corpus_that_was_deleted_meanwhile_is_not_configured(project):
    stale = project.corpus
    with project.changing() as (session, corpus):
        bin.bin_corpus(session, corpus)
    with pytest.raises(InputError, match="deleted meanwhile"):
        configure_corpus(project.store, stale, CorpusSettings(name="new"), project.parser)
