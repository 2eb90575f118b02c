from dataclasses import replace

import pytest

from parser_backend.layers.amr import LAYER
from parser_backend.layers.base import Conventions, LabelSet
from parser_backend.lexicons.base import Lexicon
from parser_backend.sentence import Sentence
from tests.support.sembanks import PROPBANK

SENTENCE = Sentence.from_forms(["The", "boy", "sings"])
WITH_PROPBANK = Conventions(lexicons={"propbank": PROPBANK})


def found(text, conventions=WITH_PROPBANK):
    """Each problem's severity, the text that it underlines, and its first fix."""
    return [
        (p.severity, text[p.place.column - 1 :][: p.place.length], *p.fixes[:1])
        for p in LAYER.review(text, SENTENCE, conventions).problems
    ]


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        ("(s / sing-01 :ARG0 (b / boy) :ARG1 b2)", ("warning", "b2", "b")),
        ("(s / sing-01) (b / boy)", ("error", "b")),
        ("(s / sing-01 :ARG0 (b / boy :mod s))", ("warning", ":mod")),
        ("(s / sing-01 :tiem (n / now))", ("warning", ":tiem", ":time")),
        ("(n / now :tiem-of (s / sing-01))", ("warning", ":tiem-of", ":time-of")),
        ("(s / sing-01 :arg0 (b / boy))", ("warning", ":arg0", ":ARG0")),
        ("(b / boy :ARG0-of (s / sing-01 :ARG0 (g / girl)))", ("warning", ":ARG0")),
        ("(s / sing-01 :polarity - :polarity -)", ("warning", ":polarity")),
        ("(a / and :op1 (b / boy) :op3 (g / girl))", ("warning", ":op3", ":op2")),
        ("(s / sing-07)", ("warning", "sing-07", "sing-01")),
        ("(s / sing-01 :ARG5 (b / boy))", ("warning", ":ARG5", ":ARG0")),
        ("(b / boy :ARG5-of (s / sing-01))", ("warning", ":ARG5-of", ":ARG0-of")),
        ("(b / boy :quant-of 3)", ("warning", ":quant-of")),
        ("(b / boy~e.3)", ("warning", "boy")),
    ],
)
def test_a_fault_is_found_where_it_is(text, problem):
    assert found(text) == [problem]


@pytest.mark.parametrize(
    "text",
    [
        "",
        "(w / want-01 :ARG0 (b / boy) :ARG1 (s / sing-01 :ARG0 b))",
        "(b / boy :ARG0-of (w / want-01 :ARG1 (s / sing-01 :ARG0 b)))",
        "(r / ring :consist-of (g / gold) :mod (o / old) :mod (t / thin) :prep-with (b / box))",
        "(a / and :op2 (b / boy))",
    ],
)
def test_a_sound_graph_has_no_problem(text):
    assert found(text) == []


def test_rolesets_are_checked_only_against_a_whole_propbank():
    own = Lexicon("propbank", "own", PROPBANK.entries.values(), complete=False)
    text = "(s / sing-07 :ARG0 (w / want-01 :ARG5 (b / boy)))"
    assert len(found(text)) == 2
    assert found(text, Conventions()) == found(text, Conventions(lexicons={"propbank": own})) == []


def test_a_corpus_may_add_roles_or_allow_only_its_own():
    text = "(s / sing-01 :ARG0 (b / boy) :aspect (h / habit) :time (n / now))"
    open_set, closed = (LabelSet(frozenset({":aspect"}), closed) for closed in (False, True))
    assert found(text, Conventions(label_sets={"role": open_set})) == []
    assert found(text, Conventions(label_sets={"role": closed})) == [("warning", ":time")]


def test_another_language_is_not_checked_against_english_rolesets():
    text = "(k / kaufen-01)"
    assert found(text, replace(WITH_PROPBANK, language="en-GB")) == [("warning", "kaufen-01")]
    for language in ("de", "und"):
        assert found(text, replace(WITH_PROPBANK, language=language)) == []
