import pytest

from annotator.reports.evaluation import Confusion, mistakes
from annotator.workbench.differences import paired_graphs
from parser_backend import Sentence, get_layer
from parser_backend.item import Guess

SENTENCE = Sentence.from_forms(["Kim", "saw", "New", "York"])


def ud(*rows):
    lines = enumerate(zip(SENTENCE.words, map(str.split, rows), strict=True), 1)
    return "\n".join(
        f"{n}\t{w}\t_\t{tag}\t_\t_\t{h}\t{rel}\t_\t_" for n, (w, (tag, h, rel)) in lines
    )


TREE = ud("PROPN 2 nsubj", "VERB 0 root", "ADJ 4 amod", "PROPN 2 obj")


@pytest.mark.parametrize(
    ("name", "final", "predicted", "expected"),
    [
        ("ud", TREE, TREE, []),
        (
            "ud",
            TREE,
            ud("NOUN 2 nsubj", "VERB 0 root", "ADJ 2 amod", "PROPN 2 obl"),
            [("upos", "PROPN", "NOUN"), ("head", "amod", "", True), ("deprel", "obj", "obl")],
        ),
        ("ud", ud("_ 2 nsubj", "_ 0 root", "_ _ _", "_ _ _"), TREE, []),
        ("ud", TREE, ud("_ 2 nsubj", "_ 0 root", "_ 4 amod", "_ 2 obj"), []),
        ("ud", TREE, TREE.replace("root", "dep"), [("deprel", "root", "dep")]),
        ("ud", TREE, TREE.replace("nsubj\t_", "nsubj\t2:nsubj|4:nsubj"), []),
        ("gfl", "Kim > saw", "Kim > York\nNew > York", [("head", "kim", "", True)]),
        ("gfl", "(New York) > saw", "New > York > saw", []),
        (
            "entities",
            "Kim = PER\nNew York = LOC",
            "Kim = ORG\nYork = LOC",
            [("label", "PER", "ORG"), ("label", "LOC", ""), ("label", "", "LOC")],
        ),
        (
            "amr",
            "(s / see-01 :ARG0 (p / person) :ARG1 (c / city))",
            "(x / see-01 :ARG0 (y / person) :location (z / city))",
            [("role", ":ARG1", ":location")],
        ),
    ],
)
def test_confusions_on_any_layer_where_silence_is_no_mistake(name, final, predicted, expected):
    layer = get_layer(name)
    values = (layer.read(text, SENTENCE).require() for text in (final, predicted))
    found = mistakes(*paired_graphs(layer, *values, SENTENCE), {})
    assert sorted(m.confusion for m in found) == sorted(Confusion(*each) for each in expected)


def test_a_mistake_on_a_span_is_about_its_words():
    layer = get_layer("entities")
    values = (layer.read(f"New York = {label}", SENTENCE).require() for label in ("LOC", "ORG"))
    [mistake] = mistakes(*paired_graphs(layer, *values, SENTENCE), {})
    assert (mistake.difference.subject, mistake.words) == ("New York", (2, 3))


def test_a_label_is_no_surer_than_its_arc():
    layer = get_layer("ud")
    values = (layer.read(text, SENTENCE).require() for text in (TREE, TREE.replace("obj", "obl")))
    guesses = {"w3.head": Guess(0.6), "w3.deprel": Guess(0.99)}
    [mistake] = mistakes(*paired_graphs(layer, *values, SENTENCE), guesses)
    assert mistake.confidence == 0.6
