from tests.annotator.cli.test_corpus_commands import run
from tests.annotator.corpus.test_splits import treebank


def test_splits_are_listed_and_set_by_document_by_sentence_and_by_marked_document(tmp_path):
    (file := tmp_path / "talks.conllu").write_text(
        treebank(2).replace("newdoc", "newdoc id = a", 1)
    )
    run("import", "Talks", file, "--no-parse")
    assert run("splits", "Talks").stdout == "1\ttalks.conllu\t4 train, 0 dev, 0 test\n"
    run("splits", "Talks", "--document", "talks.conllu", "--set", "dev")
    run("splits", "Talks", "--sentence", "a", "--set", "test")
    rows = [
        line.split("\t") for line in run("splits", "Talks", "--document", 1).stdout.splitlines()
    ]
    assert [row[1] for row in rows] == ["test", "test", "dev", "dev"]
    run("splits", "Talks", "--sentence", rows[3][0], "--set", "train")
    assert run("export", "Talks", "--to", "lines", "--split", "train").stdout == "d1s1\n"
    assert "no sentence `b`" in run("splits", "Talks", "--sentence", "b").stderr
