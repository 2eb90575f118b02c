import json
import socket
import subprocess
import sys
import time

import pytest
from click.testing import CliRunner

from annotator.cli import main
from annotator.corpus.corpora import require_corpus
from annotator.models.preannotation import progress
from tests.support.projects import anno, everything_in
from tests.support.servers import Server
from tests.support.treebanks import HARBOUR, HARBOUR_FILE, read, violations

on_sqlite = pytest.mark.parametrize("home", ["sqlite"], indirect=True)


def run(*arguments, input=None):
    return CliRunner().invoke(main, list(map(str, arguments)), input, catch_exceptions=False)


def test_import_returns_when_the_parser_has_finished():
    imported = run("import", "story", "-", input="The goat ate my map. It wasn't sorry.")
    assert (imported.exit_code, imported.stdout) == (0, "")
    assert "2 new sentences" in imported.stderr
    final = run("export", "story", "--to", "conllu")
    assert final.stdout == ""
    assert "2 sentences with only the parser's prediction" in final.stderr
    predicted = run("export", "story", "--to", "conllu", "--source", "parser").stdout
    assert [item.annotation("ud").predicted for item in read(predicted)] == [True, True]
    assert violations(predicted, level=5) == set()


@pytest.mark.parametrize(
    ("options", "wanted"),
    [
        (["--to", "conll09"], ["Commerce_buy"]),
        (["--to", "conll12"], ["buy.01"]),
        (["--to", "conll09", "--option", "frames.inventory=both"], ["Commerce_buy", "buy.01"]),
    ],
)
def test_parse_predicts_the_inventory_that_suits_the_format(options, wanted):
    columns = run("parse", "-", *options, input="She bought a house.").stdout
    assert [name for name in ("Commerce_buy", "buy.01") if name in columns] == wanted


def test_import_can_choose_layers_and_options():
    choices = ["--layers", "frames", "--option", "frames.inventory=propbank"]
    assert run("import", "story", "-", *choices, input="She bought a house.").exit_code == 0
    record = json.loads(run("export", "story", "--to", "jsonl", "--source", "parser").stdout)
    assert [(a["layer"], "buy.01" in a["notation"]) for a in record["annotations"]] == [
        ("frames", True)
    ]
    wrong = run("import", "story", "-", "--option", "frames.inventory=verbnet")
    assert (wrong.exit_code, "propbank" in wrong.stderr) == (2, True)


def test_bad_files_and_items_give_status_1_and_cost_no_good_ones(tmp_path):
    broken = tmp_path / "broken.conllu"
    broken.write_text(HARBOUR.replace("3\tmussels\tmussel\tNOUN\tNNS", "mussels"))
    result = run("import", "port", tmp_path / "absent.txt", broken, "--no-parse")
    assert result.exit_code == 1
    assert "there is no file" in result.stderr
    assert f"{broken}:20:" in result.stderr
    assert len(read(run("export", "port", "--to", "conllu").stdout)) == 2


def test_import_says_how_well_the_model_knows_the_language():
    result = run("import", "greek", "-", input="Η βάρκα φεύγει τα μεσάνυχτα.")
    assert (result.exit_code, "On test sentences in Greek" in result.stderr) == (0, True)
    assert run("import", "greek", "-", "--language", "en", input="Boats leak.").exit_code == 1


def test_an_unknown_corpus_lists_the_known_ones(tmp_path):
    run("import", "port", HARBOUR_FILE, "--no-parse")
    result = run("export", "prot", "--to", "conllu", "-o", tmp_path / "out")
    assert (result.exit_code, result.stderr) == (
        1,
        "Error: there is no corpus `prot`: choose from port\n",
    )
    assert not (tmp_path / "out").exists()


def test_draw(tmp_path):
    assert (
        run("draw", HARBOUR_FILE, "-o", tmp_path / "a.svg", "--sentence", "harbour-2").exit_code
        == 0
    )
    assert ">mussels<" in (tmp_path / "a.svg").read_text()
    run("draw", HARBOUR_FILE, "-o", tmp_path / "all.pdf", "--all", "--picture", "graph")
    assert len(list(tmp_path.glob("all-?.pdf"))) == 3
    run("draw", "-", "-o", tmp_path / "plain.dot", input="Goats climb.")
    assert "nsubj" in (tmp_path / "plain.dot").read_text()
    assert not (tmp_path / "home").exists()


def test_draw_refuses_clearly(tmp_path):
    assert run("draw", HARBOUR_FILE, "-o", tmp_path / "a.gif").exit_code == 2
    broken = run("draw", "-", "-o", tmp_path / "a.svg", input=anno("a b", "(a > b"))
    assert (broken.exit_code, "<stdin>:6:1" in broken.stderr) == (1, True)


def test_serve_stays_on_loopback_and_names_a_port_in_use():
    assert "no login" in run("serve", "--host", "0.0.0.0").stderr
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = run("serve", "--port", taken.getsockname()[1])
    assert (result.exit_code, "--port" in result.stderr) == (1, True)


def test_help_loads_nothing_heavy():
    script = (
        "import sys; from annotator.cli import main;"
        " main(['--help'], standalone_mode=False); print(*sys.modules)"
    )
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout
    assert {"click", "numpy", "flask", "sqlalchemy", "torch"} & set(loaded.split()) == {"click"}


@on_sqlite
def test_parsing_goes_on_after_the_server_is_killed(home, project):
    total = 200
    lines = "".join(f"The boat with number {n} leaks when it rains.\n" for n in range(total))
    list(project.importing(lines, format="lines", parse=True))

    def waiting():
        with project.store.reading() as session:
            return progress(session, require_corpus(session, "trial")).waiting

    def wait_until(condition):
        deadline = time.monotonic() + 120
        while not condition() and time.monotonic() < deadline:
            time.sleep(0.02)

    server = Server(home)
    wait_until(lambda: waiting() < total)
    server.kill()
    assert 0 < waiting() < total
    server.start()
    wait_until(lambda: waiting() == 0)
    assert "Traceback" not in server.kill()
    assert len(everything_in(project.store)["revisions"]) == 2 * total
