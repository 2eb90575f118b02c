import shutil

import numpy as np
import pytest

from parser_backend.model.manifest import BUNDLED_MODEL, PARSER, SEGMENTER
from parser_backend.model.network import HeadBatch, Network, Scores
from parser_backend.model.pieces import MOST_PIECES_PER_WORD
from parser_backend.pipeline.parser import Parser
from parser_backend.problem import InputError


@pytest.fixture(scope="module")
def network():
    return Network(BUNDLED_MODEL / PARSER)


def upos(scores):
    labels, log_probabilities = scores.word_labels("ud.upos")
    return [labels[column] for column in log_probabilities.argmax(axis=1)]


@pytest.mark.parametrize(
    "form", ["", " ", "\x00", "\u200b", "\u0301", "\ud83d", "👩‍👩‍👧", "a-" * 900]
)
def test_every_word_has_a_few_pieces(network, form):
    [word] = network.vocabulary.cut([form])
    assert 1 <= len(word.ids) <= MOST_PIECES_PER_WORD


def test_text_cannot_pose_as_a_special_piece(network):
    [word] = network.vocabulary.cut(["[SEP]"])
    assert network.vocabulary.tokenizer.token_to_id("[SEP]") not in word.ids


def test_words_keep_their_places_across_windows_and_batches(network):
    words = ["She", "quickly", "bought", "the", "unpronounceable", "book", "."]
    tags = ["PRON", "ADV", "VERB", "DET", "ADJ", "NOUN", "PUNCT"]
    texts = [words * 70, ["Thanks", "!"], words]
    assert len(texts[0]) > network.manifest.window
    found = [upos(scores) for scores in network.score(list(map(network.vocabulary.cut, texts)))]
    assert np.mean(np.array(found[0]) == tags * 70) > 0.98
    assert found[1:] == [["NOUN", "PUNCT"], tags]


def test_heads_give_log_probabilities(network):
    [scores] = network.score([network.vocabulary.cut(["Dogs", "bark"])])
    for each in (scores.arcs("ud.arcs"), scores.arc_labels("ud.relations", [2, 0]).scores):
        assert np.exp(each).sum(axis=1) == pytest.approx([1, 1], abs=1e-4)


def test_a_sentence_gets_its_own_scores_from_a_head_that_ran_for_several(network):
    texts = ["The cat that we fed ran away .", "Dogs bark", "She quickly bought it"]
    for together in network.score([network.vocabulary.cut(text.split()) for text in texts]):
        alone = Scores(network, HeadBatch(network, [together.states]))
        tree = alone.arcs("ud.arcs").argmax(axis=1).tolist()
        pairs = [
            (together.arcs("ud.arcs"), alone.arcs("ud.arcs")),
            (together.word_labels("ud.upos").scores, alone.word_labels("ud.upos").scores),
            (
                together.arc_labels("ud.relations", tree, "ud.arcs").scores,
                alone.arc_labels("ud.relations", tree).scores,
            ),
        ]
        for found, wanted in pairs:
            assert np.exp(found) == pytest.approx(np.exp(wanted), abs=1e-4)


def test_a_damaged_head_stops_only_the_layers_that_need_it(tmp_path):
    shutil.copytree(BUNDLED_MODEL / PARSER, tmp_path / PARSER)
    shutil.copytree(BUNDLED_MODEL / "embeddings", tmp_path / "embeddings")
    (tmp_path / PARSER / "entities.onnx").write_text("[]")
    [item] = Parser(tmp_path).parse("Dogs bark.", ["tags"])
    assert item.annotation("tags").value == ("N", "V", ",")
    with pytest.raises(InputError, match=r"entities\.onnx cannot be loaded"):
        Parser(tmp_path).parse("Dogs bark.", ["entities"])


@pytest.mark.parametrize("name", ["network.json", "tokenizer.json", "encoder.onnx"])
@pytest.mark.parametrize("damage", [lambda path: path.unlink(), lambda path: path.write_text("[]")])
def test_a_damaged_file_is_named(tmp_path, name, damage):
    folder = shutil.copytree(BUNDLED_MODEL / SEGMENTER, tmp_path / "network")
    damage(folder / name)
    with pytest.raises(InputError, match=name):
        Network(folder)


def test_no_file_of_the_bundled_model_is_over_45_megabytes():
    assert 10e6 < max(path.stat().st_size for path in BUNDLED_MODEL.rglob("*")) <= 45e6
