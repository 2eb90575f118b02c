"""JSON objects, one on each line or in a list, for the formats that are made of them.

Lines that are `//` comments or Markdown fences are skipped. An escaped NUL is read as a space.
"""

import json
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from parser_backend.formats.source import Source, without_nuls
from parser_backend.item import Item
from parser_backend.problem import InputError, Place, Problem

_BETWEEN_RECORDS = re.compile(r"[\s,\[\]]*")
_LIST_START = re.compile(r"\[\s*(\{|$)")
_HALF_A_CHARACTER = re.compile(r"[\ud800-\udfff]")


class JsonRecord(NamedTuple):
    line: int
    values: dict[str, Any]
    problems: tuple[Problem, ...] = ()


def items_of(
    records: Iterable[JsonRecord | Problem], item_of: Callable[[dict[str, Any]], Item]
) -> Iterator[Item | Problem]:
    """Turn each JSON record into an item, or into a problem at its line.

    `item_of` raises InputError for a record that it cannot use.
    """
    for record in records:
        if isinstance(record, Problem):
            yield record
            continue
        try:
            item = item_of(record.values)
            own = (replace(problem, place=Place(record.line)) for problem in item.problems)
            yield replace(item, line=record.line, problems=(*record.problems, *own))
        except InputError as error:
            yield Problem("error", str(error), Place(record.line))


def unwrapped(line: str) -> str:
    """The line, or an empty one if it is a comment or a Markdown fence."""
    return "" if line.lstrip().startswith(("//", "```")) else line


def read_records(source: Source) -> Iterator[JsonRecord | Problem]:
    first = next((line.strip() for _, line in source.lines() if unwrapped(line).strip()), "")
    is_list_over_lines = _LIST_START.match(first) and not first.endswith(("}", "},", "]"))
    if first == "{" or is_list_over_lines:
        yield from decode_records("\n".join(unwrapped(line) for _, line in source.lines()), 1)
        return
    for number, line in source.lines():
        yield from decode_records(unwrapped(line), number)


def decode_records(text: str, line: int) -> Iterator[JsonRecord | Problem]:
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
            yield Problem("error", "a record is an object, in curly brackets", Place(line))
            return
        yield _mended(values, line) if "\\u" in text[start:end] else JsonRecord(line, values)


def _mended(values: dict[str, Any], line: int) -> JsonRecord:
    """Mend the lone surrogates that a post has if it was cut in the middle of an emoji."""
    text, halves = _HALF_A_CHARACTER.subn("\ufffd", json.dumps(values, ensure_ascii=False))
    if not halves:
        return JsonRecord(line, values)
    warning = Problem("warning", "half of a character was replaced by `\ufffd`", Place(line))
    return JsonRecord(line, json.loads(text), (warning,))
