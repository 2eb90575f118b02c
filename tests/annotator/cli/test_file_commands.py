"""`convert`, `parse`, `check` and `score`, which need no database."""

import gzip
import json
import os
import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest
from click.testing import CliRunner

from annotator.cli.check import check
from annotator.cli.convert import convert, parse
from annotator.cli.files import write_text
from annotator.cli.score import score
from parser_backend.model.manifest import BUNDLED_MODEL
from parser_backend.problem import InputError
from tests.support.treebanks import FERRY, GULLS, HARBOUR, MUSSELS, read, violations, write

MALFORMED = HARBOUR.replace("4\tand", "14\tand")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("harbour.conllu").write_text(HARBOUR, encoding="utf-8")


def run(command, arguments, given=None):
    return CliRunner().invoke(command, arguments.split(), given, catch_exceptions=False)


def test_convert_keeps_results_and_summaries_apart():
    result = run(convert, "- --to conllu", HARBOUR.encode("utf-16"))
    assert (result.exit_code, result.stdout) == (0, HARBOUR)
    assert result.stderr == "3 sentences from `conllu` to `conllu`.\n"


def test_convert_says_what_it_left_out():
    assert "`ud` annotations (3)" in run(convert, "harbour.conllu --to lines").stderr


def test_a_bad_item_is_shown_and_the_good_ones_are_kept():
    result = run(convert, "- --to conllu -o out.conllu", MALFORMED)
    assert (result.exit_code, Path("out.conllu").read_bytes()) == (
        1,
        write([FERRY, GULLS]).encode(),
    )
    assert result.stderr.splitlines()[:3] == [
        "<stdin>:21:1: error: the ID `14` is out of sequence: `4` is due here",
        "  14 and and CCONJ CC _ 5 cc 5.1:cc _",
        "  ^^",
    ]


def test_convert_tokenises_only_for_a_format_that_needs_it():
    post = "@ines don't go :) #sad\n"
    assert run(convert, "- --to tokens", post).stdout == "@ines don't go :) #sad\n"
    assert "do n't" in run(convert, "- --to tokens --tokens ud", "I don't go.").stdout
    assert json.loads(run(convert, "- --to jsonl --add-ids", post).stdout)["tokens"] == []
    assert (
        run(convert, "- --to lines --language fr", "Il pleut. Je pars.").stdout
        == "Il pleut.\nJe pars.\n"
    )


def test_input_options_overrule_detection():
    table = "pl,en\nłza,tear\n".encode("cp1250")
    assert run(convert, "- --to lines --encoding cp1250 --text-column pl", table).stdout == "łza\n"
    assert run(convert, "- --to lines --from lines", "id,text\n1,a").stdout == "id,text\n1,a\n"


@pytest.mark.parametrize("command", [convert, parse])
def test_the_input_is_never_overwritten(command):
    Path("link").symlink_to("harbour.conllu")
    with pytest.raises(InputError, match="is also the input"):
        run(command, "harbour.conllu --to lines -o link")
    assert Path("harbour.conllu").read_text(encoding="utf-8") == HARBOUR


def test_an_interrupted_write_leaves_the_old_file():
    def pieces():
        yield "half"
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        write_text(pieces(), Path("harbour.conllu"))
    assert [path.read_text(encoding="utf-8") for path in Path().iterdir()] == [HARBOUR]


def test_output_can_be_compressed():
    run(convert, "harbour.conllu --to conllu -o out.gz")
    assert gzip.decompress(Path("out.gz").read_bytes()) == HARBOUR.encode()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("absent --to lines", "there is no file absent"),
        (". --to lines", "is a folder"),
        ("harbour.conllu --to lines -o absent/out", "there is no folder absent"),
        ("harbour.conllu --from jsonl --to lines", "no sentence that can be read"),
    ],
)
def test_what_cannot_be_done_is_refused_with_the_cause(arguments, message):
    with pytest.raises(InputError, match=message):
        run(convert, arguments)


def test_a_wrong_call_has_status_2():
    assert run(convert, "harbour.conllu --to docx").exit_code == 2
    assert run(parse, "harbour.conllu --to conllu --layers uf").exit_code == 2
    assert run(score, "- -").exit_code == 2


def test_output_is_utf8_whatever_the_locale_and_the_commands_load_no_model():
    script = (
        "import sys; from annotator.cli import check, convert, score\n"
        "assert not {'numpy', 'onnxruntime', 'openpyxl', 'rich'} & sys.modules.keys()\n"
        "convert.convert(['harbour.conllu', '--to', 'conllu'])"
    )
    environment = {**os.environ, "PYTHONIOENCODING": "ascii", "LC_ALL": "C"}
    done = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True)
    assert done.stdout == HARBOUR.encode(), done.stderr


def test_parse_turns_text_into_a_valid_treebank():
    result = run(parse, "- --to conllu", "It rained all night. We didn't care.")
    first, second = read(result.stdout)
    assert (result.exit_code, violations(result.stdout)) == (0, set())
    assert (first.annotations[0].predicted, second.sentence.words[1:3]) == (True, ("did", "n't"))


def test_parse_replaces_an_annotation_whatever_its_faults():
    faulty = HARBOUR.replace("\t5\tnsubj", "\t3-4\tnsubj").replace("\t0\troot", "\t1\troot")
    result = run(parse, "- --to conllu", faulty)
    assert (result.exit_code, violations(result.stdout)) == (0, set())
    assert [i.sentence for i in read(result.stdout)] == [
        i.sentence for i in (FERRY, MUSSELS, GULLS)
    ]


def test_parse_can_keep_what_is_there():
    begun = "1 Gulls _ X _ _ _ _ _ _\n2 beg _ _ _ _ 1 acl _ _\n"
    gulls, beg = (
        read(run(parse, "- --to conllu --keep", begun).stdout)[0].annotations[0].value.words
    )
    assert (gulls.upos, gulls.head, beg.head, beg.deprel) == ("X", 0, 1, "acl")


def test_parse_fills_the_layers_that_are_asked_for():
    record = json.loads(run(parse, "- --to jsonl --layers tags,ud", "so tired").stdout)
    assert {annotation["layer"] for annotation in record["annotations"]} == {"tags", "ud"}


def test_parse_refuses_a_model_that_is_for_another_language():
    with pytest.raises(InputError, match="not for the language `fr`"):
        run(parse, f"- --to conllu --language fr --model {BUNDLED_MODEL}", "Il pleut.")


def test_check_fails_on_errors_but_not_on_warnings():
    warned = run(check, "harbour.conllu -", HARBOUR.replace("\t2\tdet", "\t2\taux"))
    assert (warned.exit_code, warned.stderr) == (0, "6 annotations checked: 0 errors, 1 warning.\n")
    failed = run(check, "-", HARBOUR.replace("INTJ", "intj"))
    assert failed.exit_code == 1
    assert failed.stdout.splitlines() == [
        "<stdin>:37:13: error: `intj` is not a UPOS tag: did you mean `INTJ`?",
        "  7 alas alas intj UH _ 9 discourse 9:discourse SpaceAfter=No",
        "              ^^^^",
    ]


def test_check_goes_on_after_a_file_that_it_cannot_read():
    result = run(check, "absent harbour.conllu")
    assert (result.exit_code, "3 annotations checked: 1 error" in result.stderr) == (1, True)


def test_check_prints_a_json_line_for_each_annotation():
    result = run(check, "- --json", MALFORMED.replace("INTJ", "intj"))
    good, lost, bad = map(json.loads, result.stdout.splitlines())
    assert good == {"id": "harbour-1", "layer": "ud", "problems": [], "measures": {}}
    assert (result.exit_code, lost["layer"], lost["problems"][0]["line"]) == (1, None, 21)
    assert [(p["severity"], p["line"], p["column"]) for p in bad["problems"]] == [("error", 37, 13)]


def test_check_prints_a_huge_promiscuity_exactly(request):
    request.addfinalizer(partial(sys.set_int_max_str_digits, sys.get_int_max_str_digits()))
    sys.set_int_max_str_digits(640)
    words = [f"w{n}" for n in range(400)]
    record = run(check, "- --json", "\n".join(["% TEXT", " ".join(words), "% ANNO", *words])).stdout
    sys.set_int_max_str_digits(0)
    assert json.loads(record)["measures"]["promiscuity"] == 401**399


def test_score_prints_json_or_a_table():
    predicted = write([FERRY, MUSSELS, GULLS]).replace("\t5\tobl", "\t5\tobj")
    result = run(score, "harbour.conllu - --json", predicted)
    perfect = dict.fromkeys(["upos", "xpos", "feats", "lemma", "uas"], 1.0)
    assert (result.exit_code, json.loads(result.stdout)) == (0, {"ud": {**perfect, "las": 24 / 25}})
    table = run(score, "harbour.conllu -", predicted).stdout
    assert table.splitlines()[-1].split() == ["ud", "las", "96.00", "96.00", "96.00"]


def test_score_counts_a_lost_sentence_as_wrong():
    result = run(score, "harbour.conllu - --json", MALFORMED)
    assert (result.exit_code, json.loads(result.stdout)["ud"]["las"]) == (1, 2 * 18 / (25 + 18))
    assert "lacks 1 sentence" in result.stderr
