"""Read JSON lines, or a JSON list of records."""

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice
from typing import Any, NamedTuple

from parser_backend.formats.columns import TEXT_NAMES, choose_text_column, find_column
from parser_backend.formats.decoder import without_nuls
from parser_backend.formats.jsonl.records import MARK, from_record, is_form
from parser_backend.formats.source import Source
from parser_backend.item import Item
from parser_backend.problem import InputError, Place, Problem
from parser_backend.sentence import Field, Sentence

_RECORD_START = re.compile(r'\s*(\[\s*)?\{\s*"[^"]*"\s*:')
_BETWEEN_RECORDS = re.compile(r"[\s,\[\]]*")
_HALF_A_CHARACTER = re.compile(r"[\ud800-\udfff]")


class _Record(NamedTuple):
    line: int
    values: dict[str, Any]
    problems: tuple[Problem, ...] = ()


def sniff(opening: list[str]) -> float:
    lines = [line for line in opening if line]
    if any(line.startswith(f'{{"{MARK}":') for line in lines):
        return 1.0
    records = sum(bool(_RECORD_START.match(line)) for line in lines)
    return 0.75 if records > len(lines) / 4 or _RECORD_START.match("".join(lines[:3])) else 0.0


def read(source: Source) -> Iterator[Item | Problem]:
    records = read_records(source)
    opening = list(islice(records, 200))
    foreign = [r.values for r in opening if isinstance(r, _Record) and MARK not in r.values]
    usual = [choose_text_column(foreign, source.text_column, source.name)] if any(foreign) else []
    wanted = [source.text_column] if source.text_column else [*usual, *TEXT_NAMES]
    for record in chain(opening, records):
        if isinstance(record, Problem):
            yield record
            continue
        line, values, problems = record
        try:
            item = from_record(values, line) if MARK in values else _item(values, wanted, line)
            yield replace(item, problems=problems)
        except InputError as error:
            yield Problem("error", str(error), Place(line))


def _item(values: dict[str, Any], wanted: list[str], line: int) -> Item:
    key = find_column(values, wanted)
    text = values.pop(key) if key else None
    if not isinstance(text, str) or not text.strip():
        raise InputError(f"this record has no text under `{key or wanted[0]}`")
    key = find_column((k for k, v in values.items() if isinstance(v, str | int)), ["id", "sent_id"])
    id = str(values.pop(key)) if key else ""
    forms = values.pop("tokens") if _spell(values.get("tokens"), text) else []
    tokens = Sentence.from_forms(forms, text).tokens
    metadata = tuple(Field(key, value) for key, value in values.items())
    return Item(Sentence(text, tokens, id or None, metadata, "jsonl"), line=line)


def _spell(forms: object, text: str) -> bool:
    if not isinstance(forms, list) or not all(map(is_form, forms)):
        return False
    return "".join("".join(forms).split()) == "".join(text.split())


def read_records(source: Source) -> Iterator[_Record | Problem]:
    first = next((line.strip() for _, line in source.lines() if line.strip()), "")
    if first in ("[", "{", "[{"):
        yield from _decode("\n".join(line for _, line in source.lines()), 1)
        return
    for number, line in source.lines():
        yield from _decode(line, number)


def _decode(text: str, line: int) -> Iterator[_Record | Problem]:
    """The records in `text`, which starts at `line`, up to the first fault in its JSON."""
    text, first_line, start, end = without_nuls(text), line, 0, 0
    while (gap := _BETWEEN_RECORDS.match(text, end)) and gap.end() < len(text):
        line, start = line + text.count("\n", start, gap.end()), gap.end()
        try:
            values, end = json.JSONDecoder(parse_constant=lambda _: None).raw_decode(text, start)
        except json.JSONDecodeError as error:
            place = Place(first_line + error.lineno - 1, error.colno, 1)
            cause = error.msg.lower().removesuffix(" at").removesuffix(" starting")
            yield Problem("error", f"this is not JSON: {cause}", place)
            return
        except (RecursionError, ValueError):
            yield Problem("error", "this is nested too deep, or has too long a number", Place(line))
            return
        if not isinstance(values, dict):
            yield Problem("error", 'a record is an object, like `{"text": "Hi"}`', Place(line))
            return
        yield _mended(values, line) if "\\u" in text[start:end] else _Record(line, values)


def _mended(values: dict[str, Any], line: int) -> _Record:
    """A post that was cut in the middle of an emoji ends in something that UTF-8 cannot hold."""
    text, halves = _HALF_A_CHARACTER.subn("\ufffd", json.dumps(values, ensure_ascii=False))
    if not halves:
        return _Record(line, values)
    warning = Problem("warning", "half of a character was replaced by `\ufffd`", Place(line))
    return _Record(line, json.loads(text), (warning,))
