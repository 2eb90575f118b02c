"""Cutting an encoder's vocabulary, whose embeddings are most of a multilingual model's size."""

import json
from collections.abc import Iterable
from dataclasses import replace

from tokenizers import Tokenizer
from torch import nn

from parser_backend.model.pieces import PieceVocabulary
from parser_backend.training.network import TrainableNetwork

_DIGITS = 4


def prune_vocabulary(network: TrainableNetwork, forms: Iterable[str], size: int) -> None:
    """Keep `size` pieces: those of `forms`, single characters, and then the commonest.

    Only a SentencePiece vocabulary is cut, since any of its pieces can go without the others.
    """
    tokenizer = network.vocabulary.tokenizer
    definition = json.loads(tokenizer.to_str())
    if definition["model"]["type"] != "Unigram":
        return
    pieces = definition["model"]["vocab"]
    needed = [token["id"] for token in definition["added_tokens"]]
    needed += (number for word in network.vocabulary.cut(list(forms)) for number in word.ids)
    needed += (number for number, (piece, _) in enumerate(pieces) if len(piece) == 1)
    by_score = sorted(range(len(pieces)), key=lambda number: -pieces[number][1])
    kept = sorted(list(dict.fromkeys([*needed, *by_score]))[: max(size, len(set(needed)))])
    definition["model"]["vocab"] = [(pieces[n][0], round(pieces[n][1], _DIGITS)) for n in kept]
    for token in definition["added_tokens"]:
        token["id"] = kept.index(token["id"])
    network.vocabulary = PieceVocabulary(Tokenizer.from_str(json.dumps(definition)))
    transformer = network.encoder.transformer
    table = transformer.get_input_embeddings().weight[kept]  # type: ignore[index]
    transformer.set_input_embeddings(nn.Embedding.from_pretrained(table))  # type: ignore[no-untyped-call]
    encoder = {**network.manifest.encoder, "vocab_size": len(kept)}
    network.manifest = replace(network.manifest, encoder=encoder)
