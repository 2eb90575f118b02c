"""What the bundled generator must say, whichever of several fluent sentences it prefers."""

import re
import subprocess
import sys

import pytest
from hypothesis import given, settings

from parser_backend.generation.generator import BUNDLED_TABLES, generate, load_decoder
from parser_backend.generation.tokens import as_text
from parser_backend.layers.amr import LAYER
from parser_backend.layers.amr.value import MAX_DEPTH
from parser_backend.sentence import Sentence
from tests.support.sembanks import amr, graphs

WANT = "(w / want-01 :ARG0 (b / boy) :ARG1 (g / go-02 :ARG0 b))"


def said(text):
    return as_text(generate(amr(text)))


@pytest.mark.parametrize(
    ("text", "pattern"),
    [
        (WANT, r"(The|A) boys? want(s|ed)? to go\."),
        (WANT.replace("want-01", "want-01 :polarity -"), r"boys? d\w+ not want to go"),
        (WANT.replace("go-02", "go-02 :polarity -"), r"want\w* .*(not|no|without) .*go"),
        ("(p / possible-01 :polarity - :ARG1 (s / swim-01 :ARG0 (i / i)))", r"^I c\w+ not swim"),
        ("(l / lie-08 :polarity - :ARG0 (s / she) :time (e / ever))", r"^She .*never l"),
        ("(c / chase-01 :ARG0 (d / dog) :ARG1 (a / cat))", r"dogs? .*chas.* cat|cat.* by .*dog"),
        ("(c / chase-01 :ARG1 (d / dog) :ARG0 (a / cat))", r"cats? .*chas.* dog|dog.* by .*cat"),
        ("(s / sing-01 :ARG0 (p / person :ARG0-of (t / teach-01)))", r"[Tt]eachers? "),
        ("(a / and :op2 (o / oak) :op1 (e / elm) :op3 (y / yew))", r"[Ee]lm.*oak.* and .*yew"),
        ("(d / date-entity :year 1999 :day 3 :month 6)", r"June 3, 1999"),
        ("(m / monetary-quantity :quant 1450000000 :unit (d / dollar))", r"1\.45 billion"),
        ('(c / city :wiki "Other" :name (n / name :op1 "eSt" :op2 "Zorbville"))', "eSt Zorbville"),
        ("(s / sleep-01 :ARG0 (y / you) :polarity (a / amr-unknown))", r"[Yy]ou .*sle.*\?"),
        ("(f / frobnicate-01 :ARG1 (z / zorb))", r"(?i)frobnicate.*zorb|zorb.*frobnicate"),
        ("(r / rain-01)\n(c / cloud)", r"(?i)rain.*\..*cloud"),
    ],
)
def test_the_sentence_says_what_the_graph_does(text, pattern):
    assert re.search(pattern, said(text))


def test_alignments_variables_and_the_order_of_roles_change_nothing():
    other = "(x / want-01~e.9 :ARG1 (y / go-02~e.0 :ARG0 (z / boy~e.4)) :ARG0 z)"
    assert said(other) == said(WANT)


def test_each_word_names_its_node():
    words = generate(amr(WANT.replace("want-01", "want-01 :polarity -")))
    nodes = {word.form.lower()[:3]: word.node for word in words}
    assert [nodes[key] for key in ("boy", "not", "wan")] == ["var_b", "const_w_polarity", "var_w"]


@settings(max_examples=60)
@given(graphs())
def test_any_graph_is_said_with_every_concept_and_no_other_node(value):
    nodes = {word.node for word in generate(value)}
    known = LAYER.graph(value, Sentence("")).nodes
    assert nodes <= {node.id for node in known}
    assert {node.id for node in known if node.label in ("boy", "want-01")} <= nodes


def test_the_deepest_and_a_very_wide_graph_are_said_whole():
    deep = (
        "".join(f"(b{n} / box :part " for n in range(MAX_DEPTH - 1)) + "7" + ")" * (MAX_DEPTH - 1)
    )
    assert said(deep).lower().count("box") == MAX_DEPTH - 1
    wide = f"(a / and {' '.join(f':op{n} {n + 300}' for n in range(1, 200))})"
    assert re.findall(r"\d+", said(wide)) == [str(n + 300) for n in range(1, 200)]


def test_no_function_word_can_change_the_meaning():
    markers = {
        word for each in load_decoder().grammar.markings for word in " ".join(each[1:]).split()
    }
    assert {"to", "was", "of"} <= markers
    assert markers.isdisjoint(
        [
            "not",
            "no",
            "never",
            "without",
            "can",
            "could",
            "may",
            "must",
            "should",
            "and",
            "or",
            "one",
        ]
    )


def test_it_is_small_and_needs_no_torch():
    assert sum(path.stat().st_size for path in BUNDLED_TABLES.iterdir()) <= 12e6
    program = (
        "import sys; from parser_backend import get_layer, Sentence; layer = get_layer('amr')\n"
        "assert layer.editor().generate(layer.read('(r / rain-01)', Sentence('')).value)\n"
        "print({'torch', 'lemminflect', 'onnxruntime'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "set()\n"
