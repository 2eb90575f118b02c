"""Reading an XML file with the line of each element, and around its broken parts."""

import re
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from parser_backend.formats.source import Source
from parser_backend.problem import InputError, Place, Problem

_LINE = " line"
"""No attribute can have this name."""

_DECLARATION = re.compile(rb"<\?xml\s[^>\n]*>")
_MOST_FAULTS = 20


def line_of(element: Element) -> int:
    return int(element.get(_LINE, 1))


def read_xml(source: Source, unit: str) -> tuple[Element, list[Problem]]:
    """Parse a file, under one root that holds its own. A broken element `unit` is left out.

    After a fault outside any such element, nothing more is read.
    """
    text = "\n".join(line for _, line in source.raw_lines())
    content = _DECLARATION.sub(b"", text.encode(errors="replace"))
    content = b"<file>" + re.sub(rb"<!DOCTYPE[^>\[\n]*>", b"", content) + b"</file>"
    opening, closing = re.compile(rf"<{unit}[\s>]".encode()), f"</{unit}>".encode()
    problems: list[Problem] = []
    while True:
        parser, root, unfinished = _parser(unit)
        try:
            parser.Parse(content, True)
        except expat.ExpatError as error:
            cause = f"the XML is broken here ({expat.ErrorString(error.code)})"
            at, place = parser.ErrorByteIndex, Place(error.lineno)
        else:
            return root, problems
        start = unfinished[-1][1] if unfinished else None
        following = opening.search(content, (start or 0) + 1)
        end = content.find(closing, at - len(closing), following.start() if following else None)
        if start is None or len(problems) == _MOST_FAULTS or not (following or end > 0):
            for parent in root.iter() if unfinished else ():
                parent[:] = [child for child in parent if child is not unfinished[-1][0]]
            return root, [*problems, Problem("error", f"{cause}: the rest cannot be read", place)]
        end = end + len(closing) if end > 0 or not following else following.start()
        content = content[:start] + b"\n" * content.count(b"\n", start, end) + content[end:]
        problems.append(Problem("error", f"{cause}: this `{unit}` is left out", place))


def _parser(unit: str) -> tuple[expat.XMLParserType, Element, list[tuple[Element, int]]]:
    """A parser, the root that it fills, and the open `unit` elements with their offsets.

    Inside a root, a file cannot declare entities, so none can expand.
    """
    parser, builder = expat.ParserCreate("utf-8"), TreeBuilder()
    root, unfinished = builder.start("files", {}), list[tuple[Element, int]]()

    def start(tag: str, attributes: dict[str, str]) -> None:
        element = builder.start(tag, attributes | {_LINE: str(parser.CurrentLineNumber)})
        if tag == unit:
            unfinished.append((element, parser.CurrentByteIndex))

    def end(tag: str) -> None:
        builder.end(tag)
        if tag == unit:
            unfinished.pop()

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler, parser.buffer_text = builder.data, True
    return parser, root, unfinished


def has_element(opening: list[str], tag: str) -> bool:
    """Whether the opening lines of a file are XML with an element of this name."""
    is_xml = bool(opening) and opening[0].lstrip().startswith("<")
    return is_xml and any(re.search(rf"<{tag}(?![\w-])", line) for line in opening)


def unreadable(source: Source, problems: list[Problem], otherwise: InputError) -> InputError:
    """The error for a file that has nothing to read, which broken XML may have caused."""
    return InputError(problems[0].describe(source.name)) if problems else otherwise
