import os
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from udtools import Validator

from parser_backend.layers.base import Conventions, LabelSet
from parser_backend.layers.ud import LAYER
from parser_backend.layers.ud.guidelines import violations as decoder_violations
from parser_backend.layers.ud.permitted import permitted
from parser_backend.layers.ud.validator.client import PROCESS
from parser_backend.problem import has_errors
from tests.support.treebanks import FERRY, GULLS, MUSSELS, changed, violations, write

ENGLISH = Conventions("en")


def rejected(text, conventions=ENGLISH, item=FERRY):
    problems = LAYER.review(text, item.sentence, conventions).problems
    return [problem for problem in problems if problem.rule and problem.rule.is_error]


def rules(text, conventions=ENGLISH):
    return {problem.rule.name for problem in rejected(text, conventions)}


def under(text, place):
    return text.split("\n")[place.line - 1][place.column - 1 :][: place.length]


@pytest.mark.parametrize(
    ("changes", "rule", "cell", "fix"),
    [
        ([("5", "deprel", "ccomp")], "0-is-not-root", "ccomp", "root"),
        ([("2", "deprel", "root")], "root-is-not-0", "root", None),
        ([("1", "upos", "NOUN"), ("1", "feats", "_")], "rel-upos-det", "NOUN", "DET"),
        ([("9", "deprel", "dep")], "upos-rel-punct", "dep", "punct"),
        ([("2", "deprel", "conj")], "right-to-left-conj", "5", None),
        ([("8", "deprel", "csubj")], "too-many-subjects", "csubj", None),
        ([("2", "deprel", "obj"), ("8", "deprel", "obj")], "too-many-objects", "obj", None),
        ([("2", "head", "3")], "leaf-aux-cop", "3", "5"),
        ([("8", "head", "2")], "obl-should-be-nmod", "obl", "nmod"),
        ([("9", "head", "2")], "punct-is-nonproj", "2", None),
        ([("2", "feats", "Number=Dual")], "feature-value-unknown", "Number=Dual", "_"),
        ([("2", "deprel", "nsubj:cop")], "unknown-deprel", "nsubj:cop", "nsubj"),
        ([("8", "deps", "5:obl:xyz")], "unknown-edeprel", "5:obl:xyz", None),
        ([("2", "lemma", "car ferry")], "invalid-word-with-space", "car ferry", None),
        ([("3", "lemma", "did")], "aux-lemma", "did", None),
        ([("3", "deprel", "cop")], "cop-lemma", "do", "be"),
    ],
)
def test_a_fault_is_shown_on_its_cell_and_keeps_no_work_from_being_done(changes, rule, cell, fix):
    text = changed(FERRY, *changes)
    [problem] = rejected(text)
    assert (problem.rule.name, under(text, problem.place)) == (rule, cell)
    assert problem.fixes == ((fix,) if fix else ())
    assert problem.as_validated().severity == "error"
    assert not has_errors(LAYER.review(text, FERRY.sentence, ENGLISH).problems)
    assert violations(write([FERRY]).replace(FERRY.annotations[0].text, text), level=5) == {rule}
    rows = LAYER.read(text, FERRY.sentence).value.words
    assert len(list(decoder_violations(rows))) == (problem.rule.level == 3)


def test_its_warnings_stay_warnings():
    text = changed(FERRY, ("1", "feats", "Definite=Def"))
    [problem] = LAYER.review(text, FERRY.sentence, ENGLISH).problems
    assert problem.rule.name == "pron-det-without-prontype"
    assert problem.as_validated().severity == "warning"


@pytest.mark.parametrize("item", [FERRY, MUSSELS, GULLS])
def test_blank_and_malformed_cells_hide_no_other_fault_and_add_none(item):
    ids = [str(n + 1) for n in range(len(item.sentence.words))]
    damage = [("head", "_"), ("head", "99"), ("deprel", "_"), ("upos", "_"), ("deps", "_")]
    for column, cell in [*damage, ("upos", "noun"), ("deprel", "Obj"), ("xpos", "a b")]:
        for chosen in [ids, *([id] for id in ids)]:
            cells = [(id, column, cell) for id in chosen]
            text = changed(item, *cells, ("1", "feats", "Mirative=Yes"))
            found = {(p.rule.name, p.nodes) for p in rejected(text, item=item)}
            assert found == {("feature-unknown", ("w0",))}, cells


def test_a_cycle_is_told_once():
    text = changed(FERRY, ("8", "head", "6"), ("3", "lemma", "did"))
    problems = LAYER.review(text, FERRY.sentence, ENGLISH).problems
    assert [p.rule and p.rule.name for p in problems] == [None, "aux-lemma"]


def test_the_language_decides_the_levels():
    text = changed(FERRY, ("2", "feats", "Number=Dual"), ("9", "deprel", "dep"))
    assert rules(text, Conventions("en-GB")) == {"feature-value-unknown", "upos-rel-punct"}
    assert rules(text, Conventions("xyz")) == {"upos-rel-punct"}
    assert "aux-lemma" in rules(text, Conventions("de"))


def test_a_word_of_another_language_has_that_languages_rules():
    feats = ("2", "feats", "Number=Dual")
    assert rules(changed(FERRY, feats, ("2", "misc", "Lang=sl"))) == set()
    assert rules(changed(FERRY, feats, ("2", "misc", "Lang=fr"))) == {"feature-value-unknown"}


def test_sud_gets_the_levels_that_apply_and_a_stray_label_does_not():
    def conventions(*labels, **options):
        return Conventions("en", {"deprel": LabelSet(frozenset(labels))}, options=options)

    text = changed(FERRY, ("2", "deprel", "subj"), ("2", "head", "3"), ("8", "deprel", "udep"))
    assert rules(text, conventions("subj", "udep")) == set()
    assert "unknown-udeprel" in rules(text, conventions("subj", "udep", **{"ud.relations": "ud"}))
    stray = changed(FERRY, ("2", "deprel", "subj"))
    assert "unknown-udeprel" in rules(stray, conventions("subj"))


def test_what_is_permitted_is_what_the_validator_accepts():
    data = Validator(output=None).data
    for language in ("ar", "cs", "de", "en", "zh", "qhe"):
        listed = permitted(language)
        assert listed.relations == data.get_deprel_for_language(language)
        assert listed.auxiliaries == set(data.get_aux_for_language(language))
        assert listed.copulas == set(data.get_cop_for_language(language))
    for feats in LAYER.inventory["feats"]:
        found = {name for name in rules(changed(FERRY, ("2", "feats", feats))) if "feature" in name}
        assert bool(found) == (feats not in permitted("en").features["NOUN"]), feats


def test_threads_get_their_own_answers_and_a_dead_process_is_replaced():
    texts = [changed(FERRY, ("3", "lemma", f"did{n}")) for n in range(20)]
    rules(texts[0])
    os.kill(PROCESS._child.pid, signal.SIGKILL)
    PROCESS._child.wait()
    with ThreadPoolExecutor(4) as pool:
        for n, [problem] in enumerate(pool.map(rejected, texts)):
            assert f"'did{n}'" in problem.message


def test_only_its_own_process_imports_the_validator_and_it_starts_when_needed():
    program = """
import sys
from parser_backend import Sentence, get_layer
from parser_backend.layers.base import Conventions
from parser_backend.layers.ud.validator.client import PROCESS
layer, sentence, english = get_layer("ud"), Sentence.from_forms(["Go"]), Conventions("en")
layer.review("", sentence, english), layer.validator().permitted(english)
print(PROCESS._child)
print(layer.review("1 Go go AUX _ _ 0 root _ _", sentence, english).problems[0].rule.name)
print([name for name in sys.modules if name.startswith(("udtools", "udapi"))])
"""
    printed = subprocess.check_output([sys.executable, "-c", program], text=True)
    assert printed.split() == ["None", "aux-lemma", "[]"]


def test_a_sentence_on_which_the_validator_breaks_down_is_not_passed():
    assert "0-is-not-root" in rules(changed(FERRY, ("5", "deprel", "orphan")))
    assert rules(FERRY.annotations[0].text) == set()
