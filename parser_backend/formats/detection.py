"""Which format a file is in, told from its content."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import dropwhile, islice

from parser_backend.formats import FORMAT_NAMES, get_format
from parser_backend.formats.base import Format
from parser_backend.formats.source import Source
from parser_backend.item import Item
from parser_backend.problem import Problem

_OPENING_LINES = 200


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
    return max(map(get_format, names), key=lambda format: format.sniff(opening))


def read_items(
    source: Source, format_name: str | None = None
) -> tuple[Format, Iterator[Item | Problem]]:
    """The format, and the items with a problem in place of each that cannot be used."""
    format = get_format(format_name) if format_name else detect_format(source)
    return format, _with_warning(format.read(source), source.warning)


def _with_warning(
    items: Iterator[Item | Problem], warning: Problem | None
) -> Iterator[Item | Problem]:
    for item in items:
        if warning and isinstance(item, Item):
            item, warning = replace(item, problems=(warning, *item.problems)), None
        yield item
