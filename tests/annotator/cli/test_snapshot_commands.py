from tests.annotator.cli.test_corpus_commands import run
from tests.support.treebanks import HARBOUR, HARBOUR_FILE


def test_an_archive_and_a_backup_each_move_a_corpus_to_a_new_install(monkeypatch, tmp_path):
    run("import", "Port", HARBOUR_FILE, "--no-parse")
    assert run("export", "Port", "--to", "archive", "--split", "dev").exit_code == 2
    archive = run("export", "Port", "--to", "archive").stdout_bytes
    backup = run("backup", tmp_path).stdout.strip()
    monkeypatch.setenv("ANNOTATOR_HOME", str(tmp_path / "second"))
    assert "1 file, 3 sentences" in run("import", "Quay", "-", input=archive).stderr
    assert run("export", "Quay", "--to", "conllu").stdout == HARBOUR
    assert run("import", "Quay", "-", "--from", "archive", input=archive).exit_code == 1
    assert "give --replace" in run("restore", backup).stderr
    assert "What was there is kept as" in run("restore", backup, "--replace").stderr
    assert run("corpus", "list").stdout == "Port\t3 sentences\n"


def test_corpora_and_documents_are_renamed_deleted_restored_and_destroyed():
    for text in ("Goats eat.", "Dogs bark."):
        run("import", "Farm", "-", "--no-parse", input=text)
    run("corpus", "rename", "Farm", "Zoo")
    assert "number (1, 2)" in run("corpus", "delete", "Zoo", "--document", "<stdin>").stderr
    run("corpus", "rename", "Zoo", "Dogs", "--document", 2)
    assert "no file in the bin" in run("corpus", "destroy", "Zoo", "--document", 2, "--yes").stderr
    run("corpus", "delete", "Zoo", "--document", "Dogs")
    assert run("corpus", "list", "Zoo", "--bin").stdout == "2\tDogs\t1 sentence\n"
    run("corpus", "delete", "Zoo")
    assert "there is no corpus `Zoo`, nor any other" in run("export", "Zoo", "--to", "lines").stderr
    assert run("corpus", "destroy", "Zoo", input="n").exit_code == 1
    run("corpus", "restore", "Zoo")
    assert run("export", "Zoo", "--to", "lines").stdout == "Goats eat.\n"
    run("corpus", "restore", "Zoo", "--document", "Dogs")
    assert run("export", "Zoo", "--to", "lines").stdout == "Goats eat.\nDogs bark.\n"
    run("corpus", "delete", "Zoo")
    run("corpus", "destroy", "Zoo", "--yes")
    assert run("corpus", "list", "--bin").stdout == ""
