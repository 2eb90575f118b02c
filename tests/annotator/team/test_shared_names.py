from sqlalchemy import select

from annotator.store.batches import Batch
from annotator.store.tables import StoredSentence
from annotator.team.accounts import require_account
from annotator.team.adjudication import adjudicate, merge_compatible, open_case
from annotator.team.batches import Cut, assign, cut_batches
from tests.support.api import on_sqlite
from tests.support.teams import enrol, person

WORK = {
    "ann": ["Ana = a\nBo = b", "She = a", "He = b", "They = b"],
    "bob": ["Ana = b\nBo = x", "She = b", "He = x", "They = a"],
}


@on_sqlite
def test_blind_annotators_differ_only_where_their_chains_do(project):
    project.switch_on("coref")
    project.add("Ana met Bo\nShe left\nHe stayed\nThey wrote", format="tokens")
    reviewer, ids = enrol(project, "rev", "reviewer"), project.ids
    for name in WORK:
        enrol(project, name, "annotator")
    with project.changing() as (session, corpus):
        cut_batches(session, corpus, ids[:1], Cut(["coref"], 1, 1, True, True), confirmed=True)
        for name, batch in zip(WORK, session.scalars(select(Batch)).all(), strict=True):
            assign(session, batch, require_account(session, name))
    for number in range(4):
        for name, texts in WORK.items():
            project.tab("coref", number, person(project, name)).done(texts[number])

    assert merge_compatible(project.store, project.corpus, "coref", reviewer) == 3
    with project.store.writing() as session:
        case = open_case(session, session.get_one(StoredSentence, ids[3]), "coref")
        [difference] = case.dispute.differences
        # Under Bob's own name for it, his choice would join "They" to Ana.
        assert [difference.wording(n) for n in (0, 1)] == [["They = b"], ["They = a_2"]]
        adjudicate(session, case, "They = a_2", reviewer)
    finals = [project.open(n, reviewer).states["coref"].start.text.strip() for n in range(4)]
    assert finals == [*WORK["ann"][:3], "They = a_2"]
