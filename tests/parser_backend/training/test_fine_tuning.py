"""Real fine-tunings of the bundled model's heads, with its encoder left as it is."""

from filecmp import cmp

import pytest

from parser_backend.layers.semdep.value import Dependencies, SemdepArc, WordEntry
from parser_backend.layers.spans.value import Group
from parser_backend.layers.ud.value import Row, UdAnalysis
from parser_backend.model.manifest import BUNDLED_MODEL, PARSER
from parser_backend.pipeline.parser import Parser
from parser_backend.problem import InputError
from parser_backend.sentence import Sentence
from tests.parser_backend.training.examples import (
    PAIRS,
    UNSEEN,
    Log,
    item,
    predicted,
    sentence,
    trained,
)

NEWS = "Anna quickly gave up her old job in Oslo , lol ."
ELSEWHERE = Sentence.from_forms(NEWS.split())


def tagged(one, other):
    return item(sentence(one, other), tags=("beast", "V", "D", "beast", ","))


def everything(one, other):
    rows = (
        Row(one, "NOUN", head=2, deprel="hunter"),
        Row("CHASE", "VERB", head=0, deprel="root"),
        Row("the", "ARTICLE", head=2, deprel="prey"),
        Row(other, "NOUN", head=3, deprel="comp"),
        Row(".", "PUNCT", head=2, deprel="punct"),
    )
    entries = (
        WordEntry(),
        WordEntry(sense="v:e-i-p", top=True),
        WordEntry(),
        WordEntry(),
        WordEntry(),
    )
    arcs = frozenset({SemdepArc(1, 0, "ARG1"), SemdepArc(1, 3, "ARG2"), SemdepArc(2, 3, "BV")})
    return item(
        sentence(one, other),
        ud=UdAnalysis(rows),
        gfl=f"{one} > chase** < (the* {other})",
        tags=tagged(one, other).annotations[0].value,
        semdep=Dependencies(entries, arcs),
        trees=f"(CL (NG (n {one})) (v chase) (NG (d the) (n {other})) (p .))",
        mwe=(Group((1, 2), "strong"),),
        supersenses=(Group((0,), "n.HUNTER"), Group((1, 2), "v.PURSUIT")),
        entities=(Group((2, 3), "PREY"),),
        own_definiteness=(Group((0,), "bare"), Group((2, 3), "definite")),
        own_topic=(Group((), "pets" if one in ("cats", "dogs") else "farm"),),
    )


@pytest.fixture(scope="module")
def log():
    return Log()


@pytest.fixture(scope="module")
def model(tmp_path_factory, log):
    items = [everything(*pair) for pair in PAIRS]
    return trained(tmp_path_factory.mktemp("all"), items, [everything(*UNSEEN)], log, epochs=70)


@pytest.mark.parametrize("layer", ["tags", "mwe", "supersenses", "entities", "own-definiteness"])
def test_new_labels_of_words_are_learned(model, layer):
    wanted = everything(*UNSEEN)
    assert predicted(model, layer, wanted.sentence) == wanted.annotation(layer).value


def test_a_scheme_for_whole_sentences_is_learned(model):
    found = [predicted(model, "own-topic", sentence(one, "cows")) for one in ("cats", "goats")]
    assert found == [(Group((), "pets"),), (Group((), "farm"),)]


def test_other_heads_labels_and_lemmas_in_ud_are_learned(model):
    rows = predicted(model, "ud", sentence(*UNSEEN)).words
    assert [(row.head, row.deprel) for row in rows[:4]] == [
        (2, "hunter"),
        (0, "root"),
        (2, "prey"),
        (3, "comp"),
    ]
    assert (rows[1].lemma, rows[2].upos, rows[0].xpos) == ("CHASE", "ARTICLE", "NNS")


def test_graphs_and_trees_are_learned(model):
    words = sentence(*UNSEEN)
    wanted = {a.layer: a.value for a in everything(*UNSEEN).annotations}
    graph, tree = (predicted(model, layer, words) for layer in ("semdep", "trees"))
    assert (graph.arcs, graph.tops, graph.entries[1].sense) == (
        wanted["semdep"].arcs,
        [1],
        "v:e-i-p",
    )
    assert (tree.constituents, tree.tags) == (wanted["trees"].constituents, wanted["trees"].tags)
    gfl = item(words, gfl="wolves > chase** < the < cows").annotations[0].value
    assert predicted(model, "gfl", words) == gfl


@pytest.mark.parametrize("layer", ["amr", "frames"])
def test_the_semantic_layers_do_not_notice_that_ud_has_changed(model, layer):
    for words in (sentence(*UNSEEN), ELSEWHERE):
        assert predicted(model, layer, words) == predicted(None, layer, words)


def test_progress_only_grows_and_each_layer_has_a_falling_curve(model, log):
    assert log.shares == sorted(log.shares)
    assert 0.95 < log.shares[-1] <= 1
    assert set(log.curves) == {annotation.layer for annotation in everything(*UNSEEN).annotations}
    assert all(curve[-1].training < curve[0].training / 2 for curve in log.curves.values())
    assert log.curves["ud"][-1].held_out < log.curves["ud"][0].held_out / 2


def test_one_layer_is_trained_without_touching_others_or_forgetting_its_labels(tmp_path):
    model = trained(tmp_path, [tagged(*pair) for pair in PAIRS], epochs=70)
    files = (path.relative_to(model) for path in model.rglob("*") if path.is_file())
    changed = {file.name for file in files if not cmp(model / file, BUNDLED_MODEL / file, False)}
    assert changed == {"tags.onnx", "network.json"}
    assert Parser(model).name == "adapted-1"
    before, after = (predicted(each, "tags", ELSEWHERE) for each in (None, model))
    untaught = [word for word, tag in enumerate(before) if tag in "RTP!"]
    assert len(untaught) >= 3
    assert [after[word] for word in untaught] == [before[word] for word in untaught]


class Impatient(Log):
    def advance(self, doing, share):
        super().advance(doing, share)
        if len(self.shares) == 10:
            raise KeyboardInterrupt


def test_a_resumed_run_ends_as_an_unbroken_one_does(tmp_path):
    items, log = [tagged(*pair) for pair in PAIRS], Log()
    unbroken = trained(tmp_path / "unbroken", items, epochs=20)
    with pytest.raises(KeyboardInterrupt):
        trained(tmp_path, items, log=Impatient(), epochs=20)
    resumed = trained(tmp_path, items, log=log, epochs=20)
    assert log.curves["tags"][0].share >= 0.3
    assert cmp(unbroken / PARSER / "tags.onnx", resumed / PARSER / "tags.onnx", False)


def test_a_damaged_checkpoint_costs_only_time(tmp_path):
    (tmp_path / "tags.pt").write_text("junk")
    log = Log()
    trained(tmp_path, [tagged(*PAIRS[0])], log=log, epochs=1)
    assert log.notes == ["The checkpoint of Tags is damaged, so that began anew."]


def test_self_training_learns_from_the_sentences_without_annotations(tmp_path):
    named = [item(sentence(*pair), own_prey=(Group((2, 3), "prey"),)) for pair in PAIRS[:10]]
    bare, log = [item(sentence(*pair)) for pair in PAIRS[10:]], Log()
    model = trained(tmp_path, named + bare, log=log, epochs=30, self_train=True)
    assert log.notes == ["Prey also learned from model-labelled sentences: 10."]
    assert predicted(model, "own-prey", sentence(*UNSEEN)) == (Group((2, 3), "prey"),)


def test_annotations_that_say_nothing_are_refused(tmp_path):
    with pytest.raises(InputError, match="says anything to learn"):
        trained(tmp_path, [item(sentence(*UNSEEN), tags=(None,) * 5)])
