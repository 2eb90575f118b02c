"""A corpus and a clone of a git repository, edited on both sides."""

import os
import signal
import subprocess
import sys

import pytest

from annotator.corpus.bin import binned_documents, restore_document
from annotator.corpus.listing import documents_of
from annotator.corpus.sync.writer import CorpusWriter
from annotator.store.tables import StoredSentence
from parser_backend.formats import get_format
from parser_backend.formats.base import Output
from parser_backend.formats.losses import write_items
from parser_backend.item import Annotation, Item
from parser_backend.sentence import Sentence
from tests.annotator.cli.test_corpus_commands import run
from tests.support.folders import SEMBANK, TEXTS, TREEBANK, Clone, edit, git, tree
from tests.support.projects import everything_in

on_sqlite = pytest.mark.parametrize("home", ["sqlite"], indirect=True)
VERB = ("cry\tNOUN", "cry\tVERB")


@pytest.fixture
def clone(project, tmp_path):
    def make(files=None, synced=True):
        made = Clone(project, tmp_path, files or {"a.conllu": TREEBANK})
        if synced:
            assert made.sync().is_complete
        return made

    return make


def names(project):
    with project.store.reading() as session:
        return [document.name for document in documents_of(session, project.corpus)]


def test_edits_on_both_sides_leave_exactly_the_expected_diff(project, clone):
    crlf = SEMBANK.replace("\n", "\r\n")
    repository = clone({"a.conllu": TREEBANK, "amr/g.txt": crlf, "README.md": "# Harbour\n\nHi.\n"})
    assert names(project) == ["a.conllu", "amr/g.txt"]
    assert (repository.diff(), repository.sync().files) == ([], [])

    edit(project, 0, *VERB)
    edit(project, 5, "boat", "ship", "amr")
    edit(project, 4, "gull", "tern", "amr", "draft")
    theirs = (
        tree("s1", TEXTS[0])
        + tree("new", "Ropes creak")
        + tree("s2", TEXTS[1], "# checked = yes")
        + tree("s4", "Tides turn twice a day")
    )
    repository.pull({"a.conllu": None, "b.conllu": theirs})
    before = everything_in(project.store)
    planned = repository.sync(dry_run=True)
    assert (everything_in(project.store), repository.diff()) == (before, [])
    report = repository.sync()

    assert report.files == planned.files
    assert repository.diff() == [
        "-      :ARG1 (b / boat))\r",
        "+      :ARG1 (b / ship))\r",
        "-2\tcry\tcry\tNOUN\t_\t_\t1\tdep\t_\t_",
        "+2\tcry\tcry\tVERB\t_\t_\t1\tdep\t_\t_",
    ]
    assert git(repository.folder, "status", "--short") == " M amr/g.txt\n M b.conllu\n"
    assert project.export("conllu") == repository.read("b.conllu") == theirs.replace(*VERB)
    assert names(project) == ["b.conllu", "amr/g.txt"]
    assert report.commit_message == (
        "Update 2 sentences in 2 files\n\namr/g.txt\n- AMR by me: g2\n\nb.conllu\n- UD by me: s1"
    )
    assert repository.sync().files == []

    project.undo_import("b.conllu")
    assert project.export("conllu") == TREEBANK.replace(*VERB)


def test_the_files_change_replaces_work_that_was_written_to_it_before(project, clone):
    repository = clone()
    edit(project, 0, *VERB)
    repository.sync()
    for text in (TREEBANK.replace("cry\tNOUN", "cry\tADJ"), TREEBANK.replace("cry", "fly")):
        repository.write("a.conllu", text)
        assert repository.sync().files[0].changed == ["s1"]
        assert project.export("conllu") == repository.read("a.conllu") == text


@on_sqlite
@pytest.mark.parametrize(("side", "tag"), [("keep_file", "ADJ"), ("keep_corpus", "VERB")])
def test_both_versions_stay_until_a_person_chooses(project, clone, side, tag):
    repository = clone()
    edit(project, 0, *VERB)
    edit(project, 1, "rock\tNOUN", "rock\tVERB")
    repository.pull({"a.conllu": TREEBANK.replace("cry\tNOUN", "cry\tX")})
    [outdated] = repository.sync().conflicts
    assert (outdated.key, outdated.line) == ("s1", 1)
    assert "cry\tX" in repository.read("a.conllu")
    assert "rock\tVERB" in repository.read("a.conllu")
    assert "cry\tVERB" in project.export("conllu")

    repository.write("a.conllu", repository.read("a.conllu").replace("cry\tX", "cry\tADJ"))
    [conflict] = repository.sync(**{side: [outdated.id]}).conflicts
    assert repository.sync(**{side: [conflict.id]}).is_complete
    expected = TREEBANK.replace("cry\tNOUN", f"cry\t{tag}").replace("rock\tNOUN", "rock\tVERB")
    assert project.export("conllu") == repository.read("a.conllu") == expected


@on_sqlite
def test_the_same_change_on_both_sides_is_no_conflict_but_a_deletion_of_work_is(project, clone):
    repository = clone()
    edit(project, 0, *VERB)
    project.tab("gfl", 3).done("Tides > turn**")
    repository.write("a.conllu", TREEBANK.replace(*VERB).replace(tree("s4", TEXTS[3]), ""))
    assert [(c.key, c.in_file) for c in repository.sync().conflicts] == [("s4", "")]
    repository.sync(keep_corpus=["s4"])
    assert repository.read("a.conllu") == TREEBANK.replace(*VERB)


@on_sqlite
def test_a_split_or_a_join_is_written_only_when_all_of_it_is_finished(project, clone):
    repository = clone()
    project.edit_tokens("split-sentence", 2, number=3)
    project.edit_tokens("join-sentence", number=0)
    words = [
        tree(None, text).partition("\n")[2]
        for text in ("twice daily", "Gulls cry Boats rock gently")
    ]
    project.tab("ud", 3).save(words[0].replace("\t1\tdep", "\t2\tdep"))
    project.tab("ud", 3).save(words[0], "skipped", confirmed=True)
    project.tab("ud", 0).done(words[1])
    assert repository.sync().files[0].waiting == ["s4"]
    assert repository.read("a.conllu").endswith(tree("s3", TEXTS[2]) + tree("s4", TEXTS[3]))
    assert "sent_id = s2" not in repository.read("a.conllu")

    project.tab("ud", 3).done(words[0])
    assert repository.sync().is_complete
    assert repository.read("a.conllu") == project.export("conllu")
    assert repository.read("a.conllu").count("# sent_id") == 4
    assert repository.sync().files == []


@on_sqlite
def test_sentences_are_known_again_when_they_are_renumbered_moved_or_repeated(project, clone):
    def numbered(*texts):
        return "".join(tree(n, text) for n, text in enumerate(texts, 1))

    repository = clone(
        {"a.conllu": numbered(*TEXTS), "b.conllu": tree(None, "Yes") * 2 + tree(None, "No way")}
    )
    first, second, third, fourth, _, _, no = project.ids
    repository.write("a.conllu", numbered("Ropes creak", TEXTS[1], TEXTS[0], *TEXTS[2:]))
    repository.write("b.conllu", tree(None, "Yes") + tree(None, "No ways"))
    repository.sync()
    assert project.ids[1:5] == [second, first, third, fourth]
    assert project.ids[6:] == [no]
    assert project.export("conllu").startswith(repository.read("a.conllu"))
    repository.write(
        "a.conllu",
        "".join(reversed([f"{b}\n\n" for b in repository.read("a.conllu").split("\n\n")[:-1]])),
    )
    repository.sync()
    assert project.ids[:4] == [fourth, third, first, second]
    project.undo_import("a.conllu")
    assert "moved" in repository.sync().commit_message
    assert repository.read("a.conllu") == numbered("Ropes creak", TEXTS[1], TEXTS[0], *TEXTS[2:])
    assert repository.sync().files == []


@on_sqlite
def test_a_document_that_was_imported_before_is_merged_and_not_doubled(project, clone):
    project.add(TREEBANK, "earlier.conllu")
    edit(project, 0, *VERB)
    edit(project, 2, "dry\tNOUN", "dry\tVERB")
    theirs = TREEBANK.replace("rock\tNOUN", "rock\tX").replace("dry\tNOUN", "dry\tADJ")
    repository = clone({"a.conllu": theirs}, synced=False)
    [report] = repository.sync().files
    assert (report.changed, [c.key for c in report.conflicts]) == (["s2"], ["s3"])
    assert repository.read("a.conllu") == theirs.replace(*VERB)
    assert len(project.ids) == 4


@on_sqlite
def test_coreference_is_written_as_the_header_of_its_document_says(project, clone):
    def document(name, parts, *brackets):
        first, second = (
            tree(f"{name}{n}", TEXTS[n]).replace("root\t_\t_", f"root\t_\tEntity=({bracket})")
            for n, bracket in enumerate(brackets)
        )
        return f"# newdoc id = {name}\n# global.Entity = {parts}\n{first}{second}"

    text = document("a", "eid-etype-head-other", "e1-animal-1", "e2-object-1")
    text += document("b", "GRP-etype-infstat", "1-animal-new", "2-object-new")
    repository = clone({"a.conllu": text, "plain.conllu": TREEBANK})
    edit(project, 3, "object", "place", "coref")
    edit(project, 1, "rock\tNOUN", "rock\tVERB")
    project.tab("coref", 5).done("Boats = b1 object")
    assert repository.sync().is_complete
    expected = text.replace("2-object-new", "2-place-new").replace("rock\tNOUN", "rock\tVERB", 1)
    assert repository.read("a.conllu") == expected
    assert repository.read("plain.conllu").count("Entity=(b1-object-1)") == 1
    assert repository.sync().files == []


@on_sqlite
def test_a_prediction_in_the_file_stays_until_it_is_finished(project, clone):
    predicted = tree("s1", TEXTS[0]).replace("\n1\t", "\n# predicted_by = theirs\n1\t")
    repository = clone({"a.conllu": predicted})
    with project.store.writing() as session:
        row = session.get_one(StoredSentence, project.ids[0])
        row.fields = [*row.fields, ["genre", "sea"]]
    repository.sync()
    assert repository.diff() == ["+# genre = sea"]
    project.tab("ud").done()
    repository.sync()
    assert repository.diff() == ["-# predicted_by = theirs", "+# genre = sea"]


@on_sqlite
def test_a_deleted_file_goes_to_the_bin_and_comes_back_from_either_side(project, clone):
    repository = clone({"a.conllu": TREEBANK, "g.amr": SEMBANK})
    ids = project.ids
    repository.pull({"a.conllu": None})
    repository.sync()
    assert names(project) == ["g.amr"]
    repository.pull({"a.conllu": TREEBANK.replace(*VERB)})
    repository.sync()
    assert (project.ids, project.export("conllu")) == (ids, TREEBANK.replace(*VERB))

    repository.pull({"a.conllu": None})
    repository.sync()
    with project.changing() as (session, corpus):
        restore_document(session, binned_documents(session, corpus)[0], project.parser)
    repository.sync()
    assert repository.read("a.conllu") == TREEBANK.replace(*VERB)


@on_sqlite
def test_a_damaged_file_is_refused_by_line_and_loses_nothing(project, clone):
    repository = clone({"a.conllu": TREEBANK, "g.amr": SEMBANK})
    edit(project, 0, *VERB)
    edit(project, 5, "boat", "ship", "amr")
    marked = TREEBANK.replace(
        "# sent_id = s2", "<<<<<<< HEAD\n# a\n=======\n>>>>>>> b\n# sent_id = s2"
    )
    repository.write("a.conllu", marked)
    assert repository.sync().files[0].errors[0].startswith("a.conllu:6: this is a conflict marker")
    assert (repository.read("a.conllu"), "ship" in repository.read("g.amr")) == (marked, True)

    broken = TREEBANK.replace("2\trock\trock\t", "2\trock\t").replace("dry\tNOUN", "dry\tADJ")
    repository.write("a.conllu", broken)
    [report] = repository.sync().files
    assert report.errors[0].startswith("a.conllu:9:")
    assert (report.changed, report.removed, report.waiting) == (["s3"], [], ["s1", "s2"])
    assert repository.read("a.conllu") == broken
    repository.write("a.conllu", TREEBANK)
    assert repository.sync().is_complete
    assert project.export("conllu") == repository.read("a.conllu") == TREEBANK.replace(*VERB)


@on_sqlite
@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: ("\ufeff" + text).replace("\n", "\r\n").encode("utf-16-be"),
        lambda text: text.replace("_\n4", "_ \n4").replace("\n\n", "\n\n\n").rstrip("\n").encode(),
    ],
)
def test_a_file_keeps_its_encoding_and_its_untidy_lines(project, clone, saved):
    repository = clone({"a.conllu": saved(TREEBANK)})
    edit(project, 0, "1\tGulls\tgulls", "1\tGulls\tgull")
    edit(project, 3, "\tturn\tturn", "\tturn\ttürn")
    assert repository.sync().is_complete
    expected = TREEBANK.replace("\tgulls", "\tgull").replace("\tturn\tturn", "\tturn\ttürn")
    assert (repository.folder / "a.conllu").read_bytes() == saved(expected)


@on_sqlite
@pytest.mark.parametrize(
    ("name", "layer"),
    [
        *(("gfl", "gfl"), ("ptb", "trees"), ("iob", "entities"), ("jsonl", "ud")),
        *(("cupt", "ud"), ("conllup", "ud"), ("conll-x", "ud"), ("sdp", "semdep")),
        *(("framenet", "frames"), ("conll09", "frames"), ("mrp", "amr")),
    ],
)
def test_other_formats_are_written_as_their_writer_would(project, clone, parser, name, layer):
    file_format = get_format(name)
    items = [
        Item(Sentence.from_forms(f"Ann saw {who} .".split())) for who in ("Rome", "Bob", "Oslo")
    ]
    layers = [layer, "mwe"] if name == "cupt" else [layer]
    finished = [
        Item(
            item.sentence,
            tuple(Annotation(a.layer, a.value, author="ann") for a in item.annotations),
        )
        for item in parser.annotate(items, layers, options=file_format.options)
    ]
    text = "".join(
        write_items(file_format, finished, Output(add_ids="ids" not in file_format.lacks))
    )
    repository = clone({f"a{file_format.extension}": text})
    project.edit_tokens("retype", 2, text="Rob", number=1)
    assert repository.sync().is_complete
    assert repository.read(f"a{file_format.extension}") == project.export(name) != text
    assert repository.sync().files == []


@on_sqlite
def test_nothing_outside_the_folder_or_ignored_by_git_is_touched(project, clone, tmp_path):
    repository = clone({"in/a.conllu": TREEBANK, ".gitignore": "build/\n"})
    (outside := tmp_path / "outside").mkdir()
    (outside / "a.conllu").write_text(TREEBANK)
    (repository.folder / "link.conllu").symlink_to(outside / "a.conllu")
    (repository.folder / "build").mkdir()
    repository.write("build/out.conllu", tree("x", "Ropes creak"))
    (repository.folder / "in").rename(tmp_path / "moved")
    (repository.folder / "in").symlink_to(outside)
    edit(project, 0, *VERB)
    assert "is now a link" in repository.sync(keep_corpus=["all"]).files[0].errors[0]
    assert [path.read_text() for path in outside.iterdir()] == [TREEBANK]
    assert names(project) == ["in/a.conllu"]


def test_a_save_during_the_sync_is_not_overwritten(project, clone, monkeypatch):
    repository = clone()
    repository.write("a.conllu", TREEBANK.replace("cry\tNOUN", "cry\tADJ"))
    with monkeypatch.context() as patched:
        add = CorpusWriter._add
        patched.setattr(CorpusWriter, "_add", lambda *a: edit(project, 0, *VERB) or add(*a))
        assert "edited in the corpus meanwhile" in repository.sync().files[0].errors[0]
    assert [conflict.key for conflict in repository.sync().conflicts] == ["s1"]
    assert project.export("conllu") == TREEBANK.replace(*VERB)


KILLED = """
import os, pathlib, signal, sys
from annotator.cli import main
replace = pathlib.Path.replace
def killed(*paths):
    if sys.argv[1] == "after":
        replace(*paths)
    os.kill(os.getpid(), signal.SIGKILL)
pathlib.Path.replace = killed
main(sys.argv[2:])
"""


@on_sqlite
@pytest.mark.parametrize("moment", ["before", "after"])
def test_a_kill_in_mid_sync_leaves_every_file_whole(project, clone, home, moment):
    repository = clone({"a.conllu": TREEBANK, "g.amr": SEMBANK})
    edit(project, 5, "boat", "ship", "amr")
    project.edit_tokens("split-sentence", 2, number=3)
    project.tab("ud", 4).done(tree(None, "twice daily").partition("\n")[2])
    repository.pull({"a.conllu": TREEBANK.replace(*VERB)})
    arguments = [moment, "sync", "trial", repository.folder, "--no-parse"]
    command = [sys.executable, "-c", KILLED, *arguments]
    killed = subprocess.run(command, env=os.environ | home.environment(), check=False)
    assert killed.returncode == -signal.SIGKILL
    merged = project.export("conllu")
    assert repository.read("a.conllu") == (merged if moment == "after" else TREEBANK.replace(*VERB))
    assert repository.read("g.amr") == SEMBANK

    assert repository.sync().is_complete
    assert repository.read("a.conllu") == project.export("conllu") == merged
    assert git(repository.folder, "status", "--short") == " M a.conllu\n M g.amr\n"


@on_sqlite
def test_the_command_makes_the_corpus_and_prints_the_commit_message(project, clone):
    repository = clone()
    made = run("sync", "other", repository.folder, "--no-parse", "--language", "en")
    assert (made.exit_code, made.stdout) == (0, "")
    assert run("export", "other", "--to", "conllu", "--document", "a.conllu").stdout == TREEBANK

    edit(project, 0, *VERB)
    repository.write("a.conllu", TREEBANK.replace("cry\tNOUN", "cry\tADJ"))
    undecided = run("sync", "trial", repository.folder, "--no-parse")
    assert undecided.exit_code == 1
    assert "a.conllu:1: `s1` was changed on both sides" in undecided.stderr
    decided = run("sync", "trial", repository.folder, "--no-parse", "--keep-corpus", "s1")
    assert decided.stdout == "Update 1 sentence in a.conllu\n\na.conllu\n- UD by me: s1\n"
    assert "no folder nowhere" in run("sync", "trial", "nowhere").stderr
