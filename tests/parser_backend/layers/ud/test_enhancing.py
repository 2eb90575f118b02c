from dataclasses import replace

import pytest

from benchmarks.accuracy import validator_errors
from benchmarks.structure import enhanced_scores
from parser_backend.item import Annotation, Item
from parser_backend.layers.ud import LAYER
from parser_backend.layers.ud.prediction.enhanced import BasicTree, implied_arcs
from parser_backend.layers.ud.value import Row, UdAnalysis
from tests.support.framebanks import sentence_of
from tests.support.treebanks import as_conllu, ewt, violations


def deps(parser, text, fixed=None):
    sentence = sentence_of(text)
    value = LAYER.predict(parser.scores(sentence), sentence, fixed).value
    assert violations(as_conllu(value, sentence)) == set()
    return dict(zip(sentence.words, (row.deps for row in value.words), strict=True))


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("We live in Oslo .", {"We": "2:nsubj", "live": "0:root", "Oslo": "2:obl:in"}),
        ("They sang and danced .", {"They": "2:nsubj|4:nsubj", "danced": "2:conj:and"}),
        ("I like cats and dogs .", {"dogs": "2:obj|3:conj:and"}),
        ("She wants to leave .", {"She": "2:nsubj|4:nsubj:xsubj"}),
        ("I know the man who called .", {"man": "2:obj|6:nsubj", "who": "4:ref"}),
        ("I ate the fish we caught .", {"fish": "2:obj|6:obj"}),
        ("We left when it rained .", {"rained": "2:advcl:when"}),
        ("We left because of the rain .", {"rain": "2:obl:because_of"}),
    ],
)
def test_each_kind_of_enhancement_is_proposed(parser, text, wanted):
    assert wanted.items() <= deps(parser, text).items()


def test_a_kept_tree_is_enhanced_as_it_stands_and_a_filled_cell_stays(parser):
    rows = [Row(deps="2:dep"), Row(head=0), Row(), Row(), Row(), Row(head=4, deprel="nmod")]
    found = deps(parser, "I saw a man with binoculars", UdAnalysis(tuple(rows)))
    assert (found["I"], found["binoculars"]) == ("2:dep", "4:nmod:with")


def test_a_further_edge_has_a_probability(parser):
    [item] = parser.parse("They sang and danced.", ["ud"])
    guesses = item.annotation("ud").guesses
    assert guesses["w0.enhanced:w3"].probability > 0.5
    assert guesses["w0.enhanced-label:w3"].candidates[0][0] == "nsubj"


def test_the_rules_follow_control_through_coordination():
    arcs = [(2, "nsubj"), (0, "root"), (2, "obj"), (2, "xcomp"), (6, "cc"), (4, "conj")]
    tree = BasicTree([Row(head=head, deprel=deprel) for head, deprel in arcs])
    assert implied_arcs(tree) == {(4, 3): "nsubj:xsubj", (6, 3): "nsubj:xsubj", (2, 6): "xcomp"}


def test_gold_trees_get_valid_and_nearly_gold_graphs(parser, data):
    gold = ewt(data, 2001)[::6]
    basic = []
    for item in gold:
        value = item.annotations[0].value
        rows = tuple(row._replace(deps="_") for row in value.words)
        value = replace(value, words=rows, empty_nodes=())
        basic.append(Item(item.sentence, (Annotation("ud", value),)))
    completed = list(parser.annotate(basic, ["ud"], keep=True))
    assert enhanced_scores(gold, completed)["ELAS"] > 0.97
    assert validator_errors(completed) == []
