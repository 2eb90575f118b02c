"""Read JSON lines, or a JSON list of records."""

import re
from collections.abc import Iterator
from functools import partial
from itertools import chain, islice
from typing import Any

from parser_backend.formats.columns import TEXT_NAMES, choose_text_column, find_column
from parser_backend.formats.json_records import JsonRecord, items_of, read_records, unwrapped
from parser_backend.formats.jsonl.records import MARK, from_record, is_form
from parser_backend.formats.source import Source
from parser_backend.item import Item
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
    usual = [choose_text_column(foreign, source.text_column, source.name)] if any(foreign) else []
    wanted = [source.text_column] if source.text_column else [*usual, *TEXT_NAMES]
    yield from items_of(chain(opening, records), partial(_item, wanted))


def _item(wanted: list[str], values: dict[str, Any]) -> Item:
    if MARK in values:
        return from_record(values)
    key = find_column(values, wanted)
    text = values.pop(key) if key else None
    if not isinstance(text, str) or not text.strip():
        raise InputError(f"this record has no text under `{key or wanted[0]}`")
    key = find_column((k for k, value in values.items() if _as_id(value)), ["id", "sent_id"])
    id = _as_id(values.pop(key)) if key else ""
    forms = values.pop("tokens") if _spell(values.get("tokens"), text) else []
    tokens = Sentence.from_forms(forms, text).tokens
    metadata = tuple(Field(key, value) for key, value in values.items())
    return Item(Sentence(text, tokens, id or None, metadata, "jsonl"))


def _as_id(value: object) -> str:
    """A data frame writes 7 as 7.0 once its column has a gap."""
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return str(int(value))
    return str(value) if isinstance(value, str | int) else ""


def _spell(forms: object, text: str) -> bool:
    if not isinstance(forms, list) or not all(map(is_form, forms)):
        return False
    return "".join("".join(forms).split()) == "".join(text.split())
