import os
import re
import signal
import subprocess
import sys
from collections import deque
from itertools import permutations

import pytest
from sqlalchemy import update

from annotator.corpus.rewrites import plan, writer
from annotator.store.confirmation import UnconfirmedError
from annotator.store.conventions import conventions_of, put_label_set
from annotator.store.people import DESKTOP
from annotator.store.status import versions_on
from annotator.store.tables import Document, Revision
from parser_backend import InputError
from parser_backend.layers.base import LabelSet
from tests.support.projects import everything_in
from tests.support.search import CHASE, OBJECTS, TREEBANK, conllu, previewed, tree
from tests.support.teams import enrol

REWRITTEN = TREEBANK.replace("\tobj\t", "\tobl\t")
KILLED_WHILE_WRITING = """
import os, signal, sys
from annotator.cli import main
from annotator.corpus.rewrites import writer
writer._set_column = lambda *_: os.kill(os.getpid(), signal.SIGKILL)
main(sys.argv[1:])
"""


@pytest.fixture(autouse=True)
def _treebank(project):
    project.add(TREEBANK)


def run(work, project, number, by=DESKTOP, confirmed=False):
    deque(work(project.store, project.corpus.id, number, by, confirmed), maxlen=0)
    return report(project, number)


def report(project, number):
    with project.store.reading() as session:
        rewrite = plan.find_rewrite(session, project.corpus.id, number)
        hindered = session.scalars(plan.changes_of(rewrite, only_blocked=True))
        return [str(plan.summary_of(session, rewrite)), *(c.obstacle for c in hindered)]


def tick(project, number, change, ticked):
    with project.store.writing() as session:
        rewrite = plan.find_rewrite(session, project.corpus.id, number)
        plan.tick(session, rewrite, change, ticked=ticked)


def test_what_is_ticked_is_applied_once_and_undone_once(project):
    number = previewed(project, OBJECTS)
    assert project.export("conllu") == TREEBANK
    tick(project, number, None, False)
    with pytest.raises(InputError, match="no change is ticked"):
        run(writer.apply, project, number)
    tick(project, number, 1, True)
    tick(project, number, 3, True)
    with pytest.raises(InputError, match="has not been applied"):
        run(writer.undo, project, number)
    assert run(writer.apply, project, number) == ["2 changes in 2 sentences, 1 unticked"]
    assert project.export("conllu") == REWRITTEN.replace(
        "corn\tNOUN\t_\t_\t2\tobl", "corn\tNOUN\t_\t_\t2\tobj"
    )
    with pytest.raises(InputError, match="has been applied already"):
        run(writer.apply, project, number)
    assert run(writer.undo, project, number) == ["2 changes undone"]
    assert project.export("conllu") == TREEBANK
    assert [author for author, _, _ in project.revisions("ud")] == ["file", "me"]


@pytest.mark.parametrize("edit", ["done", "draft", "tokens"])
def test_what_was_edited_since_the_preview_is_skipped(project, edit):
    number, ana = previewed(project, OBJECTS), enrol(project, "ana", "annotator")
    if edit == "tokens":
        project.edit_tokens("retype", text="Rats")
    else:
        project.tab("ud", by=ana).save(tree(CHASE.replace("/cat/", "/tom/")), edit)
    before = project.revisions("ud")
    assert run(writer.apply, project, number) == [
        "2 changes in 1 sentence, 1 skipped",
        "it was edited since the preview",
    ]
    assert project.revisions("ud") == before


def test_an_edit_while_the_changes_are_worked_out_is_noticed_too(project):
    number = previewed(project, OBJECTS)
    work = writer.apply(project.store, project.corpus.id, number, DESKTOP)
    next(work)
    project.tab("ud").done(tree(CHASE.replace("/cat/", "/tom/")))
    deque(work, maxlen=0)
    assert report(project, number)[1:] == ["it was edited since the preview"]


def test_a_hidden_document_and_ones_own_draft_are_left_alone(project):
    project.add(conllu("again", CHASE), "second")
    project.tab("ud").save(tree(CHASE.replace("/cat/", "/tom/")))
    number = previewed(project, OBJECTS)
    with project.store.writing() as session:
        session.execute(update(Document).filter_by(name="second").values(visible=False))
    assert run(writer.apply, project, number)[1:] == [
        "you have a draft of it: finish that first",
        "the sentence is no longer in the corpus",
    ]


def test_a_label_set_that_was_closed_since_the_preview_holds(project):
    number = previewed(project, OBJECTS.replace("obl", "obj:lvc"))
    with project.changing() as (session, corpus):
        labels = conventions_of(session, corpus, "ud").label_sets["deprel"].labels
        put_label_set(session, corpus, "ud", "deprel", LabelSet(labels, closed=True))
    account, *obstacles = run(writer.apply, project, number)
    assert account == "0 changes in 0 sentences, 3 skipped"
    assert all(each.startswith("it would be invalid") for each in obstacles)
    assert project.export("conllu") == TREEBANK


def test_undo_keeps_later_edits_but_passes_through_a_rewrite_that_was_undone(project):
    ana, bo = enrol(project, "ana", "reviewer"), enrol(project, "bo", "reviewer")
    first = previewed(project, OBJECTS, ana)
    run(writer.apply, project, first, ana)
    second = previewed(project, "pattern { W [lemma=corn] } commands { W.lemma = maize }", bo)
    run(writer.apply, project, second, bo)
    run(writer.undo, project, second, ana)
    assert project.export("conllu") == REWRITTEN
    edited = CHASE.replace("/obj", "/iobj")
    project.tab("ud", by=bo).done(tree(edited))
    assert run(writer.undo, project, first, bo) == [
        "2 changes undone, 1 kept",
        "it was edited since the rewrite, by bo",
    ]
    assert project.export("conllu") == TREEBANK.replace(tree(CHASE), tree(edited))


def applied(project, rule, by=DESKTOP):
    number = previewed(project, rule, by)
    run(writer.apply, project, number, by)
    return number


OVERLAPPING = (
    OBJECTS,
    "pattern { W [lemma=mouse] } commands { W.lemma = rat }",
    "pattern { W [lemma=rat]; * -[obl]-> W } commands { W.lemma = mouse }",
)


def test_overlapping_rewrites_undone_in_any_order_give_the_original_bytes(project):
    original = project.export("jsonl")
    for order in permutations(range(3)):
        numbers = [applied(project, rule) for rule in OVERLAPPING]
        for place in order:
            run(writer.undo, project, numbers[place])
        assert (project.export("conllu"), project.export("jsonl")) == (TREEBANK, original)
        assert [report(project, number) for number in numbers] == [
            ["3 changes undone"],
            ["2 changes undone"],
            ["1 change undone"],
        ]


def test_undo_names_the_rewrite_in_its_way(project):
    first = applied(project, OBJECTS)
    applied(project, "pattern { W [lemma=chase] } commands { W.lemma = hunt }")
    assert run(writer.undo, project, first) == [
        "2 changes undone, 1 kept",
        "rewrite 2 has changed it since, and has to be undone too",
    ]
    hunt = CHASE.replace("/chase", "/hunt").replace("/obj", "/obl")
    assert project.export("conllu") == TREEBANK.replace(tree(CHASE), tree(hunt))


@pytest.mark.parametrize(
    ("state", "obstacle"),
    [("done", "it was edited since the rewrite, by ana"), ("draft", "ana has changed it since")],
)
def test_what_was_kept_is_undone_once_nothing_is_in_the_way(project, state, obstacle):
    bo, ana = enrol(project, "bo", "reviewer"), enrol(project, "ana", "annotator")
    number = applied(project, OBJECTS, bo)
    project.tab("ud", by=ana).save(tree(CHASE.replace("/obj", "/iobj")), state)
    for _ in range(2):
        assert obstacle in run(writer.undo, project, number, bo)[1]
    project.tab("ud", by=ana).done(tree(CHASE.replace("/obj", "/obl")))
    assert run(writer.undo, project, number, bo) == ["3 changes undone"]
    assert project.export("conllu") == TREEBANK
    with pytest.raises(InputError, match="has been undone already"):
        run(writer.undo, project, number, bo)


def test_another_persons_change_of_a_done_sentence_is_not_buried(project):
    ana = enrol(project, "ana", "annotator")
    project.tab("ud", by=ana).save(tree(CHASE.replace("/cat/", "/tom/")))
    assert run(writer.apply, project, previewed(project, OBJECTS))[1:] == [
        "ana has changed it since it was done: finish that first"
    ]


def test_a_ruling_is_replaced_only_after_a_question_and_comes_back(project):
    def ruling():
        with project.store.reading() as session:
            return versions_on(session, project.ids[0], "ud").status().ruling

    with project.store.writing() as session:
        session.execute(update(Revision).filter_by(sentence_id=project.ids[0]).values(ruling=True))
    number, original = previewed(project, OBJECTS), ruling().id
    assert report(project, number) == ["3 changes in 2 sentences (1 ruled by a reviewer)"]
    with pytest.raises(UnconfirmedError, match="replace a reviewer's ruling in 1 sentence"):
        run(writer.apply, project, number)
    assert project.export("conllu") == TREEBANK
    run(writer.apply, project, number, confirmed=True)
    assert (project.export("conllu"), "obl" in ruling().value) == (REWRITTEN, True)
    run(writer.undo, project, number)
    assert (project.export("conllu"), ruling().id) == (TREEBANK, original)


def test_a_graph_is_erased_only_after_a_question(project):
    project.add("# ::id a\n# ::snt Go\n(g / go-01)\n", "bank")
    before, number = project.export("penman"), previewed(project, "(g / *) commands { del_node g }")
    with pytest.raises(UnconfirmedError, match="take 1 finished annotation out of the export"):
        run(writer.apply, project, number)
    run(writer.apply, project, number, confirmed=True)
    assert "go-01" not in project.export("penman")
    run(writer.undo, project, number)
    assert project.export("penman") == before


def test_a_rule_may_test_metadata_in_a_filter(project):
    rule = OBJECTS.replace("commands", "without { meta.sent_id = eat; O [lemma=corn] } commands")
    assert report(project, applied(project, rule)) == ["2 changes in 2 sentences"]


def test_parts_of_a_sud_label_are_rewritten_apart(project):
    words = "Il/il/PRON/2/subj@expl a/avoir/AUX/0/root plu/pleuvoir/VERB/2/comp:aux@tense"
    project.add(conllu("sud", words), "sud")
    applied(
        project,
        "pattern { e: V -[deep=expl]-> S } commands { e.1 = comp; e.2 = aux; e.deep = tense }",
    )
    assert project.export("conllu").count("\tcomp:aux@tense\t") == 2


def test_predictions_are_not_rewritten(project):
    project.add("Dogs chase cats", "raw", format="tokens", parse=True)
    assert report(project, previewed(project, OBJECTS, source="parser")) == [
        "3 changes in 2 sentences"
    ]


def test_an_amr_keeps_its_metadata_and_comments(project):
    penman = "# ::id a ::annotator zed\n# ::snt Cats go\n(g / go-01)\n"
    project.add(penman, "bank")
    before = project.export("penman")
    run(writer.apply, project, previewed(project, '(g / go-01) commands { g.concept = "go-02" }'))
    assert project.export("penman") == before.replace("go-01", "go-02") != before


def test_a_rewrite_that_is_cancelled_or_killed_changes_nothing(project, home):
    work = writer.apply(project.store, project.corpus.id, previewed(project, OBJECTS), DESKTOP)
    before = everything_in(project.store)
    next(work)
    work.close()
    assert everything_in(project.store) == before
    command = [sys.executable, "-c", KILLED_WHILE_WRITING, "rewrite", "trial", OBJECTS, "--apply"]
    assert (
        subprocess.run(command, env=os.environ | home.environment()).returncode == -signal.SIGKILL
    )
    after = everything_in(project.store)
    assert [after[n] == before[n] for n in ("revisions", "standings", "sentences")] == [True] * 3
    assert run(writer.apply, project, 2) == ["3 changes in 2 sentences"]
    assert project.export("conllu") == REWRITTEN


WANT = """# ::id a
# ::snt Cats want to go
(w / want-01
      :ARG0 (c / cat :quant 2)
      :ARG1 (g / go-01
            :ARG0 c))

"""


@pytest.mark.parametrize("one_line", [False, True])
@pytest.mark.parametrize(
    ("rule", "old", "new"),
    [
        ('(g / go-01) commands { g.concept = "go-02" }', "go-01", "go-02"),
        ("pattern amr { Q [value=2] } commands { Q.value = 3 }", "quant 2", "quant 3"),
        ("pattern amr { e: W -[ARG1]-> G } commands { e.label = ARG2 }", "ARG1", "ARG2"),
        ("pattern amr { Q [value=2] } commands { del_node Q }", " :quant 2", ""),
    ],
)
def test_an_amr_keeps_its_layout(project, one_line, rule, old, new):
    penman = re.sub(r"\n +", " ", WANT) if one_line else WANT
    project.add(penman, "bank")
    run(writer.apply, project, previewed(project, rule))
    assert project.export("penman").endswith(penman.replace(old, new))
