import os
import re
import signal
import subprocess
import sys
from collections import deque

import pytest
from sqlalchemy import update

from annotator.rewriting import applying, previewing, records
from annotator.store.label_sets import conventions_of, put_label_set
from annotator.store.people import DESKTOP
from annotator.store.tables import Document
from parser_backend import InputError
from parser_backend.layers.base import LabelSet
from tests.projects import everything_in
from tests.searching import CHASE, OBJECTS, TREEBANK, conllu, previewed, tree
from tests.teams import enrol

REWRITTEN = TREEBANK.replace("\tobj\t", "\tobl\t")
KILLED_WHILE_WRITING = """
import os, signal, sys
from annotator.cli import main
from annotator.rewriting import applying
applying._note = lambda *_: os.kill(os.getpid(), signal.SIGKILL)
main(sys.argv[1:])
"""


@pytest.fixture(autouse=True)
def _treebank(project):
    project.add(TREEBANK)


def run(work, project, number, by=DESKTOP):
    deque(work(project.store, project.corpus.id, number, by), maxlen=0)
    return report(project, number)


def report(project, number):
    with project.store.reading() as session:
        rewrite = records.find_rewrite(session, project.corpus.id, number)
        hindered = session.scalars(records.changes_of(rewrite, only_hindered=True))
        return [str(records.account_of(session, rewrite)), *(c.obstacle for c in hindered)]


def tick(project, number, change, ticked):
    with project.store.writing() as session:
        rewrite = records.find_rewrite(session, project.corpus.id, number)
        previewing.tick(session, rewrite, change, ticked=ticked)


def test_what_is_ticked_is_applied_once_and_undone_once(project):
    number = previewed(project, OBJECTS)
    assert project.export("conllu") == TREEBANK
    tick(project, number, None, False)
    with pytest.raises(InputError, match="no change is ticked"):
        run(applying.apply, project, number)
    tick(project, number, 1, True)
    tick(project, number, 3, True)
    with pytest.raises(InputError, match="has not been applied"):
        run(applying.undo, project, number)
    assert run(applying.apply, project, number) == ["2 changes in 2 sentences, 1 unticked"]
    assert project.export("conllu") == REWRITTEN.replace(
        "corn\tNOUN\t_\t_\t2\tobl", "corn\tNOUN\t_\t_\t2\tobj"
    )
    with pytest.raises(InputError, match="has been applied already"):
        run(applying.apply, project, number)
    assert run(applying.undo, project, number) == ["2 changes undone"]
    assert project.export("conllu") == TREEBANK
    assert [author for author, _, _ in project.revisions("ud")] == ["file", "me", "me"]


@pytest.mark.parametrize("edit", ["done", "draft", "tokens"])
def test_what_was_edited_since_the_preview_is_skipped(project, edit):
    number, ana = previewed(project, OBJECTS), enrol(project, "ana", "annotator")
    if edit == "tokens":
        project.edit_tokens("retype", text="Rats")
    else:
        project.tab("ud", by=ana).save(tree(CHASE.replace("/cat/", "/tom/")), edit)
    before = project.revisions("ud")
    assert run(applying.apply, project, number) == [
        "2 changes in 1 sentence, 1 skipped",
        "it was edited since the preview",
    ]
    assert project.revisions("ud") == before


def test_an_edit_while_the_changes_are_worked_out_is_noticed_too(project):
    number = previewed(project, OBJECTS)
    work = applying.apply(project.store, project.corpus.id, number, DESKTOP)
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
    assert run(applying.apply, project, number)[1:] == [
        "you have a draft of it: finish that first",
        "the sentence is no longer in the corpus",
    ]


def test_a_label_set_that_was_closed_since_the_preview_holds(project):
    number = previewed(project, OBJECTS.replace("obl", "obj:lvc"))
    with project.changing() as (session, corpus):
        labels = conventions_of(session, corpus, "ud").label_sets["deprel"].labels
        put_label_set(session, corpus, "ud", "deprel", LabelSet(labels, closed=True))
    account, *obstacles = run(applying.apply, project, number)
    assert account == "0 changes in 0 sentences, 3 skipped"
    assert all(each.startswith("it would be invalid") for each in obstacles)
    assert project.export("conllu") == TREEBANK


def test_undo_keeps_later_edits_but_passes_through_a_rewrite_that_was_undone(project):
    ana, bo = enrol(project, "ana", "reviewer"), enrol(project, "bo", "reviewer")
    first = previewed(project, OBJECTS, ana)
    run(applying.apply, project, first, ana)
    second = previewed(project, "pattern { W [lemma=corn] } commands { W.lemma = maize }", bo)
    run(applying.apply, project, second, bo)
    run(applying.undo, project, second, ana)
    assert project.export("conllu") == REWRITTEN
    edited = CHASE.replace("/obj", "/iobj")
    project.tab("ud", by=bo).done(tree(edited))
    assert run(applying.undo, project, first, bo) == [
        "2 changes undone, 1 kept",
        "it was edited since the rewrite",
    ]
    assert project.export("conllu") == TREEBANK.replace(tree(CHASE), tree(edited))


def test_predictions_are_not_rewritten(project):
    project.add("Dogs chase cats", "raw", format="tokens", parse=True)
    assert report(project, previewed(project, OBJECTS, source="parser")) == [
        "3 changes in 2 sentences"
    ]


def test_an_amr_keeps_its_metadata_and_comments(project):
    penman = "# ::id a ::annotator zed\n# ::snt Cats go\n(g / go-01)\n"
    project.add(penman, "bank")
    before = project.export("penman")
    run(applying.apply, project, previewed(project, '(g / go-01) commands { g.concept = "go-02" }'))
    assert project.export("penman") == before.replace("go-01", "go-02") != before


def test_a_rewrite_that_is_cancelled_or_killed_changes_nothing(project, home):
    work = applying.apply(project.store, project.corpus.id, previewed(project, OBJECTS), DESKTOP)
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
    assert run(applying.apply, project, 2) == ["3 changes in 2 sentences"]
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
    run(applying.apply, project, previewed(project, rule))
    assert project.export("penman").endswith(penman.replace(old, new))
