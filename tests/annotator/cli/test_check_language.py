import json

import pytest
from click.testing import CliRunner

from annotator.cli.check import check
from tests.support.treebanks import FERRY, HARBOUR, changed, read, write


def checked(text, *options):
    result = CliRunner().invoke(check, ["-", "--json", *options], text)
    records = [json.loads(line) for line in result.stdout.splitlines()]
    found = [(r["id"], p) for r in records for p in r["problems"]]
    return result.exit_code, [(id, p["severity"], p.get("rule"), p["line"]) for id, p in found]


def harbour(*changes):
    return HARBOUR.replace(FERRY.annotations[0].text, changed(FERRY, *changes))


FERRY_ID, WORD_2 = FERRY.sentence.id, FERRY.annotations[0].line + 1


def test_what_the_validator_rejects_fails_only_with_a_language():
    assert checked(HARBOUR, "--language", "en") == (0, [])
    text = harbour(("2", "feats", "Number=Dual"), ("2", "deprel", "conj"))
    assert checked(text) == (0, [(FERRY_ID, "warning", "right-to-left-conj", WORD_2)])
    status, found = checked(text, "--language", "en")
    assert (status, set(found)) == (
        1,
        {(FERRY_ID, "error", r, WORD_2) for r in ("feature-value-unknown", "right-to-left-conj")},
    )
    assert checked(text, "--language", "xyz")[1] == [found[1]]


def test_the_cell_is_shown():
    text = harbour(("3", "lemma", "did"))
    result = CliRunner().invoke(check, ["-", "--language", "en"], text)
    heading, line, carets = result.stdout.splitlines()
    assert "error: 'did' is not an auxiliary in language [en] (UD level 5, aux-lemma)" in heading
    assert (line[carets.index("^") :].split()[:2], carets.strip()) == (["did", "AUX"], "^^^")
    assert "levels 1 to 5" in result.stderr


@pytest.mark.parametrize(
    ("text", "rule"),
    [
        (HARBOUR.replace(f"# sent_id = {FERRY_ID}\n", ""), "missing-sent-id"),
        (harbour(*((str(n), "deps", "_") for n in range(1, 10))), "edeps-only-sometimes"),
        (harbour(("2", "deprel", "dobj")), "unknown-udeprel"),
        (harbour(("2", "head", "_")), "invalid-head"),
        (HARBOUR[:-1], "missing-empty-line"),
    ],
)
def test_a_file_is_judged_as_a_whole(text, rule):
    status, found = checked(text, "--language", "en")
    assert (status, checked(text)[0]) == (1, 0)
    assert rule in [each[2] for each in found]


def test_an_error_is_told_once():
    status, found = checked(harbour(("2", "upos", "NUON"), ("2", "feats", "_")), "--language", "en")
    assert (status, found) == (1, [(FERRY_ID, "error", None, WORD_2)])


def test_sud_passes_and_other_formats_are_checked_too():
    sud = harbour(("2", "deprel", "subj"), ("2", "head", "3"), ("8", "deprel", "udep"))
    assert checked(sud, "--language", "en")[0] == 0
    plus = write(read(harbour(("3", "lemma", "did"))), "conllup")
    status, [found] = checked(plus, "--language", "en", "--from", "conllup")
    assert (status, found[1:3]) == (1, ("error", "aux-lemma"))
