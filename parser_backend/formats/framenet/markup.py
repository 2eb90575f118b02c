"""Elements as indented XML, laid out as the release is."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element as Xml

_INDENT = " " * 4
_FORBIDDEN = "\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff"
_SPECIAL = re.compile(f'[&<>"\t\n\r{_FORBIDDEN}]')
_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"} | {
    space: f"&#{ord(space)};" for space in "\t\n\r"
}

FORBIDDEN = re.compile(f"[{_FORBIDDEN}]")
"""The characters that XML cannot hold. Each gets one stand-in, so that offsets stay true."""


def markup(element: Xml, depth: int = 1) -> Iterator[str]:
    """
    >>> print(*markup(Xml("label", name='"a" & b'), 0), end="")
    <label name="&quot;a&quot; &amp; b"/>
    """
    attributes = "".join(f' {name}="{_escaped(value)}"' for name, value in element.items())
    opening = f"{_INDENT * depth}<{element.tag}{attributes}"
    if element.text:
        yield f"{opening}>{_escaped(element.text)}</{element.tag}>\n"
    elif len(element):
        yield f"{opening}>\n"
        for child in element:
            yield from markup(child, depth + 1)
        yield f"{_INDENT * depth}</{element.tag}>\n"
    else:
        yield f"{opening}/>\n"


def _escaped(text: str) -> str:
    return text if text.isalnum() else _SPECIAL.sub(_stand_in, text)


def _stand_in(found: re.Match[str]) -> str:
    return _ENTITIES.get(found[0]) or (" " if found[0].isspace() else "\ufffd")
