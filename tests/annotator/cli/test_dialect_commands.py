"""Dialects through the commands: one verdict, and the same file from a corpus as went in."""

import pytest
from click.testing import CliRunner

from annotator.cli import main
from tests.parser_backend.formats.test_conll_x import CONLL_X, LAYOUTS
from tests.parser_backend.formats.test_conllup import NARROW, UNNUMBERED, WIDE
from tests.parser_backend.formats.test_dialects import CHINESE, HISTORICAL, UNTAGGED
from tests.parser_backend.formats.test_structure import REFUSED

SUD = """\
# sent_id = 1
# text = Il a plu
1\tIl\til\tPRON\t_\t_\t2\tsubj@expl\t_\t_
2\ta\tavoir\tAUX\t_\t_\t0\troot\t_\t_
3\tplu\tpleuvoir\tVERB\t_\t_\t2\tcomp:aux@tense\t_\t_

"""
UD = SUD.replace("subj@expl", "expl").replace("comp:aux@tense", "xcomp")

pytestmark = pytest.mark.parametrize("home", ["sqlite"], indirect=True)


def run(*arguments, given=None):
    return CliRunner().invoke(main, arguments, given, catch_exceptions=False)


def through_a_corpus(text, format):
    imported = run("import", "c", "-", "--no-parse", given=text)
    assert imported.exit_code == 0, imported.stderr
    return imported.stderr, run("export", "c", "--to", format).stdout


@pytest.mark.parametrize(
    ("format", "text"),
    [
        *(("conllup", text) for text in (WIDE, NARROW, UNNUMBERED)),
        *(("conll-x", text) for text in (CONLL_X, LAYOUTS["Malt-TAB"])),
        *(("ptb", text) for text in (HISTORICAL, UNTAGGED)),
        ("penman", CHINESE),
    ],
    ids=lambda value: value[:28],
)
def test_a_dialect_passes_the_check_and_comes_back_from_a_corpus(home, format, text):
    assert run("check", "-", given=text).exit_code == 0
    assert run("convert", "-", "--to", format, given=text).stdout == text
    assert through_a_corpus(text, format)[1] == text


@pytest.mark.parametrize(
    ("text", "is_sound"),
    [
        (SUD, True),
        (UD.replace("xcomp", "dobj").replace("PRON", "CONJ"), True),
        (UD.replace("xcomp", "relative"), True),
        (UD.replace("VERB", "verb"), False),
        (UD.replace("VERB", "VREB"), False),
        (UD.replace("xcomp", "xcompp"), False),
        (UD.replace("\t2\txcomp", "\t0\troot"), False),
    ],
    ids=["SUD", "UD 1", "own relation", "case", "swap", "letter", "two roots"],
)
def test_check_and_import_give_the_same_verdict(home, text, is_sound):
    checked = run("check", "-", given=text)
    said, exported = through_a_corpus(text, "conllu")
    assert (checked.exit_code == 0, exported == text, "draft" not in said) == (is_sound,) * 3


def test_check_warns_once_of_each_label_that_is_not_uds(home):
    checked = run("check", "-", given=SUD + SUD.replace("= 1", "= 2"))
    assert checked.stdout.count("warning: `subj@expl` is not a UD relation") == 1


def test_a_refused_file_makes_no_corpus(home):
    refused = run("import", "c", "-", given=REFUSED["CHAT"][1])
    assert (refused.exit_code, "a CHAT transcript" in refused.stderr) == (1, True)
    assert run("export", "c", "--to", "lines").exit_code == 1
