from itertools import product

import pytest
from hypothesis import given, settings

from parser_backend.layers.gfl import LAYER
from parser_backend.layers.gfl.constraints import (
    Budget,
    allowed_parents,
    loose_parents,
    supported_parents,
)
from parser_backend.layers.gfl.scoring import count_trees, promiscuity
from parser_backend.layers.gfl.value import ROOT, Coordination, Lexical, word
from parser_backend.problem import has_errors
from parser_backend.sentence import Sentence
from tests.parser_backend.layers.gfl.examples import LETTERS, analyses, meaning, sentence

WORDS = sentence("a b c d e f Few if any witches British left waffles on Falklands")


def ancestors(node, tree):
    found = []
    while node != ROOT and len(found) <= len(tree):
        found.append(node := tree[node])
    return found


def all_trees(nodes):
    trees = (dict(zip(nodes, p, strict=True)) for p in product([ROOT, *nodes], repeat=len(nodes)))
    return [tree for tree in trees if all(ROOT in ancestors(node, tree) for node in nodes)]


def fits(tree, analysis):
    """The FUDG paper's definitions, applied to one tree."""

    def top(node):
        if isinstance(node, Lexical):
            return node
        if isinstance(node, Coordination):
            return top(node.head)
        return min(map(top, node.members), key=lambda member: len(ancestors(member, tree)))

    def holds(node):
        if isinstance(node, Coordination):
            return all(tree.get(top(part)) == top(node) for part in node.parts - {node.head})
        members = set(map(top, node.members))
        connected = sum(tree.get(member) not in members for member in members) == 1
        return connected and (node.top is None or top(node.top) == top(node))

    return all(holds(node) for node in analysis.nodes if node.parts) and all(
        tree.get(top(dependent)) == top(head) for head, dependent in analysis.arcs
    )


@pytest.mark.parametrize(
    ("text", "trees", "commitment"),
    [
        ("((a b)* c d) < e ; b < f", 6, 0.816),
        ("(Few if any) > witches**", 9, 0.545),
        ("(Few* if any) > witches**", 3, 0.772),
        ("(Few (if any)) > witches**", 4, 0.713),
        ("British > left ; (left waffles) < on < Falklands", 2, 0.903),
        ("a b c", 16, 0),
        ("(a b c)", 9, 0.208),
        ("(a b) ; (b c)", 3, 0.604),
        ("(a b) < c ; (a b) < d", 2, 0.856),
        ("(a b) ; a > c ; b > c", 0, None),
        ("a > b ; b > a", 0, None),
        ("(** a b) < c", 3, 0.604),
        ("$x :: {a c} :: {b d}", 1, 1),
        ("a", 1, 1),
        ("", 1, None),
    ],
)
def test_known_counts(text, trees, commitment):
    assert LAYER.editor().measures(meaning(text, WORDS), WORDS) == {
        "promiscuity": trees,
        "exact": True,
        "commitment": pytest.approx(commitment, abs=0.0005),
    }


@settings(max_examples=200)
@given(analyses(4, most_arcs=2) | analyses(5, most_arcs=2))
def test_counts_and_parents_equal_enumeration(analysis):
    nodes = analysis.lexicals
    candidates = all_trees(nodes)
    supported = [tree for tree in candidates if fits(tree, analysis)]
    assert promiscuity(analysis) == (len(supported), True)
    assert supported_parents(analysis) == ({n: {t[n] for t in supported} for n in nodes}, True)
    options = list(allowed_parents(analysis))
    within = [t for t in candidates for allowed in options if all(t[n] in allowed[n] for n in t)]
    assert within == supported
    loose = loose_parents(analysis)
    assert all(tree[node] in loose[node] for tree in supported for node in loose)
    assert has_errors(LAYER.review(LAYER.write(analysis, LETTERS), LETTERS).problems) != bool(
        supported
    )


def test_the_papers_count_is_only_a_bound():
    analysis = meaning("(a b) < c ; (a b) < d")
    assert count_trees(analysis.lexicals, loose_parents(analysis), Budget()) > 2
    assert supported_parents(analysis).parents[word(0)] == {ROOT, word(1)}


def numbered(count):
    return Sentence.from_forms(f"x{number}" for number in range(count))


def test_counts_outgrow_floats():
    words = numbered(400)
    measures = LAYER.editor().measures(meaning(" ".join(words.words), words), words)
    assert measures == {"promiscuity": 401**399, "exact": True, "commitment": 0}


def test_many_separate_fudge_expressions_are_counted_exactly():
    text = " > ".join(f"(x{n} x{n + 1} x{n + 2})" for n in range(0, 90, 3))
    assert promiscuity(meaning(text, numbered(90))) == (9**30, True)


def test_a_tangle_gets_a_bound_that_says_so():
    text = "\n".join(f"(x{n} x{n + 1} x{n + 2})** (x{n} x{n + 1})" for n in range(0, 60, 3))
    analysis = meaning(text, numbered(60))
    one = promiscuity(meaning(text.splitlines()[0], numbered(3))).trees
    trees, exact = promiscuity(analysis)
    assert (one, exact) == (6, False)
    assert one**20 <= trees < 61**59
    parents, exact = supported_parents(analysis)
    assert (parents[word(2)], exact) == ({ROOT, word(0), word(1)}, False)
