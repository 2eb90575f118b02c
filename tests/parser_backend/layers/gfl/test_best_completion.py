from itertools import product

import numpy as np
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from parser_backend import Parser
from parser_backend.decoding.trees import crossing_cost, is_projective, tree_score
from parser_backend.layers import get_layer
from parser_backend.layers.gfl.prediction import GflDecoder
from parser_backend.layers.gfl.scoring import promiscuity
from parser_backend.layers.gfl.value import ROOT, GflAnalysis, GflArc
from parser_backend.sentence import Sentence

PARSER, GFL = Parser(), get_layer("gfl")
SENTENCE = Sentence.from_forms(["old", "dogs", "chase", "cars"])
SHAPES = ["A > B", "A**", "(A B)", "(A* B C)", "(A B) < C", "(A B) > C", "((A B) C)", "[A B]"]


@st.composite
def fragments(draw):
    a, b, c, _ = draw(st.permutations(SENTENCE.words))
    return draw(st.sampled_from(SHAPES)).replace("A", a).replace("B", b).replace("C", c)


def supports(fixed, parents):
    arcs = (GflArc(parent, node) for node, parent in parents.items())
    return promiscuity(GflAnalysis.of(fixed.nodes, [*fixed.arcs, *arcs])).trees == 1


@settings(max_examples=30)
@given(st.lists(fragments(), min_size=1, max_size=2))
def test_a_completion_is_the_best_of_all_the_supported_trees(lines):
    fixed = GFL.read("\n".join(lines), SENTENCE).value
    assume(fixed is not None and promiscuity(fixed).trees)
    decoder = GflDecoder(PARSER.scores(SENTENCE), SENTENCE, fixed)
    ends, cost = [ROOT, *decoder.nodes], crossing_cost(bool(fixed.arcs))

    def merit(tree):
        return tree_score(decoder.scores, tree) - cost * (not is_projective(tree))

    trees = product(range(len(ends)), repeat=len(decoder.nodes))
    best = next(
        tree
        for tree in sorted(trees, key=merit, reverse=True)
        if all(parent != node for node, parent in enumerate(tree, 1))
        and supports(fixed, {node: ends[n] for node, n in zip(decoder.nodes, tree, strict=True)})
    )
    assert supports(fixed, decoder.parents)
    assert np.isclose(merit([ends.index(decoder.parents[n]) for n in decoder.nodes]), merit(best))
