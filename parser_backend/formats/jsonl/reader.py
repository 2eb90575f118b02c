"""Read JSON lines, or a JSON list of records.

An entity's span is a triple, or an object with a start, an end and a label. An empty list means no
entities. The text is tokenised by rule, and also split at the ends of the spans. If the offsets fit
the text only in NFC or NFD, the text is read in that form, with a warning.
"""

import re
import unicodedata
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import partial
from itertools import chain, islice, pairwise
from typing import Any, NamedTuple

from parser_backend.formats.columns import TEXT_NAMES, choose_text_column, find_column
from parser_backend.formats.iob import is_named
from parser_backend.formats.json_records import JsonRecord, items_of, read_records, unwrapped
from parser_backend.formats.jsonl.records import MARK, from_record, is_form
from parser_backend.formats.source import Source
from parser_backend.item import Annotation, Item
from parser_backend.layers.spans.value import OUTSIDE, Group, Groups, from_tags, ordered
from parser_backend.problem import InputError, Problem
from parser_backend.sentence import Field, Sentence, Token
from parser_backend.tokenising.rules import plain_tokens

# Named entities in other tools' records: doccano's, Prodigy's and spaCy's spans, or IOB tags.


_SPAN_KEYS = ("label", "labels", "entities", "ents", "spans", "annotations")
_TAG_KEYS = ("ner_tags", "ner", "tags", "labels")
_STARTS, _ENDS = ("start_offset", "start"), ("end_offset", "end")
_LABELS = ("label", "type", "entity", "tag")
_RENORMALISED = "the offsets fit this text only in another of Unicode's forms, so it is read so"


class _Span(NamedTuple):
    """A labelled span of the text. Offsets count code points, and `end` is exclusive."""

    start: int
    end: int
    label: str


def _span_keys(values: Mapping[str, Any]) -> Iterator[str]:
    """The fields that hold spans. A list of a text's categories may have the same name."""
    for key in _SPAN_KEYS:
        if isinstance(spans := values.get(key), list) and spans and all(map(_span, spans)):
            yield key


def _take(
    values: dict[str, Any], sentence: Sentence, usual_keys: Collection[str]
) -> tuple[tuple[Token, ...], Groups | None]:
    """The tokens and the entities, whose field is taken from `values`. Raises InputError.

    An empty list says that there are none if other records have their spans in that field.
    """
    if values.get("answer") in ("reject", "ignore"):
        return sentence.tokens, None
    empty = (key for key in _SPAN_KEYS if key in usual_keys and values.get(key) == [])
    if key := next(_span_keys(values), None) or next(empty, None):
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


def _fitting_text(values: Mapping[str, Any], text: str) -> str:
    """The text in the Unicode form whose words best fit the offsets of the record's spans.

    Editors compose and decompose accents, and leave the offsets as they were.
    """
    key = next(_span_keys(values), None)
    if key is None or text.isascii():
        return text
    spans = [span for span in map(_span, values[key]) if span]

    def misfits(form: str) -> int:
        tokens = plain_tokens(form)
        starts, ends = {token.start for token in tokens}, {token.end for token in tokens}
        return sum((span.start not in starts) + (span.end not in ends) for span in spans)

    normal = (unicodedata.normalize("NFC", text), unicodedata.normalize("NFD", text))
    return min(dict.fromkeys((text, *normal)), key=misfits)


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
    """Split the tokens at the edges of spans, as for `Mira` in `Mira's`."""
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


_RECORD_START = re.compile(r'\s*(\[\s*)?\{\s*"[^"]*"\s*:')


def sniff(opening: list[str]) -> float:
    lines = [line for line in opening if unwrapped(line)]
    if any(line.startswith(f'{{"{MARK}":') for line in lines):
        return 1.0
    records = sum(bool(_RECORD_START.match(line)) for line in lines)
    return 0.75 if records > len(lines) / 4 or _RECORD_START.match("".join(lines[:3])) else 0.0


def read(source: Source) -> Iterator[Item | Problem]:
    records = read_records(source)
    opening = list(islice(records, 200))
    foreign = [r.values for r in opening if isinstance(r, JsonRecord) and MARK not in r.values]
    sample = [_with_text(values) for values in foreign]
    usual = [choose_text_column(sample, source.text_column, source.name)] if any(sample) else []
    wanted = [source.text_column] if source.text_column else [*usual, *TEXT_NAMES]
    span_keys = {key for values in foreign for key in _span_keys(values)}
    yield from items_of(chain(opening, records), partial(_item, wanted, span_keys))


def _with_text(values: dict[str, Any]) -> dict[str, Any]:
    """Give a record that has only tokens a text made of them."""
    forms = values.get("tokens")
    if find_column(values, TEXT_NAMES) or not isinstance(forms, list):
        return values
    return {"text": " ".join(forms), **values} if forms and all(map(is_form, forms)) else values


def _item(wanted: list[str], span_keys: set[str], values: dict[str, Any]) -> Item:
    if MARK in values:
        return from_record(values)
    values = values if find_column(values, wanted) else _with_text(values)
    key = find_column(values, wanted)
    text = values.pop(key) if key else None
    if not isinstance(text, str) or not text.strip():
        raise InputError(f"this record has no text under `{key or wanted[0]}`")
    key = find_column((k for k, value in values.items() if _as_id(value)), ["id", "sent_id"])
    id = _as_id(values.pop(key)) if key else ""
    problems: tuple[Problem, ...] = ()
    if forms := _forms(values.get("tokens"), text):
        del values["tokens"]
    elif (fitting := _fitting_text(values, text)) != text:
        text, problems = fitting, (Problem("warning", _RENORMALISED),)
    tokens, names = _take(values, Sentence.from_forms(forms, text), span_keys)
    metadata = tuple(Field(key, value) for key, value in values.items())
    annotations = () if names is None else (Annotation("entities", names),)
    return Item(
        Sentence(text, tokens, id or None, metadata, "jsonl"), annotations, problems=problems
    )


def _as_id(value: object) -> str:
    """A value as an id. A data frame writes 7 as 7.0 once its column has a gap."""
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return str(int(value))
    return str(value) if isinstance(value, str | int) else ""


def _forms(tokens: object, text: str) -> list[str]:
    """The tokens, if they spell the text. Prodigy's are objects, and some are white space."""
    if not isinstance(tokens, list):
        return []
    given: list[Any] = [token.get("text") if isinstance(token, dict) else token for token in tokens]
    forms = [form for form in given if not (isinstance(form, str) and form.isspace())]
    is_spelled = all(map(is_form, forms)) and "".join("".join(forms).split()) == "".join(
        text.split()
    )
    return forms if is_spelled else []
