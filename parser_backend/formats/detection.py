"""Which format a file is in, told from its content."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import dropwhile, islice

from parser_backend.formats import FORMAT_NAMES, get_format
from parser_backend.formats.base import Format
from parser_backend.formats.source import Source
from parser_backend.item import Item
from parser_backend.limits import excess_of_sentence
from parser_backend.problem import InputError, Place, Problem

_OPENING_LINES = 200
_FIRST_IN_A_TIE = ("conllulex", "cupt", "iob")
"""Their files may have the comments and the numbering that mark CoNLL-U."""
_PLAIN = ("text", "lines", "tokens")
_MARKUP = re.compile(r"\s*<(\?xml|!doctype|html)\b", re.IGNORECASE)


def detect_format(source: Source) -> Format:
    """
    >>> detect_format(Source("posts", b"id;Text\\n7;Nice weather, for ducks")).name
    'csv'
    """
    if source.is_workbook:
        return get_format("csv")
    lines = (line if line.strip() else "" for _, line in source.lines())
    opening = list(islice(dropwhile(lambda line: not line, lines), _OPENING_LINES))
    names = ("csv", "jsonl") if source.text_column else FORMAT_NAMES
    formats = sorted(map(get_format, names), key=lambda format: format.name not in _FIRST_IN_A_TIE)
    best = max(formats, key=lambda format: format.sniff(opening))
    if best.name in _PLAIN and opening and _MARKUP.match(opening[0]):
        raise InputError(
            f"{source.name} is XML or HTML, but not FrameNet's full text. Save its text alone,"
            " or name the format `lines` to read the markup as text"
        )
    return best


def read_items(
    source: Source, format_name: str | None = None
) -> tuple[Format, Iterator[Item | Problem]]:
    """The format, and the items with a problem in place of each that cannot be used."""
    format = get_format(format_name) if format_name else detect_format(source)
    if source.is_bundle:
        return format, _read_members(source, format)
    return format, _read(source, format)


def within_limits(entry: Item | Problem) -> Item | Problem:
    """A problem in place of a sentence that is too long."""
    if isinstance(entry, Item) and not entry.running_text:
        excess = excess_of_sentence(entry.sentence)
        return Problem("error", f"{excess}: split it", Place(entry.line or 1)) if excess else entry
    return entry


def _read(source: Source, format: Format) -> Iterator[Item | Problem]:
    return _with_warning(map(within_limits, format.read(source)), source.warning)


def _read_members(bundle: Source, format: Format) -> Iterator[Item | Problem]:
    """Problems name their member and its line. An item's `line` counts through the bundle."""
    before = 0
    for member in bundle.members():
        last = 0
        for entry in _read(member, format):
            if isinstance(entry, Problem):
                yield _in_member(entry, member)
            else:
                last = entry.line or last
                problems = tuple(_in_member(problem, member) for problem in entry.problems)
                yield replace(entry, line=before + last, problems=problems)
        before += sum(1 for _ in member.raw_lines())


def _in_member(problem: Problem, member: Source) -> Problem:
    line = f":{problem.place.line}" if problem.place else ""
    return replace(problem, message=f"{member.name}{line}: {problem.message}", place=None)


def _with_warning(
    items: Iterator[Item | Problem], warning: Problem | None
) -> Iterator[Item | Problem]:
    for item in items:
        if warning and isinstance(item, Item):
            item, warning = replace(item, problems=(warning, *item.problems)), None
        yield item
