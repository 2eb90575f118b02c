"""Real trainings of an encoder: the bundled one, and toy ones of several architectures."""

import numpy as np
import pytest
import torch
from transformers import AutoModel

from parser_backend.layers.semdep.value import Dependencies, SemdepArc, WordEntry
from parser_backend.layers.spans.value import Group
from parser_backend.layers.ud.value import Row, UdAnalysis
from parser_backend.model.manifest import BUNDLED_MODEL, PARSER
from parser_backend.model.network import Network
from parser_backend.pipeline.parser import Parser
from parser_backend.problem import InputError
from parser_backend.sentence import Sentence
from parser_backend.training.export import export
from parser_backend.training.network import from_encoder
from tests.parser_backend.training.examples import (
    PAIRS,
    UNSEEN,
    Log,
    item,
    predicted,
    sentence,
    trained,
)
from tests.support.toy_encoders import save_encoder

TOWNS = ["دمشق", "حلب", "بغداد", "القاهرة"]
TEXTS = [f"{verb} أحمد {town} أمس" for verb in ("زار", "ترك") for town in TOWNS]


@pytest.mark.parametrize(
    ("kind", "cutting", "settings"),
    [
        ("xlm-roberta", "sentencepiece", {}),
        ("roberta", "bytes", {}),
        ("distilbert", "wordpiece", {"hidden_dim": 64}),
        ("mpnet", "wordpiece", {}),
        ("electra", "wordpiece", {"embedding_size": 16}),
        ("deberta-v2", "sentencepiece", {}),
    ],
)
def test_an_exported_encoder_gives_the_states_that_its_library_does(
    tmp_path, kind, cutting, settings
):
    name = save_encoder(tmp_path / "encoder", TEXTS, kind, cutting, **settings)
    export(from_encoder(name, {}, None, 254), tmp_path / "parser")
    network = Network(tmp_path / "parser")
    texts = [network.vocabulary.cut(text.split()) for text in (TEXTS[0], " ".join(TEXTS[:3]))]
    pieces = network.vocabulary.join(texts[0])
    states = AutoModel.from_pretrained(name)(torch.tensor([pieces.ids])).last_hidden_state[0]
    expected = (states[pieces.firsts] + states[pieces.lasts]).detach().numpy() / 2
    assert network.score(texts)[0].states == pytest.approx(expected, abs=0.1)


@pytest.mark.parametrize(
    ("name", "cause"), [("nowhere", "cannot be loaded"), ("t5", "is no encoder")]
)
def test_what_is_no_encoder_is_refused(tmp_path, name, cause):
    (tmp_path / "nowhere").mkdir()
    save_encoder(tmp_path / "t5", TEXTS, "t5", d_ff=8, num_decoder_layers=1)
    with pytest.raises(InputError, match=f"{name}` .*{cause}"):
        from_encoder(str(tmp_path / name), {}, None, 254)


def arabic(text):
    words = text.split()
    return item(
        Sentence.from_forms(words),
        entities=(Group((1,), "PER"), Group((2,), "LOC")),
        supersenses=(Group((0,), "v.motion"),),
        ud=UdAnalysis((Row(head=0), Row(head=1), Row(head=1), Row(head=3))),
        semdep=Dependencies(
            (WordEntry(top=True), *[WordEntry()] * 3), frozenset({SemdepArc(0, 1, "A")})
        ),
        amr="(g / go-02)",
    )


def test_a_model_for_another_language_is_made_from_an_encoder(tmp_path):
    encoder, log = save_encoder(tmp_path / "encoder", TEXTS, cutting="sentencepiece"), Log()
    items = list(map(arabic, TEXTS))
    model = trained(tmp_path, items, log=log, encoder=encoder, language="ar-SY", epochs=150)
    parser = Parser(model)
    [parsed] = parser.parse(TEXTS[0])
    assert (parser.applies_to("ar"), parser.applies_to("en"), parsed.problems) == (True, False, ())
    for layer in ("entities", "supersenses"):
        assert parsed.annotation(layer).value == items[0].annotation(layer).value
    assert [row.head for row in parsed.annotation("ud").value.words] == [0, 1, 1, 3]
    assert log.notes == ["AMR was not learned: it needs the bundled English heads."]


def test_sentences_that_the_encoder_cannot_read_at_once_are_refused(tmp_path):
    encoder = save_encoder(tmp_path / "encoder", TEXTS, max_position_embeddings=24)
    long = item(Sentence.from_forms(TOWNS * 6), entities=())
    with pytest.raises(InputError, match="more than 20 word pieces"):
        trained(tmp_path, [long], encoder=encoder, language="ar")


def test_the_english_model_is_not_tuned_on_another_language(tmp_path):
    with pytest.raises(InputError, match=r"not for the corpus's language, `ar`"):
        trained(tmp_path, [arabic(TEXTS[0])], language="ar", start=str(BUNDLED_MODEL))


def test_a_tuned_encoder_learns_and_still_serves_the_other_layers(tmp_path):
    items = [item(sentence(*pair), own_prey=(Group((2, 3), "prey"),)) for pair in PAIRS * 3]
    model = trained(tmp_path, items, tune_encoder=True, epochs=4)
    assert predicted(model, "own-prey", sentence(*UNSEEN)) == (Group((2, 3), "prey"),)
    words = Sentence.from_forms(["The", "old", "captain", "left", "Oslo", "on", "Monday", "."])
    old, new = (Network(folder / PARSER) for folder in (BUNDLED_MODEL, model))
    assert new.fingerprint != old.fingerprint == new.foundation.fingerprint
    before, after = (x.score([x.vocabulary.cut(words.words)])[0].states for x in (old, new))
    assert np.linalg.norm(after - before) < 0.25 * np.linalg.norm(before)
    heads = [[row.head for row in predicted(x, "ud", words).words] for x in (None, model)]
    assert heads[0] == heads[1]
    assert predicted(model, "amr", words) == predicted(None, "amr", words)
