import pytest
from sqlalchemy import select

from annotator.corpus.stored_coreference import read_stored_coreference
from annotator.store.batches import Batch
from annotator.store.confirmation import UnconfirmedError
from annotator.store.people import DESKTOP
from annotator.store.tables import Document, StoredSentence
from annotator.team.accounts import require_account
from annotator.team.agreement import AgreementRequest, measure_agreement
from annotator.team.batches import Cut, assign, cut_batches
from annotator.workbench.document import document_around
from annotator.workbench.renaming import Rename, rename_in_document
from parser_backend.formats import conllu
from tests.support.coreference import COREFUD
from tests.support.teams import enrol, person


def names(project, by=DESKTOP):
    with project.store.reading() as session:
        row = session.get_one(StoredSentence, project.ids[0])
        part = document_around(session, row, by, None, layer="coref")
    return [" ".join(span.name for span in each.spans) for each in part.sentences]


def rename(project, number, *arguments, **options):
    request = Rename(*arguments, **options)
    return rename_in_document(project.store, project.ids[number], "coref", request, DESKTOP)


def test_merging_and_splitting_ask_first_and_keep_to_one_document(project):
    project.add(COREFUD)
    assert project.export("conllu") == COREFUD
    project.tab("coref", 4).done("They = e1 object")
    with pytest.raises(UnconfirmedError, match="3 of them finished"):
        rename(project, 2, "e1", "ana")
    assert names(project) == ["e1 e2", "e3 e4 e1", "e1 e5", "e6", "e1"]
    assert rename(project, 2, "e1", "ana", confirmed=True) == 3
    assert rename(project, 1, "ana", "mother", from_word=2, confirmed=True) == 2
    assert names(project) == ["ana e2", "e3 e4 mother", "mother e5", "e6", "e1"]
    assert "SplitAnte=ana<e3,e2<e3" in project.export("conllu")


def test_mentions_follow_their_words_into_a_new_sentence(project):
    project.add(COREFUD)
    project.edit_tokens("split-sentence", 2, 2, number=1)
    assert names(project)[:4] == ["e1 e2", "e3", "e4 e1", "e1 e5"]


def test_documents_stay_apart_in_an_export_without_their_first_sentences(project):
    project.add(COREFUD)
    for number in (0, 3):
        project.tab("coref", number).save(None, "skipped", confirmed=True)
    text = project.export("conllu", layers=["coref"])
    starts = [line for line in text.split("\n") if line.startswith(("# newdoc", "# sent_id"))]
    assert [line.rpartition(" ")[2] for line in starts] == [
        *("ferry", "ferry-2", "ferry-3", "mill", "mill-2")
    ]


def test_entity_text_in_stored_trees_becomes_the_layer(project, monkeypatch):
    with monkeypatch.context() as as_in_0_1_0:
        as_in_0_1_0.setattr(conllu, "with_coreference", iter)
        project.add(COREFUD)
    assert (names(project), project.export("conllu")) == ([""] * 5, COREFUD)
    project.switch_on("coref")
    for expected in (5, 0):
        with project.store.writing() as session:
            document = session.scalars(select(Document)).one()
            assert read_stored_coreference(session, document) == expected
    assert names(project) == ["e1 e2", "e3 e4 e1", "e1 e5", "e6", "e6"]
    assert project.export("conllu") == COREFUD


def test_blind_annotators_see_their_own_chains_which_are_compared_across_sentences(project):
    project.switch_on("coref")
    project.add("Ana sang\nShe left\nHer dog stayed", format="tokens")
    work = {"ann": ["Ana = a", "She = a", "Her = a"], "bob": ["Ana = x", "She = x", "Her = y"]}
    for name in work:
        enrol(project, name, "annotator")
    ids = project.ids
    with project.changing() as (session, corpus):
        cut_batches(session, corpus, ids, Cut(["coref"], 3, 3, True), confirmed=True)
        for name, batch in zip(work, session.scalars(select(Batch)).all(), strict=True):
            assign(session, batch, require_account(session, name))
    for name, texts in work.items():
        assert names(project, person(project, name)) == ["", "", ""]
        for number, text in enumerate(texts):
            project.tab("coref", number, person(project, name)).done(text)
    with project.store.reading() as session:
        figures = measure_agreement(session, project.corpus, AgreementRequest("coref")).overall()
    assert figures.values()["muc"] == pytest.approx(2 / 3)
    assert figures.values()["mentions"] == 1
