import io
import tarfile
from dataclasses import replace

import pytest

from parser_backend.model.languages import MULTILINGUAL_MODEL
from parser_backend.pipeline.parser import Parser
from parser_backend.training.datasets import multilingual
from parser_backend.training.fine_tuning import recipe_for
from parser_backend.training.plan import Plan
from parser_backend.training.recipe import Recipe
from parser_backend.training.run import build, read_datasets
from tests.parser_backend.training.examples import PAIRS, trained
from tests.support.languages import conllu
from tests.support.toy_encoders import save_encoder
from tests.support.treebanks import read


def sentence(one, other, relation="obl"):
    return conllu(
        f"{one} d'ar {other}",
        f"1 {one} {one[:-1]} VERB Mood=Zzz 0 root",
        "2-3 d'ar",
        "2 da da ADP _ 4 case",
        "3 ar an DET _ 4 det",
        f"4 {other} {other[:-1]} NOUN Number=Plur 1 {relation}",
    )


TRAIN = "".join(sentence(*pair) for pair in PAIRS)
TEST = sentence(*PAIRS[0]) + sentence("wolves", "cows")


@pytest.fixture
def data(tmp_path):
    (tmp_path / multilingual.ARCHIVE).parent.mkdir()
    with tarfile.open(tmp_path / multilingual.ARCHIVE, "w:xz") as archive:
        for split, text in {"dev": TRAIN * 2, "test": TEST}.items():
            member = tarfile.TarInfo(f"Toy/br_toy-ud-{split}.conllu")
            member.size = len(text.encode())
            archive.addfile(member, io.BytesIO(text.encode()))
    return tmp_path


def analysis(parser):
    [item] = parser.parse("cows d'ar wolves", ["ud"])
    return [
        (row.lemma, row.upos, row.head, row.deprel) for row in item.annotation("ud").value.words
    ]


WANTED = [
    ("cow", "VERB", 0, "root"),
    ("da", "ADP", 4, "case"),
    ("an", "DET", 4, "det"),
    ("wolve", "NOUN", 1, "obl"),
]


def test_no_test_sentence_is_learned_from(data):
    [dataset] = read_datasets(Recipe.named("multilingual"), data, ["ud"])
    texts = {item.sentence.text for item in dataset.train}
    assert (len(texts), len(dataset.dev)) == (len(PAIRS) - 1, 1)
    assert texts.isdisjoint(item.sentence.text for item in read(TEST))


def test_the_recipe_builds_a_model_that_cuts_and_parses_its_languages(data):
    words = [" ".join(item.sentence.words) for item in read(TRAIN + TEST)]
    encoder = save_encoder(data / "encoder", words, cutting="sentencepiece")
    recipe = Recipe.named("multilingual")
    short = {"parser": {"steps": 60, "rate": 1e-2, "frozen_layers": 0}, "completion": {"steps": 2}}
    sections = {name: {**each, **short.get(name, {})} for name, each in recipe.sections.items()}
    build(replace(recipe, encoder=str(encoder), sections=sections), data, data / "model")
    assert analysis(Parser(data / "model").for_language("br")) == WANTED


@pytest.mark.parametrize(
    ("layer", "language", "tunes"),
    [("ud", "br", True), ("ud", "de", False), ("entities", "br", False)],
)
def test_the_encoder_learns_the_syntax_of_a_language_that_it_lacks(layer, language, tunes):
    assert recipe_for(Plan((layer,), language), "own-1").tune_encoder is tunes


def test_another_language_is_trained_from_the_multilingual_model_with_its_own_labels(tmp_path):
    items = read("".join(sentence(*pair, "obl:goal") for pair in PAIRS))
    model = trained(tmp_path, items, language="br", epochs=30)
    parser = Parser(model)
    assert (parser.applies_to("br"), parser.applies_to("de")) == (True, False)
    sample = read(sentence("cows", "wolves", "obl:goal"))[0]
    [parsed] = parser.annotate([replace(sample, annotations=())], ["ud"])
    assert parsed.annotation("ud").value.words == sample.annotation("ud").value.words
    assert not (MULTILINGUAL_MODEL / "parser" / "br.words.xz").exists()
