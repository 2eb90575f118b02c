"""A tiny encoder learns graphs from SDP files, as those who hold the licensed data teach theirs."""

import shutil
from itertools import permutations

import pytest

from parser_backend import Item, Parser, get_layer
from parser_backend.item import Annotation
from parser_backend.layers.base import Edit
from parser_backend.model.manifest import PARSER
from tests.parser_backend.training.test_run import NOUNS, VERBS, run, workshop  # noqa: F401
from tests.support.framebanks import sentence_of, write
from tests.support.structures import Correction

LAYER = get_layer("semdep")
GRAPH = "{1} top ARG1: {0} and: {2} sense=v:{1}\n{2} ARG1: {0} sense=v:{2}"


def sdp(nouns):
    items = []
    for words in ((noun, *verbs, ".") for noun in nouns for verbs in permutations(VERBS, 2)):
        sentence = sentence_of(" ".join(words))
        value = LAYER.read(GRAPH.format(*words), sentence).require()
        items.append(Item(sentence, (Annotation("semdep", value),)))
    return write(items, "sdp")[0]


@pytest.fixture(scope="module")
def taught(workshop, tmp_path_factory):  # noqa: F811
    folder = shutil.copytree(workshop, tmp_path_factory.mktemp("sdp") / "corpora")
    recipe = folder / "recipe.toml"
    recipe.write_text(
        recipe.read_text()
        .replace("'english'", "'english', 'sdp'")
        .replace("'ud'", "'ud', 'semdep'")
    )
    assert "train.sdp is missing" in run(folder, folder / "model", "--only", PARSER).output
    (folder / "sdp").mkdir()
    (folder / "sdp" / "train.sdp").write_text(sdp(NOUNS[:3]))
    (folder / "sdp" / "dev.sdp").write_text(sdp(NOUNS[3:]))
    assert run(folder, folder / "model", "--only", PARSER).exit_code == 0
    return Parser(folder / "model")


def said(value, sentence):
    entries = tuple(entry._replace(lemma="", pos="") for entry in value.entries)
    return LAYER.write(type(value)(entries, value.arcs), sentence)


def test_it_predicts_shared_arguments_a_top_senses_and_singletons(taught):
    sentence = sentence_of("dogs sing run .")
    [item] = taught.annotate([Item(sentence)], ["semdep"])
    annotation = item.annotation("semdep")
    assert said(annotation.value, sentence) == GRAPH.format(*sentence.words)
    assert all(annotation.guesses[slot].probability > 0.5 for slot in ("w1.top", "w0.head:w2"))


def test_a_persons_arc_uses_up_a_deterministic_label(taught):
    correction = Correction(taught, LAYER, "dogs sing run .")
    correction.make(Edit("attach", ("w3", "w1"), value="ARG1"))
    arcs = correction.value.arcs
    assert {arc.ends for arc in arcs if arc.label == "ARG1"} == {(1, 3), (2, 0)}


def test_a_rejected_top_gives_way_to_another(taught):
    correction = Correction(taught, LAYER, "dogs sing run .")
    correction.make(Edit("remove-edge", ("root", "w1")))
    assert len(set(correction.value.tops) - {1}) == len(correction.value.tops) == 1
