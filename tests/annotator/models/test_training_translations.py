"""`annotator train` on a translation that has only projected annotations, with the real models."""

import pytest

from annotator.corpus.splits import Splits
from annotator.models.training_data import TrainingData, TrainingSentence
from parser_backend.item import Annotation, Item
from parser_backend.layers import get_layer
from parser_backend.links import Link, Translation, WordTree
from parser_backend.pipeline.parser import Parser
from parser_backend.pivot.dictionary import count_phrases
from parser_backend.pivot.word_order import english_order, learn_moves
from parser_backend.sentence import Sentence
from parser_backend.training.fine_tuning import fine_tune
from parser_backend.training.plan import Plan
from tests.annotator.models.test_training_command import run
from tests.support.parallel import SEMBANK
from tests.support.parallel import Translation as FrenchCorpus

NOUNS = {"baker": "boulanger", "sailor": "marin", "doctor": "médecin", "farmer": "fermier"}
VERBS = {"buys": "achète", "sells": "vend", "paints": "peint"}
PAIRS = [
    (f"The {noun} {verb} a horse .", f"Le {nom} {verbe} un cheval .")
    for noun, nom in NOUNS.items()
    for verb, verbe in VERBS.items()
]


def test_a_parallel_text_alone_gives_a_parser_from_french_to_english_amr_and_frames():
    for name, language, side in (("English", "en", 0), ("French", "fr", 1)):
        text = "".join(f"{pair[side]}\n" for pair in PAIRS)
        layers = "amr,frames" if language == "en" else "ud"
        options = ("--from", "tokens", "--language", language, "--layers", layers)
        assert run("import", name, "-", *options, input=text).exit_code == 0
    assert (
        run(
            "link", "French", "--source", "English", "--by", "line", "--layers", "amr,frames"
        ).exit_code
        == 0
    )
    done = run("train", "--corpus", "French", "--epochs", 1, "--threads", 1)
    assert done.exit_code == 0, done.stderr
    assert "projected, and so model-labelled" in done.stderr
    options = ("--model", "french-1", "--layers", "amr,frames", "--to", "jsonl")
    parsed = run("parse", "-", *options, input="Le marin vend la maison.").stdout
    # The house is in no training sentence.
    for part in ("sell-01~e.2", ":ARG1 (h / house~e.4)", "Commerce_sell", '"french-1"'):
        assert part in parsed


def test_a_sembank_without_a_source_trains_too_and_a_later_training_keeps_the_parser(tmp_path):
    sentence = Sentence.from_forms(["Le", "chat", "dort", "."])
    value = get_layer("amr").read("(s / sleep-01~e.2 :ARG0 (c / cat~e.1))", sentence).require()
    items = [Item(sentence, (Annotation("amr", value),))]
    first, learned = fine_tune(Plan(("amr",), "fr", epochs=1), items, [], tmp_path / "first")
    assert learned == ["amr"]
    trees = list(Parser(first).annotate([Item(sentence)], ["ud"]))
    second, _ = fine_tune(Plan(("ud",), "fr", str(first), epochs=1), trees, [], tmp_path / "second")
    [parsed] = Parser(second).parse("La maison brûle.", ["amr"])
    assert "house" in [node.concept for node in parsed.annotation("amr").value.instances.values()]
    assert list(Parser(second).annotate(items, ["amr"], keep=True)) == items


def test_a_finished_annotation_takes_the_place_of_the_projected_one(project):
    project.add(SEMBANK, "sembank.amr")
    french = FrenchCorpus(project)
    french.link()
    french.tab("amr", 0).done("(n / nap-01)")
    with project.store.reading() as session:
        data = TrainingData.gather(session, Splits.of(session, french.corpus), ["amr"])
    found = {entry.text: entry for entry in (*data.train, *data.dev)}
    cat, dog = found["Le chat dort ."], found["Le chien aboie ."]
    assert (cat.final, cat.projected) == ({"amr": "(n / nap-01)"}, ())
    assert ("bark-01" in dog.final["amr"], dog.projected) == (True, ("amr",))
    assert dog.source[0] == ("The", "dog", "barks", ".")


@pytest.mark.parametrize(("projected", "scored"), [((), ["b"]), (("amr",), ["a", "b"])])
def test_projections_are_scored_against_only_where_dev_has_nothing_else(projected, scored):
    carried = TrainingSentence("a", (), "", {"amr": ""}, projected=("amr",))
    other = TrainingSentence("b", (), "", {"amr": ""}, projected=projected)
    assert [entry.text for entry in TrainingData.of([], [carried, other]).dev] == scored


def test_word_order_and_phrases_are_learned_from_links():
    english, turkish = (
        Sentence.from_forms(x.split()) for x in ("I saw the cat", "Ben kediyi gördüm")
    )
    tree = WordTree(("PRON", "NOUN", "VERB"), (2, 2, 2), ("nsubj", "obj", "root"))
    links = (Link(0, 0), Link(0, 2, 0.6), Link(1, 2), Link(2, 1), Link(3, 1))
    pairs = [Translation(english, turkish, links, tree)] * 5
    assert english_order(tree, learn_moves(pairs)) == [0, 2, 1]
    assert english_order(tree, learn_moves(pairs[:2])) == [0, 1, 2]
    assert count_phrases(pairs[:1]) == {
        "ben": {"I": 1},
        "kediyi": {"the cat": 1},
        "gördüm": {"saw": 1},
    }
