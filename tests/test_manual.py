"""The commands that the README and docs/ show do work."""

import re
import shlex
import shutil

import click
import pytest
from openpyxl import Workbook

from annotator.cli import main
from tests.support.manual import ROOT, printed_by, script_of

PAGES = ["README.md", *sorted(f"docs/{page.name}" for page in (ROOT / "docs").glob("*.md"))]
SYNOPSIS = re.compile(r"\[-")
NOT_RUN = {
    r" (serve|worker)\b": "runs until it is stopped",
    r" train ": "takes minutes",
    r" lexicon add |framenet_v17|export fn |articles/": "needs public data",
    r"--plugin": "needs the plug-in to be installed",
    r"postgresql:|/mnt/| user add |--undo": "names a place, a password or an id of the reader's",
}
FILES = {
    "notes.txt": "The goat ate my map. Then it slept.\n",
    "monday.txt": "Gulls beg for chips. By and large, old boats leak.\n",
    "article.txt": "Ana bought a boat. She sails it.\n",
    "collection/a.txt": "Ana sang.\n",
    "collection/a.ann": "T1\tPerson 0 3\tAna\nT2\tEvent 4 8\tsang\nR1\tAgent Arg1:T2 Arg2:T1\n",
    "english.txt": "The cat sleeps.\n",
    "french.txt": "Le chat dort.\n",
    "english.amr": "# ::snt The cat sleeps.\n(s / sleep-01 :ARG0 (c / cat))\n",
    "rule.grew": "pattern { e: V -[obl]-> O } commands { e.label = obj }\n",
    "gold.amr": "# ::snt Boats leak.\n(l / leak-01 :ARG0 (b / boat))\n",
    "predicted.amr": "# ::snt Boats leak.\n(l / leak-01 :ARG1 (b / boat))\n",
    "gold.mrg": "(S (NP (NNS Boats)) (VP (VBP leak)))\n",
    "predicted.mrg": "(NP (NNS Boats) (NN leak))\n",
    "french.mrg": "(SENT (MWADV (P à) (N bord)) (V venez))\n",
}
PARSED = "annotator parse notes.txt --to conllu -o gold.conllu"
IMPORTED = "annotator import news monday.txt tuesday.conllu --no-parse"
BEFORE = {
    "README.md": [PARSED],
    "docs/formats.md": [PARSED, "cp gold.conllu predicted.conllu"],
    "docs/releases.md": [IMPORTED],
    "docs/search.md": [IMPORTED],
    "docs/status.md": [IMPORTED],
}


def examples(page):
    lines = script_of(page, language="").splitlines()
    return [line for line in lines if re.match(r"(echo .*\| |\w+=\S+ )?annotator ", line)]


def runnable(page):
    unfit = re.compile("|".join([SYNOPSIS.pattern, *NOT_RUN]))
    return [line for line in examples(page) if not unfit.search(line)]


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)])
def test_each_example_names_a_command_and_its_options(page):
    for line in examples(page):
        words = shlex.split(re.sub(r"[][]", "", line), comments=True)
        command, rest = main, words[words.index("annotator") + 1 :]
        while isinstance(command, click.Group):
            command = command.get_command(click.Context(command), rest.pop(0))
        assert command, line
        known = {name for option in command.params for name in option.opts + option.secondary_opts}
        assert {word for word in rest if re.match(r"--?[a-z]", word)} <= known, line


@pytest.mark.parametrize("page", [page for page in PAGES if runnable(page)])
def test_the_examples_run_in_order(page, tmp_path):
    (tmp_path / "collection").mkdir()
    for name, text in FILES.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    for name in ("tuesday.conllu", "tuesday (1).conllu", "stanza.conllu"):
        shutil.copy(ROOT / "tests/support/samples/harbour.conllu", tmp_path / name)
    workbook = Workbook()
    for row in (["id", "answer"], [1, "The ferry was late."]):
        workbook.active.append(row)
    workbook.save(tmp_path / "survey.xlsx")
    script = [*BEFORE.get(page, ()), *runnable(page), "echo finished"]
    assert printed_by("\n".join(script), tmp_path)[-1] == "finished"
