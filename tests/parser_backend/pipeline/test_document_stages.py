import shutil
from dataclasses import replace

import pytest

from parser_backend import document_prediction
from parser_backend.item import Annotation, Item
from parser_backend.layers import get_layer
from parser_backend.layers.coref.prediction.inputs import ANTECEDENTS, DocumentPhrases
from parser_backend.layers.coref.prediction.noun_phrases import PhraseFinder
from parser_backend.model.manifest import BUNDLED_MODEL
from parser_backend.pipeline.parser import Parser
from parser_backend.problem import InputError
from parser_backend.sentence import Sentence
from tests.support.coreference import BAKERY, chains_in

COREF = get_layer("coref")


def items_of(*texts):
    return [Item(Sentence.from_forms(text.split())) for text in texts]


def with_mentions(item, text):
    return item.with_annotation(Annotation("coref", COREF.read(text, item.sentence).require()))


def test_a_text_gets_chains_with_types_and_doubts_only_when_asked(parser):
    items = parser.parse(BAKERY, ["coref"])
    assert ["Maria Lopez", "She", "her"] in chains_in(items)
    [mention] = (each for each in items[1].annotation("coref").value if each.words == (0,))
    assert (mention.entity, mention.type) == ("maria1", "person")
    guess = items[1].annotation("coref").guesses["span:w0.label"]
    assert 0.5 < guess.probability <= 1
    assert guess.candidates[0] == ("maria1", guess.probability)
    assert "coref" in set(parser.layers) - set(parser.usual_layers)


def test_chains_keep_to_their_document_and_to_a_part_of_a_long_one(parser, monkeypatch):
    items = items_of(*["Ana Silva sang .", "She smiled ."] * 2)
    assert len(chains_in(parser.annotate(items, ["coref"]))) == 1
    third = replace(items[2], sentence=items[2].sentence.with_field("newdoc", None))
    apart = [["Ana Silva", "She"]] * 2
    assert chains_in(parser.annotate([*items[:2], third, items[3]], ["coref"])) == apart
    monkeypatch.setattr(document_prediction, "LONGEST_DOCUMENT", 2)
    assert chains_in(parser.annotate(items, ["coref"])) == apart


def test_a_kept_link_stays_and_the_rest_follows_it(parser):
    items = items_of("Ana Silva sang .", "She smiled .", "Then she left .")
    assert chains_in(parser.annotate(items, ["coref"])) == [["Ana Silva", "She", "she"]]
    items[1] = with_mentions(items[1], "She = mother person")
    kept = list(parser.annotate(items, ["coref"], keep=True))
    assert kept[1].annotation("coref") == items[1].annotation("coref")
    assert [each.entity for each in kept[2].annotation("coref").value] == ["mother"]


def test_a_sentence_that_cannot_be_parsed_costs_only_itself(parser):
    items = list(parser.annotate(items_of("Ana sang .", "la " * 1001, "She left ."), ["coref"]))
    assert "more than 1000 words" in items[1].problems[0].message
    assert chains_in(items[::2]) == [["Ana", "She"]]


def test_a_name_is_a_candidate_however_far_back_and_the_candidates_stay_few(parser):
    texts = "Okonkwo slept .", "Dogs chased cats .", "Okonkwo woke ."
    parsed = parser.annotate(items_of(*texts), ["ud"])
    first, filler, last = (
        (x.sentence, PhraseFinder(x.sentence, x.annotation("ud").value).candidates())
        for x in parsed
    )
    vectors = parser.scores(first[0]).layer_heads("coref").vectors
    *_, pairs = DocumentPhrases([first, *[filler] * 400, last], vectors).pairs(64)
    assert (pairs.anaphors[-1], pairs.antecedents.shape[1]) == (801, ANTECEDENTS)
    assert 0 in pairs.antecedents[-1]


def links_of(item, kind):
    value = item.annotation("umr").value
    concepts = {name: node.concept for name, node in value.graph.instances.items()}
    return [link.renamed(concepts)[1:] for link in value.links if link.kind == kind]


def test_umr_takes_coreference_from_given_chains_first_and_else_from_the_ranker(parser):
    items = items_of("The teacher bought a boat .", "She likes it .")
    first, second = parser.annotate(items, ["umr"])
    graph = first.annotation("umr").value.graph

    def linked(item):
        pairs = ((source.lstrip("s0123456789"), it) for source, _, it in links_of(item, "coref"))
        return [(graph.instances[source].concept, target) for source, target in pairs]

    assert linked(second) == [("person", "person"), ("boat", "thing")]
    assert second.annotation("coref") is None
    given = map(with_mentions, items, ["a boat = x", "She = x"])
    assert linked(list(parser.annotate(given, ["umr"]))[1]) == [("boat", "person")]


def test_umr_places_each_tensed_clause_in_time(parser):
    texts = "We left .", "We will leave .", "We are leaving .", "We have left .", "We might leave ."
    found = [links_of(item, "temporal") for item in parser.annotate(items_of(*texts), ["umr"])]
    relations = [[relation for _, relation, _ in links] for links in found]
    assert relations == [[":before"], [":after"], [":overlap"], [":before"], []]
    assert found[0][0][0] == "document-creation-time"


def test_a_model_without_a_ranker_says_so_and_still_drafts_umr(tmp_path):
    shutil.copytree(BUNDLED_MODEL, tmp_path / "old", ignore=shutil.ignore_patterns("coref"))
    parser, items = Parser(tmp_path / "old"), items_of("Ana sang .", "She left .")
    with pytest.raises(InputError, match="no heads for the layer `coref`: use the bundled model"):
        parser.annotate(items, ["coref"])
    last = list(parser.annotate(items, ["umr"]))[1]
    assert (links_of(last, "coref"), len(links_of(last, "temporal"))) == ([], 1)
