import numpy as np
import onnxruntime
import pytest

from parser_backend.item import Item
from parser_backend.layers import get_layer
from parser_backend.model import session
from parser_backend.model.lockstep import batched, in_lockstep
from parser_backend.model.manifest import BUNDLED_MODEL, EMBEDDINGS, ENCODER, SEGMENTER, graph_path
from parser_backend.model.network import Network
from parser_backend.model.pieces import encoder_inputs
from parser_backend.model.rewriting import rewritten
from parser_backend.pipeline.parser import Parser
from parser_backend.sentence import Sentence

TEXTS = {
    "en": [
        "Thanks !",
        "Dogs bark .",
        "Cats swim .",
        "She gave up her seat to the old man .",
        "He put off his trip to the new town .",
        "Maria Holm , the mayor of Oslo , said on Monday that taxes would not rise in 2031 .",
        "lol i cant believe u ate all 12 of them #hungry",
        "The report that the board had asked for was late , and nobody who read it liked it .",
        "Buy bread , milk and eggs .",
    ],
    "de": [
        "Danke !",
        "Die Katze schläft .",
        "Der Hund bellt .",
        "Sie hat ihm das Buch gestern in der Stadt gegeben .",
    ],
}
PARSER = Parser(threads=1)


@pytest.mark.parametrize("language", TEXTS)
def test_a_prediction_is_the_same_in_a_batch_as_at_a_keystroke(language):
    parser = PARSER.for_language(language)
    items = [Item(Sentence.from_forms(text.split())) for text in TEXTS[language]]
    layers = [layer for layer in parser.usual_layers if layer != "coref"]
    for item in parser.annotate(items, layers):
        assert not item.problems
        for layer in layers:
            alone = get_layer(layer).predict(parser.scores(item.sentence), item.sentence, None)
            together = item.annotation(layer)
            assert together.value == alone.value
            found, wanted = (
                {slot: guess.probability for slot, guess in each.guesses.items()}
                for each in (together, alone)
            )
            assert found == pytest.approx(wanted, abs=0.005)


def test_the_encoder_gives_the_same_bits_in_any_batch():
    network = Network(BUNDLED_MODEL / SEGMENTER)
    texts = [network.vocabulary.cut(text.split()) for text in TEXTS["en"]]
    for text, together in zip(texts, network.score(texts), strict=True):
        assert np.array_equal(together.states, network.score([text])[0].states)


def test_each_head_runs_once_for_sentences_of_one_shape(monkeypatch):
    calls, run = [], session.Session.run
    monkeypatch.setattr(session.Session, "run", lambda s, x: calls.append(s) or run(s, x))
    items = [Item(Sentence.from_forms(TEXTS["en"][3].split()))] * 8
    counts = []
    for some in items[:1], items:
        calls.clear()
        list(PARSER.annotate(some, ["gfl", "ud", "frames", "amr"]))
        counts.append(len(calls))
    assert counts[0] == counts[1] > 20


def test_a_rewritten_graph_is_nearer_to_floats_than_the_file_is():
    network = Network(BUNDLED_MODEL / SEGMENTER)
    vocabulary, path = network.vocabulary, graph_path(network.folder, ENCODER)
    inputs = encoder_inputs([vocabulary.join(vocabulary.cut(TEXTS["en"][5].split()))])
    floats, by_row, by_batch = (
        onnxruntime.InferenceSession(model).run(None, inputs | {EMBEDDINGS: network.embeddings})[0]
        for model in (rewritten(path, in_floats=True), rewritten(path), path)
    )
    errors = [np.abs(each - floats).mean() / np.abs(floats).mean() for each in (by_row, by_batch)]
    assert 0 < errors[0] < errors[1] < 0.1


@pytest.mark.filterwarnings("ignore:Specified provider")
def test_the_package_for_gpus_still_parses_on_a_machine_without_one(monkeypatch):
    usual = Network(BUNDLED_MODEL / SEGMENTER)
    monkeypatch.setattr(session, "has_gpu", lambda: True)
    text = [usual.vocabulary.cut(["Dogs", "bark"])]
    [found], [wanted] = Network(BUNDLED_MODEL / SEGMENTER).score(text), usual.score(text)
    assert np.array_equal(found.states, wanted.states)


def test_a_failure_ends_the_tasks_that_wait():
    ended = []

    def work(number):
        try:
            return batched(list, 1 / number)
        finally:
            ended.append(number)

    with pytest.raises(ZeroDivisionError):
        in_lockstep(work, [1, 2, 0, 3])
    assert sorted(ended) == [0, 1, 2]
