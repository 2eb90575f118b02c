"""PropBank's frame files. Rolesets are named as AMR names them: `give-up-07`."""

import re
import textwrap
from collections.abc import Iterator
from xml.etree.ElementTree import Element, SubElement

from parser_backend.lexicons.base import (
    EVOKER,
    Entry,
    Example,
    LexiconRole,
    plain_name,
    stretches_of,
)
from parser_backend.lexicons.documents import XmlFile, parse_xml
from parser_backend.problem import InputError

URL = "https://github.com/propbank/propbank-frames/archive/refs/heads/main.zip"


def read(root: Element) -> Iterator[tuple[Entry, list[Example]]]:
    for roleset in root.iterfind("predicate/roleset[@id]"):
        name = plain_name(roleset.attrib["id"])
        aliases = (plain_name(_text(alias)) for alias in roleset.iterfind("aliases/alias"))
        lemmas = dict.fromkeys(filter(None, [name.rpartition("-")[0], *aliases]))
        roles = map(_role, roleset.iterfind("roles/role"))
        entry = Entry(name, roleset.get("name", "").strip(), tuple(lemmas), tuple(roles))
        yield entry, [_example(example) for example in roleset.iterfind("example")]


def recover_xml(document: XmlFile) -> tuple[Element, str]:
    """Recover the rolesets of a malformed XML file, and say what was lost.

    The release has a few such files, among them the one with AMR's `-91` rolesets.
    """
    root = Element("frameset")
    predicate, losses = SubElement(root, "predicate"), []
    for piece in re.split(rb"(?=<roleset\s)", document.content)[1:]:
        whole = piece.partition(b"</roleset>")[0]
        named = re.search(rb'\bid="([^"]*)"', whole)
        name = plain_name(named[1].decode(errors="replace")) if named else "a roleset"
        if (roleset := _closed(whole)) is None:
            roleset = _closed(whole.partition(b"<example")[0])
            losses.append(name if roleset is None else f"the examples of {name}")
        if roleset is not None:
            predicate.append(roleset)
    if not len(predicate):
        return root, "the file is left out"
    return root, f"read without {', '.join(losses)}" if losses else "its rolesets are read"


def _closed(roleset: bytes) -> Element | None:
    try:
        return parse_xml(XmlFile("", roleset + b"</roleset>"))
    except InputError:
        return None


def _role(role: Element) -> LexiconRole:
    return LexiconRole(_role_name(role), role.get("descr", "").strip())


def _role_name(element: Element) -> str:
    number = element.get("n", "").upper()
    return f"ARGM-{element.get('f', '').upper()}".rstrip("-") if number == "M" else f"ARG{number}"


def _example(example: Element) -> Example:
    words = _text(example.find("text")).split()
    roles = [""] * len(words)
    for part in [*example.iter("arg"), *example.iter("rel")]:
        role = EVOKER if part.tag == "rel" else part.get("type") or _role_name(part)
        for number in _words_of(part, words):
            roles[number] = role
    notation = textwrap.dedent(example.findtext("amr", "")).strip()
    return Example(example.get("name", "").strip(), stretches_of(words, roles), notation)


def _words_of(part: Element, words: list[str]) -> list[int]:
    """Find an argument's words, by its text if it has no positions (older files) or has `?`."""
    given = (part.get("relloc") or f"{part.get('start')} {part.get('end')}").split()
    if given and all(n.isdecimal() and len(n) < 6 and int(n) < len(words) for n in given):
        numbers = list(map(int, given))
        return numbers if part.tag == "rel" else list(range(numbers[0], numbers[-1] + 1))
    wanted = _text(part).split()
    start = next((n for n in range(len(words)) if words[n : n + len(wanted)] == wanted), None)
    return [] if start is None else list(range(start, start + len(wanted)))


def _text(element: Element | None) -> str:
    return "" if element is None else element.text or ""
