import shutil

import numpy as np
import pytest

from parser_backend.model.manifest import BUNDLED_MODEL, PARSER, SEGMENTER
from parser_backend.model.network import Network
from parser_backend.model.pieces import MOST_PIECES_PER_WORD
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


@pytest.mark.parametrize("name", ["network.json", "tokenizer.json", "encoder.onnx"])
@pytest.mark.parametrize("damage", [lambda path: path.unlink(), lambda path: path.write_text("[]")])
def test_a_damaged_file_is_named(tmp_path, name, damage):
    folder = shutil.copytree(BUNDLED_MODEL / SEGMENTER, tmp_path / "network")
    damage(folder / name)
    with pytest.raises(InputError, match=name):
        Network(folder)


def test_no_file_of_the_bundled_model_is_over_45_megabytes():
    assert 10e6 < max(path.stat().st_size for path in BUNDLED_MODEL.rglob("*")) <= 45e6
