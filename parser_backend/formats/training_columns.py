"""An annotation as the columns that training scripts read, named as on the Hugging Face Hub."""

from collections.abc import Callable
from typing import Any, Literal, NamedTuple

from parser_backend.layers.base import Conventions, Layer
from parser_backend.layers.spans.layer import SpanLayer
from parser_backend.sentence import Sentence


class Column(NamedTuple):
    """A `class` is one of a few labels. With `by_word`, a cell lists one for each word."""

    kind: Literal["string", "int64", "class"]
    by_word: bool
    cell: Callable[[Any, Sentence], object]


def columns_of(layer: Layer[Any], conventions: Conventions) -> dict[str, Column]:
    """Tags cannot hold all that a layer can say, so `notation` is always there too.

    >>> from parser_backend.layers import get_layer
    >>> layer, sentence = get_layer("entities"), Sentence.from_forms(["To", "La", "Paz"])
    >>> value = layer.read("La Paz = LOC", sentence).value
    >>> columns_of(layer, Conventions())["ner_tags"].cell(value, sentence)
    ['O', 'B-LOC', 'I-LOC']
    """
    return {
        "id": Column("string", False, lambda _, sentence: sentence.id),
        "text": Column("string", False, lambda _, sentence: sentence.text),
        "tokens": Column("string", True, lambda _, sentence: list(sentence.words)),
        **_labels(layer, conventions),
        "notation": Column("string", False, layer.write),
    }


def _labels(layer: Layer[Any], conventions: Conventions) -> dict[str, Column]:
    if layer.name == "ud":
        return {
            "lemmas": Column("string", True, _of_rows("lemma")),
            "upos": Column("class", True, _of_rows("upos")),
            "xpos": Column("string", True, _of_rows("xpos")),
            "feats": Column("string", True, _of_rows("feats")),
            "head": Column("int64", True, _of_rows("head")),
            "deprel": Column("string", True, _of_rows("deprel")),
        }
    if layer.name == "tags":
        return {"pos_tags": Column("class", True, lambda value, _: list(value))}
    if conventions.scheme and conventions.scheme.on == "sentences":
        return {"label": Column("class", False, lambda value, _: value[0].label if value else None)}
    if isinstance(layer, SpanLayer):
        tags = Column("class", True, lambda value, s: list(layer.word_labels(value, s)))
        return {"ner_tags" if layer.name == "entities" else "tags": tags}
    return {}


def _of_rows(name: str) -> Callable[[Any, Sentence], list[object]]:
    return lambda value, _: [getattr(row, name) for row in value.words]
