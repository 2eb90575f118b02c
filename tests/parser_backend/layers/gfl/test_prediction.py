import pytest

from benchmarks.accuracy import layer_scores
from parser_backend.formats import get_format
from parser_backend.formats.source import Source
from parser_backend.item import Annotation, Item
from parser_backend.layers import get_layer
from parser_backend.layers.base import Conventions
from parser_backend.layers.gfl.scoring import promiscuity
from parser_backend.layers.gfl.value import Fudge, GflAnalysis
from parser_backend.pipeline.parser import Parser
from parser_backend.problem import has_errors
from parser_backend.sentence import Sentence

PARSER = Parser()
GFL = get_layer("gfl")


def read(notation, sentence):
    return GFL.read(notation.replace(" ; ", "\n"), sentence).value


def complete(text, notation=""):
    sentence = Sentence.from_forms(text.split())
    item = Item(sentence, (Annotation("gfl", read(notation, sentence)),))
    return next(PARSER.annotate([item], ["gfl"], keep=True))


def assert_completes(fixed, item):
    """The result is one tree, which is still possible beside all that was fixed."""
    value = item.annotation("gfl").value
    assert not item.problems
    assert not has_errors(GFL.check(value, item.sentence, Conventions()))
    assert not any(isinstance(node, Fudge) for node in value.nodes)
    assert promiscuity(value).trees == 1
    assert set(fixed.lexicals) <= set(value.lexicals)
    assert (
        promiscuity(GflAnalysis.of(fixed.nodes | value.nodes, fixed.arcs | value.arcs)).trees == 1
    )
    assert GFL.read(GFL.write(value, item.sentence), item.sentence).value == value


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("RT @kim : I'm in New York :) http://t.co/a", "I'm** < in < [New York]"),
        ("I like cats and dogs .", "I > like** < $a ; $a :: {cats dogs} :: and"),
        ("We won ! They lost .", "We > won** ; They > lost**"),
        ("She has n't slept .", "She > has** < {n't slept}"),
        ("... !", ""),
    ],
)
def test_selection_multiwords_coordination_and_roots(text, expected):
    item = complete(text)
    assert item.annotation("gfl").value == read(expected, item.sentence)


@pytest.mark.parametrize(
    "notation",
    [
        "with > man",
        "with > saw",
        "saw > telescope**",
        "(I telescope)",
        "(the* old) ; (old man)",
        "((I man)* saw with) < the",
        "(** old with)",
        "[saw with]",
        "$a :: {I telescope} :: with",
        "$a :: {old man} ; $a > saw",
        "$a :: {(the old) $b} :: with ; $b :: {I saw}",
        "I = (old man)",
        ". > I",
        "I saw the old man with a telescope .",
    ],
)
def test_a_completion_keeps_what_was_said(notation):
    item = complete("I saw the old man with a telescope .", notation)
    assert_completes(read(notation, item.sentence), item)


def test_fudges_give_way_to_their_tops_and_coordinations_stay():
    item = complete("I gave the old , lazy dog its dinner", "$a :: {old lazy} ; its = (the dog)")
    value = item.annotation("gfl").value
    said = read("$a :: {old lazy} ; $a > dog ; its = dog ; the > dog", item.sentence)
    assert said.arcs <= value.arcs
    assert said.links == value.links


def test_fragments_that_clash_are_reported_and_left_alone():
    item = complete("a b c", "a > b ; b > a")
    assert item.annotation("gfl").value == read("a > b ; b > a", item.sentence)
    assert "no tree was found" in item.problems[0].message


def test_real_annotations_are_completed(data):
    lines = (data / "tweebank" / "annotations.jsonl").read_text(encoding="utf-8").splitlines()
    source = Source("annotations", "\n".join(lines[::4]).encode())
    items = [
        item
        for item in get_format("gfl-web").read(source)
        if (value := item.annotation("gfl").value)
        and value.nodes
        and not has_errors(GFL.check(value, item.sentence, Conventions()))
    ]
    assert len(items) > 250
    for item, completed in zip(items, PARSER.annotate(items, ["gfl"], keep=True), strict=True):
        assert_completes(item.annotation("gfl").value, completed)


def test_real_tweets_are_parsed_and_tagged_well(data):
    path = data / "tweebank" / "test.conll"
    tweets = list(get_format("conll").read(Source(path.name, path)))
    assert layer_scores(PARSER, tweets, "gfl")["f1"] > 0.78
    assert layer_scores(PARSER, tweets, "tags")["accuracy"] > 0.91
