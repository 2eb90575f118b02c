"""Uses an installed copy for a minute as a person would, on any system: `python try_out.py`.

It works in the current folder, and leaves `notes.conllu` there for a validator to check.
"""

import json
import os
import re
import socket
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from urllib.request import Request, urlopen

import openpyxl

ANNOTATOR = [sys.executable, "-m", "annotator"]
PAGES = ("", "corpora/1", "sentences/1", "sentences/1/sheets", "tutorial", "api/v1/docs")
LAYERS = {"gfl", "ud", "frames", "amr", "mwe", "supersenses", "entities", "semdep", "trees", "tags"}


def annotator(*arguments: str) -> str:
    """What it writes to standard output, which goes to a file as with `>`."""
    output, log = Path("output.txt"), Path("log.txt")
    with output.open("wb") as out, log.open("wb") as err:
        run = subprocess.run([*ANNOTATOR, *arguments], stdout=out, stderr=err, timeout=300)
    assert run.returncode == 0, f"{arguments}: {log.read_text('utf-8')}"
    return output.read_text("utf-8")


def use_files() -> None:
    Path("notes.md").write_text("# Notes\n\nThe **goat** ate my 猫 map. We left.\n", "utf-8")
    annotator("parse", "notes.md", "--to", "conllu", "-o", "notes.conllu")
    assert re.search(r"\tgoat\tNOUN\t.*\t3\tnsubj\t", Path("notes.conllu").read_text("utf-8"))
    record = json.loads(annotator("parse", "notes.conllu", "--to", "jsonl").splitlines()[1])
    assert {annotation["layer"] for annotation in record["annotations"]} == LAYERS
    assert json.loads(annotator("score", "notes.conllu", "notes.conllu", "--json"))["ud"]
    annotator("draw", "notes.conllu", "--sentence", "2", "-o", "goat.svg")
    assert ">nsubj<" in Path("goat.svg").read_text("utf-8")
    Path("old.txt").write_text("The café served crème brûlée.", "cp1252")
    assert "crème" in annotator("convert", "old.txt", "--to", "lines")
    workbook = openpyxl.Workbook()
    for cell in ("text", "Gulls beg."):
        workbook.worksheets[0].append([cell])
    workbook.save("survey.xlsx")
    assert annotator("convert", "survey.xlsx", "--to", "lines") == "Gulls beg.\n"


def keep_a_corpus() -> None:
    parsed = Path("notes.conllu").read_text("utf-8")
    Path("final.conllu").write_text(re.sub(r"# predicted_by.*\n", "", parsed), "utf-8")
    annotator("import", "trial", "final.conllu")
    assert "猫" in annotator("search", "trial", "goat")
    assert "goat" not in annotator("search", "trial", "*")  # A star, and not the folder's files.
    rule = "pattern { N [lemma=goat] } commands { N.lemma = kid }"
    annotator("rewrite", "trial", rule, "--apply")
    annotator("release", "trial", "v1", "-o", "release.zip")
    annotator("export", "trial", "--to", "archive", "-o", "archive.zip")
    annotator("backup", "backup.zip")
    annotator("restore", "backup.zip", "--replace")
    annotator("import", "copy", "archive.zip")
    assert "\tgoat\tkid\t" in annotator("export", "copy", "--to", "conllu")


def serve() -> None:
    annotator("import", "later", "old.txt", "--no-parse", "--language", "en")
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    url = f"http://127.0.0.1:{port}/"
    command = [*ANNOTATOR, "serve", "--no-browser", f"--port={port}"]
    server = subprocess.Popen(command, stdin=subprocess.DEVNULL, stderr=subprocess.PIPE)
    try:
        assert server.stderr
        assert url in (greeting := server.stderr.readline().decode()), greeting
        for page in PAGES:
            urlopen(url + page).close()
        assert urlopen(f"{url}static/workbench.js").headers.get_content_type() == "text/javascript"
        jobs = f"{url}api/v1/corpora/3/jobs/parsing"
        assert json.load(urlopen(Request(jobs, b"{}", {"Content-Type": "application/json"})))
        wait_until(lambda: json.load(urlopen(jobs))["waiting"] == 0)
    finally:
        server.kill()
        server.communicate(timeout=30)  # The pipe closes only once the worker has ended too.
    assert "\tnsubj\t" in annotator("export", "later", "--to", "conllu", "--source", "parser")


def wait_until(condition: Callable[[], bool]) -> None:
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline, "the worker parsed nothing"
        time.sleep(0.2)


if __name__ == "__main__":
    os.environ.update(ANNOTATOR_HOME=str(Path("home").absolute()), ANNOTATOR_DB="")
    for step in (use_files, keep_a_corpus, serve):
        step()
        print(f"{step.__name__}: passed", flush=True)
