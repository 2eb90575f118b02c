"""From the parser's graph to PENMAN, with no model."""

from parser_backend.layers.amr import notation
from parser_backend.layers.amr.prediction.graph import (
    Concept,
    Sketch,
    SketchEdge,
    TreeLayout,
    merge_mentions,
)
from parser_backend.layers.amr.prediction.lexicon import COREFERENCE


def write(labels, *links):
    """The labels are in the order of their words, and the first is the top."""
    nodes = [Concept(label, label == "-", place=n) for n, label in enumerate(labels.split())]
    linked = [SketchEdge(nodes[a], role, nodes[b], *score) for a, role, b, *score in links]
    return notation.write(
        TreeLayout(merge_mentions(Sketch(nodes[0], linked), {})).value, one_line=True
    )


def test_a_relation_towards_the_top_is_inverted():
    assert write("cat purr-01 pet", (1, ":ARG0", 0), (2, ":mod", 0)) == (
        "(c / cat :ARG0-of (p / purr-01) :domain (p2 / pet))"
    )


def test_operands_are_numbered_as_their_words_come():
    assert write("or tea milk", (0, ":op", 2), (0, ":op", 1)) == (
        "(o / or :op1 (t / tea) :op2 (m / milk))"
    )


def test_mentions_of_a_pronoun_become_one_node():
    links = (0, ":ARG0", 1), (0, ":ARG1", 3), (3, ":poss", 2)
    assert write("feed-01 i i cat", *links) == "(f / feed-01 :ARG0 (i / i) :ARG1 (c / cat :poss i))"


def test_a_pronoun_gives_way_to_its_antecedent():
    links = (0, ":ARG0", 1), (0, ":ARG1", 2), (2, COREFERENCE, 1)
    assert write("wash-01 cat it", *links) == "(w / wash-01 :ARG0 (c / cat) :ARG1 c)"


def test_a_re_entrancy_that_would_close_a_cycle_leaves_no_gap_among_operands():
    links = (0, ":ARG1", 1, 5), (1, ":op", 0, 1), (1, ":op", 2, 5)
    sketch = write("see-01 and cat", *links)
    assert sketch == "(s / see-01 :ARG1 (a / and :op1 (c / cat)))"


def test_a_constant_is_said_once():
    links = (0, ":polarity", 1), (0, ":polarity", 2)
    assert write("go-02 - -", *links) == "(g / go-02 :polarity -)"


def test_a_concept_stands_where_it_fills_a_role_and_not_under_its_own_subject():
    want, cat, eat = (Concept(x, place=n) for n, x in enumerate(["want-01", "cat", "eat-01"]))
    eat.parents = {cat: 0.9, want: 0.1}
    cat.parents = {want: 1.0}
    links = [(want, ":ARG0", cat), (want, ":ARG1", eat), (eat, ":ARG0", cat)]
    layout = TreeLayout(Sketch(want, [SketchEdge(*link) for link in links]))
    assert notation.write(layout.value, one_line=True) == (
        "(w / want-01 :ARG0 (c / cat) :ARG1 (e / eat-01 :ARG0 c))"
    )
