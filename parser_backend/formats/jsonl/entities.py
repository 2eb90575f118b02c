"""Named entities in other tools' records: doccano's, Prodigy's and spaCy's spans, or IOB tags."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from parser_backend.formats.iob.tags import is_named
from parser_backend.layers.spans.iob import OUTSIDE, from_tags
from parser_backend.layers.spans.value import Group, Groups, ordered
from parser_backend.problem import InputError
from parser_backend.sentence import Sentence, Token
from parser_backend.tokenising.rules import plain_tokens

_SPAN_KEYS = ("label", "labels", "entities", "ents", "spans", "annotations")
_TAG_KEYS = ("ner_tags", "ner", "tags", "labels")
_STARTS, _ENDS = ("start_offset", "start"), ("end_offset", "end")
_LABELS = ("label", "type", "entity", "tag")


class _Span(NamedTuple):
    """Offsets count code points, and `end` is past the last."""

    start: int
    end: int
    label: str


def span_keys(values: Mapping[str, Any]) -> Iterator[str]:
    """The fields that hold spans. A list of a text's categories may have the same name."""
    for key in _SPAN_KEYS:
        if isinstance(spans := values.get(key), list) and spans and all(map(_span, spans)):
            yield key


def take(
    values: dict[str, Any], sentence: Sentence, usual_keys: Collection[str]
) -> tuple[tuple[Token, ...], Groups | None]:
    """The tokens and the entities, whose field is taken from `values`. Raises InputError.

    An empty list says that there are none if other records have their spans in that field.
    """
    if values.get("answer") in ("reject", "ignore"):
        return sentence.tokens, None
    empty = (key for key in _SPAN_KEYS if key in usual_keys and values.get(key) == [])
    if key := next(span_keys(values), None) or next(empty, None):
        spans = [span for span in map(_span, values[key]) if span]
        tokens = _cut(sentence.tokens or plain_tokens(sentence.text), spans, sentence.text)
        groups = ordered(_group(span, tokens, sentence.text) for span in spans)
        if values.get("relations"):  # They name their spans by ids that the layer has no place for.
            return tokens, groups
        del values[key]
        return tokens, groups
    if key := next((k for k in _TAG_KEYS if _are_tags(values.get(k), len(sentence.tokens))), None):
        return sentence.tokens, from_tags(values.pop(key))
    return sentence.tokens, None


def _span(given: object) -> _Span | None:
    if isinstance(given, dict):
        names = (_STARTS, _ENDS, _LABELS)
        given = [next((given[key] for key in keys if key in given), None) for keys in names]
    match given:
        case [int(start), int(end), str(label) | int(label)] if str(label).strip():
            return _Span(start, end, " ".join(str(label).split()))
    return None


def _are_tags(tags: object, length: int) -> bool:
    if not isinstance(tags, list) or not 0 < len(tags) == length:
        return False
    return all(isinstance(tag, str) and (tag == OUTSIDE or is_named(tag)) for tag in tags)


def _cut(tokens: Sequence[Token], spans: Sequence[_Span], text: str) -> tuple[Token, ...]:
    """A span may end inside a token, as `Mira` does in `Mira's`."""
    edges = sorted({edge for span in spans for edge in (span.start, span.end)})
    pieces: list[Token] = []
    for token in tokens:
        inner = [edge for edge in edges if token.start < edge < token.end]
        cuts = pairwise([token.start, *inner, token.end])
        parts = (Token(text[start:end], start, end) for start, end in cuts)
        pieces += (part for part in parts if part.form.strip()) if inner else [token]
    return tuple(pieces)


def _group(span: _Span, tokens: Sequence[Token], text: str) -> Group:
    words = [
        n for n, token in enumerate(tokens) if span.start <= token.start < token.end <= span.end
    ]
    if not words or span.start < 0 or span.end > len(text):
        where = f"the span `{span.label}` from {span.start} to {span.end}"
        raise InputError(f"{where} holds no word of the text, which has {len(text)} characters")
    return Group(tuple(words), span.label)
