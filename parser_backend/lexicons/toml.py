"""The TOML file of a project's own entries: `[frames.Mooring]`, `[rolesets.berth-02]`."""

import re
import tomllib
import unicodedata
from collections.abc import Iterable, Iterator
from typing import Any

import tomlkit

from parser_backend.formats.source import Source
from parser_backend.lexicons import KINDS
from parser_backend.lexicons.additions import Addition
from parser_backend.lexicons.tables import checked, from_table, to_table
from parser_backend.problem import InputError, Place, Problem

_SECTIONS = {f"{kind.noun}s": name for name, kind in KINDS.items()}


def is_toml(name: str) -> bool:
    """Notepad likes to add `.txt`."""
    return name.lower().endswith((".toml", ".toml.txt"))


def read_additions(source: Source) -> Iterator[Addition | Problem]:
    """An entry with a fault is a problem, and costs no other entry."""
    lines = [line for _, line in source.lines()]
    sections = _parse(source.name, "\n".join(lines))
    if source.warning:
        yield source.warning
    seen = set()
    for section, tables in sections.items():
        if section not in _SECTIONS or not isinstance(tables, dict):
            headings = " or ".join(f"`[{known}.NAME]`" for known in _SECTIONS)
            message = f"`{section}` means nothing here: an entry starts with {headings}"
            yield Problem("error", message, _place(lines, section))
            continue
        for name, table in _entries(tables):
            try:
                addition = checked(from_table(_SECTIONS[section], name, table))
                if (section, addition.entry.name) in seen:
                    raise InputError(f"the file already has `{addition.entry.name}`")
            except InputError as error:
                message = f"`{name}` is left out: {error}"
                yield Problem("error", message, _place(lines, section, name))
            else:
                seen.add((section, addition.entry.name))
                yield addition


def write_additions(additions: Iterable[Addition]) -> str:
    sections: dict[str, dict[str, Any]] = {}
    for addition in additions:
        section = sections.setdefault(f"{KINDS[addition.kind].noun}s", {})
        table = section[addition.entry.name] = to_table(addition)
        if "elements" in table:
            table["elements"] = {name: _on_one_line(it) for name, it in table["elements"].items()}
    return tomlkit.dumps(sections)


def _on_one_line(element: str | dict[str, Any]) -> object:
    """A table with a heading of its own would move behind the other elements."""
    if isinstance(element, str):
        return element
    inline = tomlkit.inline_table()
    inline.update(element)
    return inline


def _parse(name: str, text: str) -> dict[str, Any]:
    try:
        sections = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{name} is not valid TOML: {error}{_advice(str(error), text)}") from error
    if not any(sections.values()):
        raise InputError(f"{name} has no entries")
    return sections


def _advice(error: str, text: str) -> str:
    """Names the character at the error, if it is an accent, a curly quote or an odd space."""
    place = re.search(r"line (\d+), column (\d+)", error)
    found = text.split("\n")[int(place[1]) - 1][int(place[2]) - 1 :][:1] if place else ""
    if found.isascii():
        return ""
    return f": a {unicodedata.name(found, 'character').lower()} may stand only in straight quotes"


def _entries(tables: dict[str, Any]) -> Iterator[tuple[str, object]]:
    """TOML takes PropBank's own spelling, `[rolesets.berth.02]`, for a table within a table."""
    for name, table in tables.items():
        if isinstance(table, dict) and table and all(key.isdecimal() for key in table):
            yield from ((f"{name}.{number}", sense) for number, sense in table.items())
        else:
            yield name, table


def _place(lines: list[str], *keys: str) -> Place | None:
    """The first line that opens with these keys, or else with the last of them."""
    for path in (keys, keys[-1:]):
        dotted = r"[\"']?\s*\.\s*[\"']?".join(map(re.escape, path))
        opening = re.compile(rf"[\s\[\"']*{dotted}(?![\w-])")
        if number := next((n for n, line in enumerate(lines, 1) if opening.match(line)), None):
            return Place(number)
    return None
