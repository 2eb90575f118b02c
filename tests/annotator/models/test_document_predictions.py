from sqlalchemy import select

from annotator.models import preannotation
from annotator.models.document_predictions import DocumentJob, draft_document
from annotator.store.batches import Batch
from annotator.team.accounts import require_account
from annotator.team.batches import Cut, assign, cut_batches
from tests.support.teams import enrol, person

STORY = "Ana Silva sang .\nShe smiled .\nThen she left .\n"


def texts(project, layer="coref"):
    return [project.revisions(layer, number)[-1][2] for number in range(len(project.ids))]


def draft(project):
    return draft_document(project.store, project.parser, project.ids[0], "coref")


def test_the_worker_drafts_each_document_once_across_its_blocks(project, monkeypatch):
    parts, predict = [], DocumentJob.predict
    monkeypatch.setattr(DocumentJob, "predict", lambda *x: parts.append(x[1]) or predict(*x))
    project.switch_on("coref")
    project.add("Ana Silva sang .\n" + "She smiled .\n" * 17, format="tokens")
    project.add(STORY, "second", format="tokens")
    with project.changing() as (session, corpus):
        preannotation.request_parses(session, corpus, project.parser)
    project.parse()
    assert [len(part.positions) for part in parts] == [18, 3]
    assert project.revisions("coref", 17) == [("sembank-en-2", "predicted", "She = ana1 person")]
    assert texts(project)[-1] == "she = ana19 person"


def test_a_correction_is_kept_and_the_rest_is_drafted_again(project):
    project.switch_on("coref")
    project.add(STORY, format="tokens", parse=True)
    assert draft(project) == 0
    project.tab("coref", 1).save("She = mother person")
    assert draft(project) == 2
    assert texts(project) == ["", "She = mother person", "she = mother person"]


def test_a_link_to_a_predicted_mention_holds_when_that_moves_to_a_new_sentence(project):
    project.switch_on("coref")
    project.add(
        "Rain fell and Ana sang .\nShe smiled .\nThe diva left .", format="tokens", parse=True
    )
    project.tab("coref", 1).done("")
    project.tab("coref", 2).done("The diva = ana1 person")
    project.edit_tokens("split-sentence", 3, 3)
    draft(project)
    assert texts(project)[1:] == ["Ana = ana1 person", "", "The diva = ana1 person"]


def test_work_that_two_annotators_share_is_not_drawn_on(project):
    project.switch_on("coref")
    project.add(STORY, format="tokens", parse=True)
    before, ids = texts(project), project.ids
    for name in ("ann", "bob"):
        enrol(project, name, "annotator")
    with project.changing() as (session, corpus):
        cut_batches(session, corpus, ids, Cut(["coref"], 3, 3), confirmed=True)
        assign(session, session.scalars(select(Batch)).first(), require_account(session, "ann"))
    project.tab("coref", 1, person(project, "ann")).done("She = mother person")
    assert (draft(project), texts(project)[2]) == (0, before[2])


def test_umr_follows_a_persons_finished_chains(project):
    project.switch_on("coref")
    project.add("Ana bought a boat .\nShe is fast .", format="tokens", parse=True)
    project.tab("coref", 0).done("a boat = boat object")
    project.tab("coref", 1).done("She = boat object")
    project.switch_on("umr")
    with project.changing() as (session, corpus):
        preannotation.request_parses(session, corpus, project.parser)
    project.parse()
    exported = project.export("umr", "parser")
    assert "(s1b2 / boat" in exported
    assert ":coref ((s1b2 :same-entity s2s))" in exported
