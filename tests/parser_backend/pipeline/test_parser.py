import subprocess
import sys
from itertools import count, islice

import pytest

from benchmarks.accuracy import validator_errors
from parser_backend.item import Annotation, Item
from parser_backend.layers import get_layer
from parser_backend.layers.base import Conventions
from parser_backend.pipeline.parser import Parser
from parser_backend.pipeline.stages import LONGEST_SENTENCE
from parser_backend.problem import InputError, has_errors
from parser_backend.sentence import Sentence

PARSER = Parser()
ODD_TEXTS = [
    "!",
    "? ? ?",
    "👩‍👩‍👧 🇩🇰🇩🇰",
    "a\x00b \x07 \u200b \u0301",
    "Tabs\tand no-break\xa0spaces\u2003here",
    "_ __ # | = 1-2",
    "[SEP] [MASK] <s>",
    "İSTANBUL ǅ ß cafe\u0301s",
    "שלום עולם 你好",
    "x" * 3000,
]


def item(text, *annotations):
    return Item(Sentence.from_forms(text.split()), annotations)


def python(program):
    run = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=True
    )
    return run.stdout.strip()


@pytest.mark.parametrize("style", ["ud", "tweet"])
def test_odd_text_gets_sound_annotations(style):
    items = PARSER.parse("\n\n".join(ODD_TEXTS), PARSER.layers, style=style)
    assert len(items) >= len(ODD_TEXTS)
    for each in items:
        assert not each.problems
        assert [annotation.layer for annotation in each.annotations] == list(PARSER.layers)
        for annotation in each.annotations:
            layer = get_layer(annotation.layer)
            assert not has_errors(layer.check(annotation.value, each.sentence, Conventions()))
    assert validator_errors(items, level=2) == []


@pytest.mark.parametrize("name", ["ud", "gfl", "tags"])
def test_each_decision_has_a_probability_and_the_model_as_author(name):
    [parsed] = PARSER.parse("Kim and I didn't pick up the keys in New York :(", [name])
    annotation = parsed.annotation(name)
    assert (annotation.author, annotation.predicted) == (PARSER.name, True)
    graph = get_layer(name).graph(annotation.value, parsed.sentence)
    decisions = {
        slot: value
        for slot, value in graph.decisions().items()
        if not slot.endswith((".misc", ".deps")) and ".coordinator:" not in slot
    }
    assert decisions
    for slot, value in decisions.items():
        probability, candidates = annotation.guesses[slot]
        assert 0 < probability <= 1
        assert (value, probability) in candidates
        assert list(candidates) == sorted(candidates, key=lambda each: -each[1])


def test_a_prediction_replaces_its_own_layer_only():
    tags = Annotation("tags", ("!", "!"), author="kim")
    old = [Annotation("ud", None, "broken"), Annotation("ud", None, "also broken"), tags]
    [parsed] = PARSER.annotate([item("Dogs bark", *old)], ["ud"])
    assert [(a.layer, a.author) for a in parsed.annotations] == [
        ("tags", "kim"),
        ("ud", PARSER.name),
    ]


def test_keep_completes_tags_and_leaves_a_whole_annotation_as_it_is():
    whole = Annotation("tags", ("!", "!"), author="kim")
    items = [item("Dogs bark", Annotation("tags", (None, "!"))), item("Dogs bark", whole)]
    completed, untouched = (
        each.annotation("tags") for each in PARSER.annotate(items, ["tags"], True)
    )
    assert (completed.value, list(completed.guesses)) == (("N", "!"), ["w0.tag"])
    assert untouched is whole


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        (item(""), "it has no tokens"),
        (item("a " * (LONGEST_SENTENCE + 1)), "so split it"),
        (item("Hi", Annotation("tags", None, "?")), "cannot be read"),
        (item("Hi there", Annotation("tags", ("!",))), "on the layer `tags`"),
    ],
)
def test_a_failure_costs_only_its_own_sentence(bad, cause):
    items = [item("I slept"), bad, item("the old house")]
    before, failed, after = PARSER.annotate(items, ["tags"], keep=True)
    assert before.annotation("tags").value == ("O", "V")
    assert after.annotation("tags").value == ("D", "A", "N")
    assert failed.annotations == bad.annotations
    assert [cause in problem.message for problem in failed.problems] == [True]


@pytest.mark.parametrize("threads", [1, 3])
def test_an_endless_stream_comes_back_in_order(threads):
    items = (item(f"{number}") for number in count())
    parsed = islice(Parser(threads=threads).annotate(items, ["tags"]), 900)
    assert [each.sentence.text for each in parsed] == [f"{number}" for number in range(900)]


def test_a_long_sentence_is_parsed_without_torch_in_little_memory():
    program = """
import pathlib, sys
from parser_backend.item import Item
from parser_backend.pipeline.parser import Parser
from parser_backend.sentence import Sentence
parser = Parser()
text = "the old dog chased a cat , and " * 62 + "Kim gave up ."
[item] = parser.annotate(parser.segment([Item(Sentence(text))]), parser.layers)
assert len(item.sentence.words) == 500 and not item.problems
assert all(annotation.guesses for annotation in item.annotations)
assert "torch" not in sys.modules
print(pathlib.Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
"""
    if sys.platform != "linux":
        pytest.skip("peak memory is read from /proc")
    assert int(python(program)) < 500_000


def test_a_parser_loads_nothing_until_it_parses():
    program = """
import sys
from parser_backend.pipeline.parser import Parser
print("ud" in Parser().layers, "onnxruntime" in sys.modules)
"""
    assert python(program) == "True False"


def test_parsing_and_checking_load_no_solver_and_each_table_once():
    program = """
import sys
from parser_backend import Parser, get_layer
from parser_backend.layers.base import Conventions
from parser_backend.layers.frames.inventory import bundled_lexicons
from parser_backend.layers.frames.prediction.knowledge import Knowledge
parser = Parser()
[item] = parser.parse("The old captain did not want to leave Oslo on Monday.")
for each in item.annotations:
    get_layer(each.layer).check(each.value, item.sentence, Conventions())
amr, frames = map(parser.scores(item.sentence).layer_heads, ["amr", "frames"])
lexicon = frames.load(Knowledge.read).repertoire.lexicons["framenet"]
print({"scipy", "networkx"} & {*sys.modules})
print(amr.vectors is frames.vectors, lexicon is bundled_lexicons()["framenet"])
"""
    assert python(program) == "set()\nTrue True"


def test_an_unknown_layer_and_a_missing_model_are_named(tmp_path):
    with pytest.raises(InputError, match="no layer `own-mood`: choose from gfl, ud, "):
        PARSER.annotate([], ["own-mood"])
    with pytest.raises(InputError, match=r"network\.json.*annotator train"):
        Parser(tmp_path).parse("Hi")


def test_a_sentences_scores_are_remembered_by_its_words():
    spaced, tight = (Sentence.from_forms(["Hi", "!"], text) for text in ("Hi !", "Hi!"))
    assert PARSER.scores(spaced) is PARSER.scores(tight)
    assert PARSER.scores(spaced) is not PARSER.scores(Sentence.from_forms(["Hi"]))
    with pytest.raises(InputError, match="no tokens"):
        PARSER.scores(Sentence(""))


def test_options_choose_what_is_predicted_and_none_leaves_everything_in():
    def inventories(options):
        [parsed] = PARSER.annotate([item("Kim bought a car")], ["frames"], options=options)
        return {instance.inventory for instance in parsed.annotation("frames").value.instances}

    assert inventories({"frames.inventory": "propbank"}) == {"propbank"}
    assert inventories(None) == {"framenet", "propbank"}


def test_blank_text_has_no_sentences():
    assert PARSER.parse(" \n\n") == []
