"""Read JSON lines, or a JSON list of records."""

import re
from collections.abc import Iterator
from functools import partial
from itertools import chain, islice
from typing import Any

from parser_backend.formats.columns import TEXT_NAMES, choose_text_column, find_column
from parser_backend.formats.json_records import JsonRecord, items_of, read_records, unwrapped
from parser_backend.formats.jsonl import entities
from parser_backend.formats.jsonl.records import MARK, from_record, is_form
from parser_backend.formats.source import Source
from parser_backend.item import Annotation, Item
from parser_backend.problem import InputError, Problem
from parser_backend.sentence import Field, Sentence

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
    span_keys = {key for values in foreign for key in entities.span_keys(values)}
    yield from items_of(chain(opening, records), partial(_item, wanted, span_keys))


def _with_text(values: dict[str, Any]) -> dict[str, Any]:
    """A record that has only its tokens gets a text of them."""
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
    if forms := _forms(values.get("tokens"), text):
        del values["tokens"]
    tokens, names = entities.take(values, Sentence.from_forms(forms, text), span_keys)
    metadata = tuple(Field(key, value) for key, value in values.items())
    annotations = () if names is None else (Annotation("entities", names),)
    return Item(Sentence(text, tokens, id or None, metadata, "jsonl"), annotations)


def _as_id(value: object) -> str:
    """A data frame writes 7 as 7.0 once its column has a gap."""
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
