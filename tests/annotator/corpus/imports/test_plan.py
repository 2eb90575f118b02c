"""What a file is to a corpus, what that does, and taking it back."""

import json
import multiprocessing
import os
import re
import signal
from collections import Counter, deque

import pytest
from sqlalchemy import select, update

from annotator.corpus.bin import binned_documents, restore_document
from annotator.corpus.export import authors_in
from annotator.corpus.imports.importer import import_file
from annotator.corpus.imports.plan import ImportRequest, UnclearImportError
from annotator.corpus.imports.writer import StagedWriter
from annotator.corpus.listing import documents_of, stage_counts
from annotator.store.confirmation import UnconfirmedError
from annotator.store.engine import Store
from annotator.store.status import Stage, load_versions
from annotator.store.tables import CachedStatus, Corpus, Revision, StoredSentence
from parser_backend import InputError, Parser
from parser_backend.formats.source import Source
from parser_backend.layers import SENTENCE_LAYERS
from tests.support.database_work import measuring
from tests.support.projects import Project, anno, everything_in
from tests.support.teams import enrol
from tests.support.treebanks import HARBOUR, violations

on_sqlite = pytest.mark.parametrize("home", ["sqlite"], indirect=True)

MONDAY = "id,text,speaker\n1,Hello there.,Ann\n2,Yes.,Bob\n3,We sail at dawn.,Ann\n"
TUESDAY = "id,text,speaker\n1,Is it late?,Cy\n2,Yes.,Di\n3,Then go home.,Cy\n"
RETAGGED = HARBOUR.replace("soup\tNOUN", "soup\tPROPN")
RESPELLED = HARBOUR.replace("ferry", "fery")
NO_TEXT = "# ::id n-1\n(s / sair-01)\n\n# ::id n-1\n(v / voar-01)\n"


def tree(key, *words, tag="NOUN"):
    rows = (
        f"{n}\t{word}\t{word}\t{tag}\t_\t_\t{min(n - 1, 1)}\t{'dep' if n > 1 else 'root'}\t_\t_\n"
        for n, word in enumerate(words, 1)
    )
    return f"# sent_id = {key}\n# text = {' '.join(words)}\n{''.join(rows)}\n"


def trees(size, tag="NOUN"):
    return "".join(tree(f"s{n}", f"boat{n}", tag=tag) for n in range(size))


def bring(project, text, name="file", **options):
    """As a user would, with no answer ready."""
    [plan] = deque(project.importing(text, name, **options), maxlen=1)
    return plan


def asked(project, text, name="file"):
    before = everything_in(project.store)
    with pytest.raises(UnclearImportError) as caught:
        bring(project, text, name)
    assert everything_in(project.store) == before
    return caught.value.plan.choices


def authors(project):
    with project.store.reading() as session:
        return [author.name for author in authors_in(session, project.corpus)]


def shown(project):
    """The exports and the counts, which must agree with the revisions."""
    ids = project.ids
    with project.store.reading() as session:
        corpus, versions = session.get_one(Corpus, project.corpus.id), load_versions(session, ids)
        counts = stage_counts(session, corpus)
        cached = select(CachedStatus).where(CachedStatus.sentence_id.in_(ids))
        for row in session.scalars(cached):
            assert row.stage == versions[row.sentence_id, row.layer].stage()
        for layer in corpus.layers:
            stages = Counter(versions[id_, layer].stage() for id_ in ids)
            assert {stage: counts[layer][stage] for stage in stages} == stages
        sizes = [(d.name, d.size) for d in documents_of(session, corpus)]
        positions = select(StoredSentence.position).where(StoredSentence.id.in_(ids))
        expected = sorted(position for _, size in sizes for position in range(size))
        assert sorted(session.scalars(positions)) == expected
    exports = [project.export("jsonl", source) for source in ("final", "all", "best")]
    return exports, project.export("conllu"), project.export("csv"), sizes, corpus.layers


def correct(project, number=1, old="soup\tNOUN", new="soup\tX"):
    tab = project.tab("ud", number)
    assert old in tab.layer_state.start.text
    tab.done(tab.layer_state.start.text.replace(old, new))


def test_rows_that_share_only_their_numbers_are_separate_text(project):
    bring(project, MONDAY, "mon.csv")
    plan = bring(project, TUESDAY, "tue.csv")
    assert (plan.kind, plan.sentences, plan.kept_apart) == ("new", 3, 3)
    assert project.export("csv").splitlines() == (MONDAY + TUESDAY[16:]).splitlines()


@on_sqlite
@pytest.mark.parametrize("rows", ["2,Yes.,Di\n", MONDAY[16:].replace("Bob", "Di")])
def test_another_tables_rows_never_overwrite_those_with_their_number_and_text(project, rows):
    bring(project, MONDAY, "mon.csv")
    assert asked(project, MONDAY[:16] + rows, "tue.csv")["update"].changes == ["`2`: speaker"]


@on_sqlite
def test_a_tables_repeated_rows_all_stay(project):
    table = "id,text,speaker\n7,Yes.,Bob\n7,Yes.,Di\n"
    assert bring(project, table, "t.csv").sentences == 2
    assert project.export("csv").splitlines() == table.splitlines()


@on_sqlite
def test_no_text_is_never_the_same_words_but_predictions_go_by_id(project):
    assert bring(project, NO_TEXT, "graphs.amr").sentences == 2
    bring(project, "# ::id a\n# ::snt Boats leak\n(l / leak-01)\n", "gold.amr")
    plan = bring(project, "# ::id a\n(b / boat)\n", "out.amr", model="other")
    assert (plan.sentences, plan.matched) == (0, 1)
    assert project.revisions("amr", 2)[-1] == ("other", "predicted", "(b / boat)")


@pytest.mark.parametrize(
    ("name", "first", "second", "listed"),
    [
        ("a.csv", MONDAY, MONDAY.replace("Bob", "Rob"), "`2`: speaker"),
        ("a.csv", MONDAY, MONDAY.replace("dawn", "dawn today"), "`3`: text"),
        ("a.conllu", HARBOUR, HARBOUR.replace("sopa", "caldo"), "`harbour-2`: text_pt"),
        ("a.conllu", RESPELLED, HARBOUR, "`harbour-1`: text"),
    ],
    ids=["cell", "row", "comment", "spelling"],
)
def test_a_corrected_file_is_taken_listed_and_undone(project, name, first, second, listed):
    bring(project, first, name)
    ids, before = project.ids, shown(project)
    plan = bring(project, second, name)
    assert (plan.kind, plan.sentences, plan.same, plan.changes) == ("update", 0, 2, [listed])
    assert project.export(name[2:]).splitlines() == second.splitlines()
    assert (project.ids, shown(project)[3]) == (ids, [(name, 3)])
    assert bring(project, second, name).duplicate_of == name
    project.undo_import()
    assert shown(project) == before
    assert bring(project, second, name).changed == 1


@on_sqlite
def test_rows_without_ids_are_known_by_their_words_and_neighbours(project):
    rows = ["text,gloss", "Hello there.,hi", "We sail at dwan.,go", "Yes.,aye", "Row on.,row"]
    bring(project, "\n".join(rows), "a.csv")
    ids = project.ids
    rows[1:3] = ["Hello there.,hello", "New words.,new", "We sail at dawn.,go"]
    plan = bring(project, "\n".join(rows), "a.csv", kind="update")
    assert (plan.changed, plan.sentences, plan.missing) == (2, 1, 0)
    assert project.export("csv").splitlines() == rows
    assert [id_ in ids for id_ in project.ids] == [True, False, True, True, True]


@on_sqlite
def test_rows_that_were_numbered_anew_keep_their_work(project):
    bring(project, MONDAY, "a.csv")
    project.tab(number=2).done("We > sail")
    newer = "id,text,speaker\n1,Ahoy.,Cy\n2,Hello there.,Ann\n3,Yes.,Bob\n4,We sail at dawn.,Ann\n"
    bring(project, newer, "a.csv")
    assert project.export("csv").splitlines() == newer.splitlines()
    assert project.revisions(number=3) == [("me", "done", "We > sail")]


def test_a_file_at_odds_with_finished_work_asks_and_each_answer_is_undone(project):
    bring(project, HARBOUR, "news.conllu")
    before, choices = shown(project), asked(project, RETAGGED, "news (1).conllu")
    counts = {k: (p.sentences, p.replaced, p.disputed) for k, p in choices.items()}
    assert counts == {"update": (0, 1, 0), "annotator": (0, 0, 1), "new": (3, 0, 0)}
    first, _, third = HARBOUR.split("\n\n")[:3]
    renamed = re.sub(
        r"(# sent_id = (.*))((?:\n#.*)*)", r"\1-2\3\n# original_sent_id = \2", RETAGGED
    )
    results = {
        "update": RETAGGED,
        "annotator": f"{first}\n\n{third}\n\n",
        "new": HARBOUR + renamed,
    }
    for kind, exported in results.items():
        assert bring(project, RETAGGED, "news (1).conllu", kind=kind).remarks() == (
            choices[kind].remarks()
        )
        assert shown(project)[1] == exported
        project.undo_import("news (1).conllu")
        assert shown(project) == before


@on_sqlite
def test_a_dry_run_writes_nothing_and_gives_the_plan(project):
    bring(project, HARBOUR, "news.conllu")
    before = everything_in(project.store)
    assert set(bring(project, RETAGGED, dry_run=True).choices) == {"update", "annotator", "new"}
    planned = bring(project, RETAGGED, dry_run=True, kind="update")
    assert everything_in(project.store) == before
    assert planned.remarks() == bring(project, RETAGGED, kind="update").remarks()


@on_sqlite
def test_an_export_that_comes_back_is_no_second_annotator_unasked(project):
    bring(project, "old boats", format="tokens")
    project.tab().done("old > boats")
    assert asked(project, project.export("gfl"), "out.anno")["update"].unchanged == 1


def test_uploads_with_one_name_are_two_authors_who_each_update_their_own(project):
    bring(project, HARBOUR, "batch1.conllu")
    assert asked(project, RETAGGED, "batch1.conllu")["annotator"].authors == ["batch1.conllu 2"]
    bring(project, RETAGGED, "batch1.conllu", author="Bob")
    assert authors(project) == ["Bob", "batch1.conllu"]
    agreeing = HARBOUR.replace("sopa", "caldo")
    with pytest.raises(InputError, match=r"name its author \(batch1.conllu, Bob\)"):
        bring(project, agreeing, "batch1.conllu", kind="update")
    bring(project, agreeing, "batch1.conllu", kind="update", author="Bob")
    assert [name for name, *_ in project.revisions("ud", 1)] == ["batch1.conllu", "Bob", "Bob"]
    assert project.export("conllu", "batch1.conllu") == HARBOUR
    assert project.export("conllu", "Bob") == agreeing


@on_sqlite
def test_the_desktop_users_of_other_installs_are_told_apart_from_each_other_and_from_me(project):
    elsewhere = Project(project.store, project.parser, project.renderer, "elsewhere")
    bring(elsewhere, anno("old boats", "old > boats"))
    for name, text in (("ann.jsonl", "old < boats"), ("bob.jsonl", "old**")):
        elsewhere.tab().done(text)
        bring(project, elsewhere.export("jsonl"), name, kind="annotator")
    project.tab().done("boats**")
    assert authors(project) == ["me", "me (ann.jsonl)", "me (bob.jsonl)"]
    [mine] = json.loads(project.export("jsonl", "me"))["annotations"]
    assert mine["notation"].strip() == "boats**"


@on_sqlite
def test_a_name_in_a_file_is_never_an_account_whichever_came_first(project):
    def dump(user, key):
        return json.dumps({"id": key, "sent": "so tired", "anno": "so > tired", "user": user})

    enrol(project, "ana", "annotator")
    bring(project, dump("ana", "t1") + "\n" + dump("bo", "t2"), "dump.jsonl")
    enrol(project, "bo", "annotator")
    assert authors(project) == ["ana (dump.jsonl)", "bo (imported)"]


@on_sqlite
def test_annotators_who_agree_in_every_byte_are_two(project):
    for author in ("Ann", "Bob", "Bob"):
        plan = bring(project, HARBOUR, "batch.conllu", author=author)
    assert (authors(project), plan.duplicate_of) == (["Ann", "Bob"], "batch.conllu")


def test_an_update_keeps_work_done_here_and_carries_it_to_new_words(project):
    bring(project, RESPELLED, "a.conllu")
    correct(project)
    correct(project, 0, "pier\tNOUN", "pier\tX")
    project.tab("gfl").done("The > fery")
    before = shown(project)
    plan = bring(project, RETAGGED, "a.conllu", kind="update")
    assert (plan.overruled, plan.replaced, plan.disputed) == (2, 0, 0)
    kept = HARBOUR.replace("soup\tNOUN", "soup\tX").replace("pier\tNOUN", "pier\tX")
    assert shown(project)[1] == kept
    assert project.revisions()[-1] == ("me", "done", "The > ferry")
    assert "soup\tPROPN" in project.revisions("ud", 1)[-1][2]
    project.undo_import()
    assert shown(project) == before


@on_sqlite
def test_an_update_keeps_tokens_and_bounds_that_were_changed_here(project):
    first = tree("a", "old", "boats", "leak", "badly") + tree("b", "gulls") + tree("c", "beg")
    bring(project, first + tree("d", "teh", "end"), "a.conllu")
    project.edit_tokens("retype", 0, 0, "the", number=3)
    project.edit_tokens("join-sentence", number=1)
    project.edit_tokens("split-sentence", 2, 2)
    before = project.export("tokens")
    newer = first + tree("d", "teh", "end", tag="X").replace("# text", "# note = new\n# text")
    plan = bring(project, newer, "a.conllu", kind="update", remove_missing=True)
    assert (plan.sentences, plan.removed, plan.unusable) == (0, 0, 0)
    assert project.export("tokens") == before
    assert "# text = the end\n# note = new\n1\tthe\tthe\tX" in project.export("conllu")


@on_sqlite
def test_sentences_from_before_imports_were_recorded_are_updated_too(project):
    bring(project, tree("a", "teh", "end") + tree("b", "old", "baots") + trees(2), "a.conllu")
    project.edit_tokens("retype", 0, 0, "the")
    with project.store.writing() as session:
        session.execute(update(StoredSentence).values(imported_digest=None))
        session.execute(Corpus.metadata.tables["imports"].delete())
    with pytest.raises(InputError, match="no record of how"):
        project.undo_import()
    bring(project, tree("a", "teh", "end") + tree("b", "old", "boats") + trees(2), "a.conllu")
    assert project.export("tokens").splitlines()[:2] == ["the end", "old boats"]
    assert authors(project) == ["a.conllu"]


def test_new_sentences_take_their_places_and_missing_ones_stay_unless_removed(project):
    a, b, c, d, e, x = (tree(key, f"word{key}" * 2, key) for key in "abcdex")
    bring(project, a + b + c + d + e, "a.conllu")
    project.tab("gfl", 1).save("b**")
    before = shown(project)
    assert bring(project, x + a + e + d, "a.conllu").missing_keys == ["b", "c"]
    assert shown(project)[1] == x + a + b + c + e + d
    project.undo_import()
    assert shown(project) == before
    assert (
        bring(project, x + a + e + d, "a.conllu", kind="update", remove_missing=True).removed == 1
    )
    assert shown(project)[1] == x + a + b + e + d
    assert not violations(project.export("conllu"))
    project.undo_import()
    assert shown(project) == before


@on_sqlite
@pytest.mark.parametrize("kind", ["new", "update"])
def test_undo_asks_before_peoples_work_goes_to_the_bin_and_it_comes_back(project, kind):
    bring(project, trees(2), "a.conllu")
    before = shown(project)
    bring(project, trees(2) + tree("x", "gulls"), "a.conllu", kind=kind)
    project.tab(number=-1).done("gulls**")
    with pytest.raises(UnconfirmedError, match="People have worked on 1 of those"):
        project.undo_import()
    project.undo_import(confirmed=True)
    assert shown(project) == before
    with project.changing() as (session, corpus):
        restore_document(session, binned_documents(session, corpus)[0], project.parser)
    assert project.revisions(number=-1) == [("me", "done", "gulls**")]


def test_undo_leaves_work_that_was_finished_since_in_the_export(project):
    bring(project, HARBOUR, "a.conllu")
    bring(project, RETAGGED.replace("pier\tNOUN", "pier\tX"), "a.conllu", kind="update")
    correct(project, 1, "soup\tPROPN", "soup\tSYM")
    assert project.undo_import().kept == ["harbour-2"]
    assert shown(project)[1] == HARBOUR.replace("soup\tNOUN", "soup\tSYM")


@on_sqlite
def test_undo_carries_a_later_draft_back_to_the_old_words(project):
    bring(project, RESPELLED, "a.conllu")
    project.tab().done("The > fery")
    before = shown(project)[1], project.export("gfl")
    bring(project, HARBOUR, "a.conllu", parse=True)
    project.parse()
    project.tab().save("The > ferry > stop")
    project.undo_import()
    assert (shown(project)[1], project.export("gfl")) == before
    drafts = [text for _, state, text in project.revisions() if state == "draft"]
    assert drafts == ["The > ferry > stop", "The > fery > stop"]


@on_sqlite
def test_undo_takes_an_annotators_work_off_sentences_that_were_cut_since(project):
    bring(project, tree("a", "old", "boats", "gulls", "beg"), "a.conllu")
    bring(project, tree("a", "old", "boats", "gulls", "beg", tag="X"), "b.conllu", kind="annotator")
    project.edit_tokens("split-sentence", 2, 2)
    assert project.export("conllu") == ""
    project.undo_import()
    assert shown(project)[1].count("\tNOUN\t") == 4


@on_sqlite
def test_undo_switches_off_the_layer_that_came_with_the_import_and_goes_in_order(project):
    bring(project, RESPELLED, "a.conllu")
    before = shown(project)
    graph = "# ::id harbour-2\n# ::tok Ines ordered mussels and Tom soup .\n(o / order-02)\n"
    assert bring(project, graph, "graphs.amr").kind == "annotator"
    bring(project, HARBOUR, "a.conllu")
    with pytest.raises(InputError, match=r"a\.conllu was imported later"):
        project.undo_import("graphs.amr")
    for _ in range(2):
        project.undo_import()
    assert shown(project) == before


def test_saves_go_through_an_import_that_shows_in_one_step(project):
    bring(project, trees(120), "a.conllu")
    saved = 0
    for plan in project.importing(trees(120, "X"), "a.conllu", kind="update"):
        if plan.share < 1:
            assert "\tX\t" not in project.export("conllu")
            correct(project, saved, "\tNOUN", "\tSYM")
            saved += 1
    tags = [line.split("\t")[3] for line in shown(project)[1].splitlines() if "\t" in line]
    assert tags == ["SYM"] * saved + ["X"] * (120 - saved)
    assert saved > 2


def test_a_save_just_before_an_import_shows_is_taken_into_account(project, monkeypatch):
    bring(project, RESPELLED, "a.conllu")
    stage = StagedWriter.stage

    def then_saving(self, ids):
        yield from stage(self, ids)
        project.tab().done("The > fery")

    monkeypatch.setattr(StagedWriter, "stage", then_saving)
    bring(project, HARBOUR, "a.conllu")
    assert shown(project)[1] == HARBOUR
    assert project.open().states["gfl"].start.text.strip() == "The > ferry"


def import_until_killed(home, corpus_id):
    store = Store(home)
    with store.reading() as session:
        corpus = session.get_one(Corpus, corpus_id)
    StagedWriter.show = lambda *_: os.kill(os.getpid(), signal.SIGKILL)
    source = Source("a.conllu", trees(150, "X").replace("boat7\t", "goat7\t").encode())
    deque(import_file(store, corpus, source, Parser(), ImportRequest(kind="update", parse=False)))


def test_a_killed_import_shows_nothing_and_the_next_one_clears_up(project):
    bring(project, trees(120), "a.conllu")
    before = shown(project)
    arguments = (project.store.home, project.corpus.id)
    child = multiprocessing.get_context("spawn").Process(target=import_until_killed, args=arguments)
    child.start()
    child.join()
    assert child.exitcode == -signal.SIGKILL
    assert len(everything_in(project.store)["revisions"]) == 120 + 150
    assert shown(project) == before
    bring(project, tree("x", "gulls"))
    stored = everything_in(project.store)
    assert [len(stored[t]) for t in ("sentences", "tokenisations", "revisions")] == [121] * 3


@on_sqlite
def test_showing_an_import_takes_as_many_statements_however_large_it_is(project, monkeypatch):
    bring(project, trees(450), "a.conllu")
    show, statements = StagedWriter.show, []

    def measured(self, session):
        with measuring(project.store) as work:
            show(self, session)
        statements.append(len(work.statements))

    monkeypatch.setattr(StagedWriter, "show", measured)
    for size in (10, 450):
        bring(project, trees(size, "X"), f"{size}.conllu", kind="annotator")
    assert 0 < statements[0] == statements[1]
    with project.store.reading() as session:
        assert stage_counts(session, project.corpus)["ud"][Stage.DISPUTED] == 450
        assert len(session.scalars(select(Revision.id)).all()) == 910


@on_sqlite
def test_rows_that_share_an_id_cost_no_more_than_rows_with_their_own(project):
    costs = []
    for name, ids in (("own", range(900)), ("shared", [7] * 900)):
        rows = "".join(f"{name}{id_},{name} {n}\n" for n, id_ in enumerate(ids))
        with measuring(project.store) as work:
            assert bring(project, f"id,text\n{rows}", f"{name}.csv").sentences == 900
        costs.append(work.total)
    assert costs[1] < 1.3 * costs[0]


@on_sqlite
@pytest.mark.parametrize(
    "newer",
    [
        "Old goats eat the maps .",
        "Goats eat .",
        "eat the maps",
        "Goats can not eat them all .",
        "No",
    ],
)
def test_work_on_every_layer_survives_words_that_come_and_go(project, newer):
    for layer in SENTENCE_LAYERS:
        project.switch_on(layer)
    project.add("id,text\na,Goats eat the maps .\n", "a.csv", parse=True)
    for layer, layer_state in project.open().states.items():
        project.tab(layer).done(layer_state.start.text)
    before = shown(project)
    plan = bring(project, f"id,text\na,{newer}\n", "a.csv", kind="update")
    stages = {layer_state.stage for layer_state in project.open().states.values()}
    assert project.export("tokens") == f"{newer}\n"
    assert stages <= {"done", "draft"}
    assert plan.reopened == ("draft" in stages)
    project.undo_import()
    assert shown(project) == before
