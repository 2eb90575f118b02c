import random

import pytest

from parser_backend.layers.base import Conventions, LabelSet
from parser_backend.layers.ud import LAYER
from parser_backend.problem import has_errors
from tests.support.treebanks import FERRY, GULLS, MUSSELS, changed, ewt, violations, write

DAMAGE = {
    "id": ["0", "2", "1-2", "3.1", "x"],
    "lemma": ["_", "a b", "a  b"],
    "upos": ["_", "noun", "NOUN", "PUNCT", "AUX", "PRON", "CONJ"],
    "xpos": ["_", "N N", "n"],
    "feats": [
        *("_", "Typo=Yes", "number=sing", "Number", "Person=3|Number=Sing", "Case=Nom|Case=Acc"),
        *("Case=Nom,Acc", "Case=Acc,Acc", "Number[psor]=Plur", "Number=Sing|NumType=Card", "A=B|"),
    ],
    "head": ["_", "0", "1", "2", "3", "5", "99", "-1", "01", "3-4", "5.1"],
    "deprel": [
        *("_", "root", "dobj", "obj", "nsubj", "Obj", "obl:in:loc", "obl:", "obl:x", "obl"),
        *("conj", "punct", "case", "det", "aux", "cc", "fixed"),
    ],
    "deps": [
        *("_", "0:root", "1:dep", "2:dep", "99:dep", "obj", "2:", "2:obj|1:obj", "1:obj|1:obj"),
        *("1:obj|1:conj", "1:ref", "1:dobj", "1:obl:В", "1:obl:в:loc", "1:obl:a_b", "1:obl:a_"),
        *("1:obl:a:b_c:d", "1:obl:a:b:c:d", "1:obl:a_b:c_d", "1.1:dep", "5.1:dep"),
    ],
    "misc": [
        *("_", "SpaceAfter=No", "SpaceAfter=Yes", "Gloss=a|Gloss=b", "Note=a|Note=b"),
        "NoSpaceAfter=Yes",
    ],
}


def checked(text, sentence, conventions=None):
    return LAYER.read_and_check(text, sentence, conventions or Conventions())


def damaged(items, count):
    chance = random.Random(7)
    for _ in range(count):
        item, column = chance.choice(items), chance.choice(list(DAMAGE))
        id = chance.choice(item.annotations[0].text.split("\n")).split("\t")[0]
        text = changed(item, (id, column, chance.choice(DAMAGE[column])))
        yield item, text, write([item]).replace(item.annotations[0].text, text)


def assert_agreement(items, count):
    verdicts = []
    for item, text, file in damaged(items, count):
        problems = checked(text, item.sentence).problems
        blanks = any("still blank" in problem.message for problem in problems)
        verdicts.append(has_errors(problems) or blanks)
        assert verdicts[-1] == bool(violations(file)), (file, problems, violations(file))
    assert count / 4 < sum(verdicts) < count * 3 / 4


def test_the_validator_agrees_on_damaged_sentences():
    assert_agreement([FERRY, MUSSELS, GULLS], 1500)


def test_the_validator_agrees_on_damaged_ewt(data):
    assert_agreement(ewt(data, 400), 1000)


def test_ewt_has_no_problems(data):
    for item in ewt(data, 1000):
        assert checked(item.annotations[0].text, item.sentence).problems == ()


@pytest.mark.parametrize(
    ("id", "column", "cell"),
    [
        ("2", "upos", "noun"),
        ("2", "deprel", "nsbj"),
        ("2", "feats", "number=sing"),
        ("1", "feats", "PronType=Art|Definite=Def"),
        ("8", "misc", "_"),
        ("2", "misc", "SpaceAfter=No"),
        ("3", "misc", "SpaceAfter=No"),
        ("3-4", "upos", "AUX"),
        ("2", "deps", "5:nsubj|5:nsubj"),
    ],
)
def test_the_first_fix_mends_the_error(id, column, cell):
    text = changed(FERRY, (id, column, cell))
    [problem] = checked(text, FERRY.sentence).problems
    lines, (number, start, length) = text.split("\n"), problem.place
    line = lines[number - 1]
    lines[number - 1] = line[: start - 1] + problem.fixes[0] + line[start - 1 + length :]
    assert problem.severity == "error"
    assert "\n".join(lines) == FERRY.annotations[0].text


def test_a_cycle_names_its_words():
    [problem] = checked(changed(FERRY, ("8", "head", "6")), FERRY.sentence).problems
    assert (problem.severity, problem.nodes) == ("error", ("w5", "w7"))


def test_unfinished_work_draws_one_warning_for_each_column():
    text = changed(FERRY, *((id, "upos", "_") for id in "125678"))
    [problem] = checked(text, FERRY.sentence).problems
    assert problem.severity == "warning"
    assert problem.message == "UPOS is still blank for `The`, `ferry`, `stop` and 3 more"


def test_a_corpus_may_have_labels_of_its_own():
    text = changed(
        FERRY, ("2", "deprel", "subj@x"), ("2", "deps", "5:subj@x"), ("1", "upos", "ART")
    )
    reading = checked(text, FERRY.sentence)
    assert [problem.feature for problem in reading.problems] == ["upos", "deprel", "deps"]
    for closed in (False, True):
        used = LAYER.labels(reading.value).items()
        sets = {name: LabelSet(frozenset(labels), closed) for name, labels in used}
        assert checked(text, FERRY.sentence, Conventions("en", sets)).problems == ()


@pytest.mark.parametrize(
    ("column", "cell"),
    [("upos", "PROPN"), ("xpos", "NNP"), ("deprel", "nsubj:pass"), ("feats", "Number=Dual")],
)
def test_a_closed_set_admits_nothing_else(column, cell):
    used = LAYER.labels(FERRY.annotations[0].value)
    text = changed(FERRY, ("2", column, cell))
    for closed in (False, True):
        conventions = Conventions("en", {column: LabelSet(frozenset(used[column]), closed)})
        problems = checked(text, FERRY.sentence, conventions).problems
        assert [(p.severity, p.feature) for p in problems] == [("error", column)] * closed


def test_the_inventory_is_whole_and_valid():
    assert (len(LAYER.inventory["upos"]), len(LAYER.inventory["deprel"])) == (17, 37)
    for item in LAYER.inventory["feats"]:
        assert checked(changed(FERRY, ("2", "feats", item)), FERRY.sentence).problems == ()
