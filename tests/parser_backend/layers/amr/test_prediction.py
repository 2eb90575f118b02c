"""The bundled AMR parser. Exact graphs are asked only where the model is far from a tie."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from parser_backend.item import Annotation, Item
from parser_backend.layers import get_layer
from parser_backend.layers.amr import notation
from parser_backend.layers.amr.value import Instance, Reference
from parser_backend.layers.base import Conventions
from parser_backend.pipeline.parser import Parser
from parser_backend.sentence import Sentence

LAYER = get_layer("amr")
PARSER = Parser(threads=1)
WORDS = """I you she her it they not never no and or but can must if who what ? , . ( " : / ~ \\ # -
the of to than more want wants said gave teacher cat unkind Paris Ada Lovelace 3 1.5 % million June
2019 $ 😀 :-) <b> http://example.org/a?b 猫 x1 a2 because please"""


def annotate(text, written=None):
    """`text` has spaces between its words."""
    item = Item(Sentence.from_forms(text.split()))
    if written:
        item = item.with_annotation(Annotation("amr", notation.read(written).require()))
    [item] = PARSER.annotate([item], ["amr"], keep=True)
    assert item.problems == ()
    return item.annotation("amr"), item.sentence


def parse(text, written=None):
    return notation.write(annotate(text, written)[0].value.unaligned(), one_line=True)


def assert_sound(text):
    annotation, sentence = annotate(text)
    value = annotation.value
    assert len(value.trees) == 1
    assert list(LAYER.check(value, sentence, Conventions())) == []
    assert notation.read(notation.write(value)).value == value
    assert all(site.target.words or isinstance(site.target, Reference) for site in value.sites)
    graph = LAYER.graph(value, sentence)
    slots = {slot for edge in graph.edges for slot in edge.slots}
    slots |= {f"{node.id}.concept" for node in graph.nodes[1:]}
    assert set(annotation.guesses) == slots
    assert all(0 <= guess.probability <= 1 for guess in annotation.guesses.values())
    return value


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "The boy wants to sleep .",
            "(w / want-01 :ARG0 (b / boy) :ARG1 (s / sleep-01 :ARG0 b))",
        ),
        (
            "I did not see my dog .",
            "(s / see-01 :polarity - :ARG0 (i / i) :ARG1 (d / dog :poss i))",
        ),
        (
            "Who visited Germany ?",
            "(v / visit-01 :ARG0 (a / amr-unknown)"
            ' :ARG1 (c / country :name (n / name :op1 "Germany")))',
        ),
        (
            "She bought apples , pears and plums .",
            "(b / buy-01 :ARG0 (s / she)"
            " :ARG1 (a / and :op1 (a2 / apple) :op2 (p / pear) :op3 (p2 / plum)))",
        ),
        ("😀 😀", '(e / emoticon :value "😀 😀")'),
        (". . .", '(s / string-entity :value ". . .")'),
        ("<b>", "(a / amr-empty)"),
    ],
)
def test_plain_sentences(text, expected):
    assert parse(text) == expected


@settings(max_examples=80, deadline=None, derandomize=True)
@given(st.lists(st.sampled_from(WORDS.split()), min_size=1, max_size=25))
def test_any_words_give_one_valid_aligned_graph_with_guesses(words):
    assert_sound(" ".join(words))


def test_a_very_long_sentence_is_parsed_to_its_end():
    value = assert_sound("the farmer who sold three goats bought a boat and " * 30 + "a violin")
    assert "violin" in {node.concept for node in value.instances.values()}


def test_what_was_written_stays_and_the_rest_is_added_around_it():
    completed = parse("The girl ate an apple .", "(x / devour-01~e.2 :ARG2 (y / lass~e.1))")
    assert completed.startswith("(x / devour-01 :ARG2 (y / lass)")
    assert ":ARG1 (a / apple)" in completed


def test_the_written_top_stays_the_top():
    assert parse("The cat slept .", "(c / cat)") == "(c / cat :ARG0-of (s / sleep-01))"


def test_a_loose_tree_is_attached_as_it_is():
    completed = parse("The cat saw a big dog .", "(s / see-01) (d / dog :mod (b / big))")
    assert completed == "(s / see-01 :ARG0 (c / cat) :ARG1 (d / dog :mod (b / big)))"


def test_a_finished_graph_comes_back_as_the_person_s_own():
    written = "(s / sleep-01 :ARG0 (c / cat))"
    annotation, _ = annotate("The cat slept .", written)
    assert (annotation.predicted, annotation.value) == (False, notation.read(written).value)


def test_only_what_was_added_has_guesses():
    annotation, _ = annotate("The cat slept .", "(s / sleep-01)")
    assert set(annotation.guesses) == {"var_c.concept", "var_c.head", "var_c.role"}
    assert annotation.guesses["var_c.role"].candidates[0][0] == ":ARG0"


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    st.lists(st.sampled_from(WORDS.split()), min_size=1, max_size=12),
    st.sampled_from(
        [
            "(i / i) (i2 / i)",
            "(a / and :op2 (c / cat~e.40 :mod s))",
            '(p / person :wiki - :name (n / name :op1 "Ada")) (w / want-01 :ARG0 p :polarity -)',
            "(s / she :ARG0-of (g / give-01 :ARG1 (c / cat :poss s))) (n / name)",
        ]
    ),
)
def test_completion_connects_everything_and_changes_nothing(words, written):
    before, after = notation.read(written).require(), annotate(" ".join(words), written)[0].value
    assert after == before or len(after.trees) == 1
    assert notation.read(notation.write(after)).value == after
    assert after.top.variable == before.top.variable
    for variable, node in before.instances.items():
        kept = after.instances[variable]
        assert kept.concept == node.concept
        assert said(kept)[: len(node.branches)] == said(node)


def said(node):
    return [
        (each.role, each.target.variable)
        if isinstance(each.target, Instance | Reference)
        else (each.role, each.target.text)
        for each in node.branches
    ]
