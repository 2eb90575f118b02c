"""What the AMR parser takes from the syntax, and from what a person has decided."""

from dataclasses import replace

import pytest

from parser_backend.layers.amr import notation
from parser_backend.layers.amr.concept_graph import ConceptGraph
from parser_backend.layers.amr.prediction.completion import mend
from parser_backend.layers.amr.prediction.constructions import coordinations
from parser_backend.layers.amr.prediction.first_pass import core_label, shell_label
from parser_backend.layers.amr.prediction.graph import (
    Concept,
    Sketch,
    SketchEdge,
    SketchFragment,
    TreeLayout,
    links_of,
    merge_mentions,
    repeated_entities,
)
from parser_backend.layers.amr.prediction.lexicon import Core, nominal
from parser_backend.layers.amr.prediction.network import AmrNetwork, Given, InputNode
from parser_backend.layers.amr.prediction.parser import parse
from parser_backend.layers.amr.value import Amr, attributes, relations
from parser_backend.pipeline.parser import Parser
from parser_backend.sentence import Sentence

PARSER = Parser(threads=1)
ADA = '(n / name :op1 "Ada" :name-of (p / person))'


def scored(text):
    sentence = Sentence.from_forms(text.split())
    return PARSER.scores(sentence), sentence


def triples(value):
    concepts = {variable: node.concept for variable, node in value.instances.items()}
    found = (*relations(value), *attributes(value))
    return {(concepts[a], role, concepts.get(b, b)) for a, role, b in found}


def parsed(text):
    return parse(*scored(text), Amr()).value


@pytest.mark.parametrize(
    ("text", "concept"),
    [
        ("Sicily is the largest island in Italy .", "island"),
        ("They sailed down the Kura River .", "river"),
        ("We landed at Heathrow Airport .", "airport"),
        ("My friend Daniel Park laughed .", "person"),
    ],
)
def test_a_name_gets_the_type_that_its_context_states(text, concept):
    assert (concept, ":name", "name") in triples(parsed(text))


@pytest.mark.parametrize(
    ("text", "concept"),
    [
        ("The axolotl ate a lot of daphnia .", "daphnia"),
        ("Photosynthesis needs light .", "photosynthesis"),
        ("Two judges dissented .", "dissent-01"),
        ("They rebuilt the wall .", "rebuild-01"),
        ("Thousands fled the town .", "flee-05"),
        ("See https://example.org/a for more .", "url-entity"),
    ],
)
def test_a_rare_word_gets_its_concept(text, concept):
    assert concept in {node.concept for node in parsed(text).instances.values()}


def test_a_coordination_is_joined_by_its_last_conjunction_or_comma():
    scores, sentence = scored("She sells apples , pears and plums .")
    assert coordinations(scores.syntax(sentence)) == [(5, [2, 4, 6])]
    scores, sentence = scored("She sells apples , pears , plums .")
    assert coordinations(scores.syntax(sentence)) == [(5, [2, 4, 6])]


def test_what_follows_an_opening_conjunction_is_its_second_operand():
    assert ("and", ":op2", "laugh-01") in triples(parsed("And the prince laughed ."))


def fragment(text, place):
    graph = ConceptGraph.read(text)
    concepts = [Concept(label, constant, place=place) for label, constant in graph.nodes]
    return SketchFragment(graph, concepts, graph.open_nodes(), links_of(graph, concepts))


@pytest.mark.parametrize(
    ("second", "appositions", "people"),
    [
        ("(t / teach-01 :ARG0 (p / person))", [(0, 3)], 1),
        ("(t / teach-01 :ARG0 (p / person))", [], 2),
        (ADA, [], 1),
        (ADA.replace("Ada", "Bo"), [(0, 3)], 2),
    ],
)
def test_a_name_and_its_apposition_are_one_person(second, appositions, people):
    pieces, top = [fragment(ADA, 0), fragment(second, 3)], Concept("see-01")
    links = [link for piece in pieces for link in piece.links]
    for role, piece in zip((":ARG0", ":ARG1"), pieces, strict=True):
        links.append(SketchEdge(top, role, next(x for x in piece.concepts if x.label == "person")))
    merged = merge_mentions(Sketch(top, links), repeated_entities(pieces, appositions))
    concepts = [node.concept for node in TreeLayout(merged).value.instances.values()]
    assert (concepts.count("person"), concepts.count("name")) == (people, 1 + ("Bo" in second))


def test_a_concept_that_a_person_adds_gets_its_re_entrancy_unless_they_removed_it():
    scores, sentence = scored("The boy wants to sleep .")
    value = notation.read("(w / want-01~e.2 :ARG0 (b / boy~e.1)) (s / sleep-01~e.4)").require()
    open_slots = {"var_w.concept", "var_w.head", "var_b.concept", "var_b.head", "var_b.role"}
    mended = mend(scores, sentence, value, open_slots)
    assert triples(mended.value) == {
        ("want-01", ":ARG0", "boy"),
        ("want-01", ":ARG1", "sleep-01"),
        ("sleep-01", ":ARG0", "boy"),
    }
    assert mended.guesses["var_b.role_s"].candidates[0][0] == ":ARG0"
    guided = scores.guided(replace(scores.guidance, rejected=[("var_b.head_s", "var_s")]))
    assert ("sleep-01", ":ARG0", "boy") not in triples(
        mend(guided, sentence, value, open_slots).value
    )


def test_the_encoder_s_heads_have_the_labels_that_the_parser_looks_for():
    first = AmrNetwork.of(*scored("The teacher visited Oslo .")).first
    assert first.cores[2][core_label(Core("concept", "visit-01"), "visit")] > 0.5
    assert first.shells[1][shell_label(nominal("person", ":ARG0"))] > 0.5
    assert first.roles[2, 3][":ARG1"] > 0.5


def test_the_relation_scorer_heeds_an_edge_that_a_person_has_decided():
    scores, sentence = scored("The cat chased the dog .")
    network = AmrNetwork.of(scores, sentence)
    concepts = {1: "cat", 2: "chase-01", 4: "dog"}
    nodes = [InputNode(word, ConceptGraph.read(f"(x / {x})"), 0) for word, x in concepts.items()]
    agent = network.lexicon.labels.role_numbers[":ARG0"]
    alone = network.relations(nodes).roles[1, 0, agent]
    assert (
        network.relations(nodes, Given([(1, ":ARG0", 2)], [(2, 1)])).roles[1, 0, agent]
        < alone - 0.5
    )
