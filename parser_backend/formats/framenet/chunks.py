"""A file's headers and sentences, each parsed apart so that a broken one costs no other."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element as Xml

from parser_backend.lexicons.documents import Document, parse_xml
from parser_backend.problem import InputError, Place, Problem

_MARK = re.compile(r"<!--|-->|<(/?)(?:\w+:)?(header|sentence)(?![\w.-])(\s*>)?")
_INDENTATION = re.compile(r">[ \t]*\n\s*<")


class Chunk(NamedTuple):
    """`compact` is its text, without the indentation."""

    line: int
    element: Xml
    compact: str


def chunks(lines: Iterable[tuple[int, str]]) -> Iterator[Chunk | Problem]:
    for line, text in _cut(lines):
        try:
            yield Chunk(line, parse(text), _INDENTATION.sub("><", text))
        except InputError as error:
            _, number, cause = str(error).split(":", 2)
            message = f"the XML that starts at line {line} cannot be read:{cause}"
            yield Problem("error", message, Place(line + int(number) - 1))


def parse(text: str) -> Xml:
    """The element, without the prefixes of a namespace or the indentation."""
    root = parse_xml(Document("", text.encode(errors="replace")))
    for element in root.iter():
        element.tag, element.tail = element.tag.rpartition(":")[2], None
        if element.tag != "text":
            element.text = None
    return root


def _cut(lines: Iterable[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    """Each chunk ends with its closing tag or, if it lacks one, where the next chunk starts."""
    start, held, commented = 0, list[str](), False
    for number, line in lines:
        column = 0
        for mark in _MARK.finditer(line):
            if not mark[2] or commented:
                commented = mark[0] == "<!--" or (commented and mark[0] != "-->")
                continue
            closes = bool(mark[1])
            end = mark.end() if closes else mark.start()
            if start:
                yield start, "\n".join([*held, line[column:end]])
            start, held, column = 0 if closes else number, [], end
        if start:
            held.append(line[column:])
    if start:
        yield start, "\n".join(held)
