"""A corpus with something in every table that travels."""

from collections import deque

from sqlalchemy import select

from annotator.corpus.bin import bin_document, rename_document
from annotator.corpus.document_edits import DocumentEditor
from annotator.corpus.lexicons.own_entries import save_entry
from annotator.corpus.listing import documents_of
from annotator.corpus.rewrites.writer import apply
from annotator.corpus.schemes import define_scheme
from annotator.corpus.splits import SplitRequest, set_split
from annotator.models.preannotation import request_parses
from annotator.store.courses import CourseStep, PassedStep
from annotator.store.people import DESKTOP
from annotator.store.tables import Comment, StoredSentence
from annotator.store.translations import LinkCorrection
from annotator.team.batches import Cut, cut_batches
from annotator.workbench.comments import add_remark
from parser_backend.formats.source import Source
from parser_backend.lexicons.additions import from_table
from parser_backend.schemes import read_scheme
from tests.support.courses import make_course
from tests.support.projects import anno
from tests.support.releases import release
from tests.support.search import previewed
from tests.support.spans import MOOD
from tests.support.teams import enrol
from tests.support.treebanks import HARBOUR


def live_in(project):
    project.add("Goats eat maps\nDogs bark loudly\nCats nap", "pets.txt", "tokens", parse=True)
    project.add(HARBOUR.replace("Inês pediu", "Inês pedio"), "harbour-dev.conllu")
    project.add(HARBOUR, "harbour-dev.conllu")
    project.add(anno("old boats", "old > boats"), "ann")
    project.add(anno("old boats", "old < boats"), "bo")
    project.add("Thrown away", "scrap.txt", "tokens")
    ana = enrol(project, "ana", "reviewer")
    number = previewed(project, "pattern { N [upos=NOUN] } commands { N.Kept = Yes }", ana)
    deque(apply(project.store, project.corpus.id, number, ana), maxlen=0)
    project.tab("ud", by=ana).done()
    project.tab("gfl", 6, by=ana).done("old > boats")
    tab = project.tab("gfl", by=ana)
    tab.save("Goats >")
    tab.save("Goats > eat")
    # The third is then joined to a sentence with a higher id.
    project.edit_tokens("split-sentence", 2, 2, number=1)
    project.edit_tokens("join-sentence", number=2)
    make_course(project, "ud")
    ids = project.ids
    with project.changing() as (session, corpus):
        corpus.guidelines = "# Heads\nVerbs first."
        define_scheme(session, corpus, read_scheme(Source("mood.toml", MOOD.encode())))
        save_entry(session, from_table("propbank", "moor.01", {"roles": {"ARG0": "sailor"}}))
        cut_batches(session, corpus, ids[:2], Cut(["gfl"], overlap=0))[0].holder_id = ana.account_id
        add_remark(session, ids[0], ana.account_id, "Which maps?")
        question = session.scalar(select(Comment.id).order_by(Comment.id.desc()))
        add_remark(session, ids[0], ana.account_id, "Old ones.", reply_to_id=question)
        step = session.scalar(select(CourseStep.id).order_by(CourseStep.id.desc()))
        session.add(PassedStep(author_id=ana.account_id, step_id=step))
        tokens = session.get_one(StoredSentence, ids[0]).tokenisation_id
        link = {"word": 0, "source_words": [1], "source_digest": "0", "author_id": ana.account_id}
        session.add(LinkCorrection(sentence_id=ids[0], tokenisation_id=tokens, **link))
        second = session.get_one(StoredSentence, ids[1])
        DocumentEditor(session, second, DESKTOP).start()
        DocumentEditor(session, second, DESKTOP).join()
        documents = documents_of(session, corpus)
        rename_document(documents[1], "Harbour")
        bin_document(session, documents[-1])
        request_parses(session, corpus, project.parser, sentence_id=ids[3])
    for chosen in ({"file_id": documents[0].id}, {"sentence_ids": ids[:1]}):
        set_split(project.store, project.corpus.id, SplitRequest("train", **chosen, confirmed=True))
    release(project, licence="CC0-1.0")
    return project
