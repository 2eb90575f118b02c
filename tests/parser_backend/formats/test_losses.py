"""In every format, what is written and what is reported as left out add up to what there was."""

import logging
import re
from collections import Counter
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import parser_backend
from parser_backend.formats import FORMAT_NAMES, get_format
from parser_backend.formats.base import Output
from parser_backend.formats.detection import read_items
from parser_backend.formats.losses import lost_by_replacing, write_items
from parser_backend.formats.source import Source
from parser_backend.item import Annotation, Item
from parser_backend.layers import LAYER_NAMES, get_layer
from parser_backend.layers.ud.value import respace
from parser_backend.sentence import Field, Sentence
from tests.support.losses import layers_in, read_back

TREE = """\
1 {name} _ PROPN _ _ 2 nsubj _ _
2 gave give VERB _ _ 0 root _ Gloss=give
3 it it PRON _ _ 2 obj _ _
4 up up ADP _ _ 2 compound:prt _ _""".replace(" ", "\t")
NOTATIONS = {
    "gfl": ["{name} > [gave up]** < it", "{name} > gave**", "it > gave > it", "{name} = it"],
    "ud": [TREE, TREE.replace("\t2\tobj", "\t_\t_")],
    "frames": [
        "gave = Giving give.v\n  Donor: {name}",
        "gave = give.01 give\n  ARG0: {name}\n  ARG2: DNI",
        "gave = Giving give.v\ngave = give.01 give",
    ],
    "amr": ["(g / give-01 :ARG1 (i / it))", "(g / give-01~e.1)", "(g / give-01) (i / it)"],
    "umr": [
        "(s1g / give-01~e.1 :aspect performance)",
        "(s1g / give-01)\n# document level annotation:\n:modal ((author :unspecified s1g))",
    ],
    "mwe": ["{name} gave_ it _up", "{name} gave~it up"],
    "supersenses": ["gave = v.social", "gave + up = v.social\n{name} = n.PERSON"],
    "entities": ["{name} = PER", "{name} gave = ORG\n{name} = PER"],
    "semdep": ["gave top ARG1: {name}", "gave top ARG2: it lemma=give", "it unattached"],
    "trees": [
        "(TOP (S (NP (NNP {name})) (VP (VBD gave) (NP (PRP it)) (RP up))))",
        "(TOP (S (NP (-NONE- *)) (NNP {name}) (VBD gave) (PRP it) (RP up)))",
        "(TOP (NNP {name}) (VBD gave) (PRP it) (RP up))",
    ],
    "tags": ["{name}/^ gave/V it/O up/T"],
    "coref": ["{name} = e1\nit = e2", "{name} + it = x person head=it\nup = y bridge=x"],
    "own-np": ["it = known", "{name} gave it = new\nit = known", "gave + up = new"],
    "own-mood": ["= glad"],
}
UNREADABLE = "( = nothing > ("
NAMES = ["Ana", "Bo", "Cy"]


def sentences(name):
    words = [name, "gave", "it", "up"]
    return st.sampled_from(
        [
            Sentence.from_forms(words),
            replace(Sentence.from_forms(words), id=f"{name}-1"),
            replace(Sentence.from_forms(words), metadata=(Field("speaker", "Ines"),)),
            Sentence.from_forms(words, f"{name} gave itup"),
            Sentence.from_forms([name, "gave", "itup"], None, {2: ("it", "up")}),
        ]
    )


@st.composite
def annotations(draw, sentence, layers):
    layer = get_layer(draw(st.sampled_from(layers or list(NOTATIONS))))
    typed = draw(st.sampled_from([*NOTATIONS[layer.name] * 2, None, UNREADABLE]))
    model = draw(st.sampled_from([None, None, "m-1"]))
    if typed is None:
        return Annotation(layer.name, layer.empty(sentence), None, model, bool(model))
    text, spaced = typed.format(name=sentence.words[0]), Sentence.from_forms(sentence.words)
    value = None if typed == UNREADABLE else layer.read(text, spaced).require()
    if layer.name == "ud" and value:
        value = respace(value, sentence)
    return Annotation(layer.name, value, text if value is None else None, model, bool(model))


@st.composite
def items(draw, name, layers):
    """Half of the annotations are on the format's own layers, which would else be seldom met."""
    sentence = draw(sentences(name))
    found = draw(st.lists(annotations(sentence, layers), max_size=3))
    found += draw(st.lists(annotations(sentence, []), max_size=2))
    if draw(st.integers(0, 9)) == 9:
        sentence = Sentence(sentence.text)
        found = [a for a in found if a.layer in ("amr", "own-mood") and a.value is not None]
    return Item(sentence, tuple(found))


def documents(name):
    layers = [layer for layer in NOTATIONS if get_format(name).carries(layer)]
    return st.tuples(*(items(each, layers) for each in NAMES))


def written(given, name):
    output = Output()
    text = "".join(write_items(get_format(name), given, output))
    text = "" if output.omitted_sentences == len(given) else text  # It may have a header.
    return read_back(text, name, [item.sentence for item in given]), output


def omitted_by_layer(output):
    counts = Counter()
    for omission, count in output.omitted.items():
        counts[omission.layer] += count * bool(omission.layer)
    return +counts


def test_every_layer_is_tried():
    assert set(LAYER_NAMES) <= set(NOTATIONS)


@pytest.mark.parametrize("name", FORMAT_NAMES)
@settings(max_examples=30)
@given(data=st.data())
def test_written_and_left_out_add_up(name, data):
    given = data.draw(documents(name))
    back, output = written(given, name)
    had = Counter(a.layer for item in given for a in item.annotations)
    kept = had - omitted_by_layer(output)
    assert kept + omitted_by_layer(output) == had
    assert layers_in(back, name, kept) == kept
    names = {found for item in back for found in re.findall("|".join(NAMES), item.sentence.text)}
    assert len(names) + output.omitted_sentences == len(given)


@pytest.mark.parametrize("name", FORMAT_NAMES)
@settings(max_examples=30)
@given(data=st.data())
def test_what_comes_back_otherwise_was_reported(name, data):
    [item, *_] = data.draw(documents(name))
    item = replace(item, annotations=item.annotations[:1])
    back, output = written([item], name)
    if not output.left_out:
        [found] = back
        assert found.sentence.text == item.sentence.text
        assert item.sentence.id in (None, found.sentence.id)
        assert [a.predicted for a in found.annotations] == [a.predicted for a in item.annotations]
        values = [a.value for a in item.annotations]
        if name == "iob":  # A sentence's label is written over all its words.
            values = [tuple(g.over(g.words or range(4)) for g in value) for value in values]
        assert [a.value for a in found.annotations] == values


def lost_in(name, layer, text):
    sentence = Sentence.from_forms(["Ana", "gave", "it", "up"])
    value = get_layer(layer).read(text, sentence).require()
    return +written([Item(sentence, (Annotation(layer, value),))], name)[1].left_out


@pytest.mark.parametrize("name", ["sdp", "mrp"])
def test_the_mark_of_an_unattached_word_is_reported(name):
    assert lost_in(name, "semdep", "gave top\nit unattached") == {"`unattached` marks": 1}


def test_enhanced_graphs_that_only_copy_the_tree_are_reported():
    copying = re.sub(r"\t(\d)\t(\S+)\t_", r"\t\1\t\2\t\1:\2", TREE.format(name="Ana"))
    assert lost_in("conllu", "ud", copying) == {"enhanced graphs that only copy the tree": 1}


def test_spaces_in_a_label_are_reported():
    [item] = read_items(Source("file", b"Part\tB-Work of art\nends\tO\n"))[1]
    assert written([item], "iob")[1].left_out["spaces within labels"] == 1


@pytest.mark.parametrize(
    ("lemma", "layers", "count"),
    [("go", ["gfl", "tags"], 1), ("go", ["gfl"], 0), ("_", ["gfl", "tags"], 0)],
)
def test_tweebanks_further_columns_go_with_the_last_annotation_replaced(lemma, layers, count):
    [item] = read_items(Source("file", f"1 go {lemma} V V _ 0 _".encode()), "conll")[1]
    assert len(list(lost_by_replacing(item, layers))) == count


def test_python_is_told_too(caplog):
    item = Item(Sentence("Hi"), (Annotation("own-mood", ()),))
    told = []
    parser_backend.write([item], "lines", on_left_out=told.append)
    assert (told, caplog.messages) == ([{"`own-mood` annotations": 1}], [])
    with caplog.at_level(logging.WARNING):
        parser_backend.write([item], "lines")
    assert caplog.messages == ["Left out: `own-mood` annotations (1)."]
