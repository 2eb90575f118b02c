"""The TOML file of a project's own entries: `[frames.Mooring]`, `[rolesets.berth-02]`."""

from collections.abc import Iterable, Iterator
from typing import Any

import tomlkit

from parser_backend.formats.source import Source
from parser_backend.formats.toml import parse_toml, place_of
from parser_backend.lexicons import KINDS
from parser_backend.lexicons.additions import Addition
from parser_backend.lexicons.tables import checked, from_table, to_table
from parser_backend.problem import InputError, Problem

_SECTIONS = {f"{kind.noun}s": name for name, kind in KINDS.items()}


def is_toml(name: str) -> bool:
    """Notepad likes to add `.txt`."""
    return name.lower().endswith((".toml", ".toml.txt"))


def read_additions(source: Source) -> Iterator[Addition | Problem]:
    """An entry with a fault is a problem, and costs no other entry."""
    lines = [line for _, line in source.lines()]
    sections = parse_toml(source.name, "\n".join(lines))
    if not any(sections.values()):
        raise InputError(f"{source.name} has no entries")
    if source.warning:
        yield source.warning
    seen = set()
    for section, tables in sections.items():
        if section not in _SECTIONS or not isinstance(tables, dict):
            headings = " or ".join(f"`[{known}.NAME]`" for known in _SECTIONS)
            message = f"`{section}` means nothing here: an entry starts with {headings}"
            yield Problem("error", message, place_of(lines, section))
            continue
        for name, table in _entries(tables):
            try:
                addition = checked(from_table(_SECTIONS[section], name, table))
                if (section, addition.entry.name) in seen:
                    raise InputError(f"the file already has `{addition.entry.name}`")
            except InputError as error:
                message = f"`{name}` is left out: {error}"
                yield Problem("error", message, place_of(lines, section, name))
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


def _entries(tables: dict[str, Any]) -> Iterator[tuple[str, object]]:
    """TOML takes PropBank's own spelling, `[rolesets.berth.02]`, for a table within a table."""
    for name, table in tables.items():
        if isinstance(table, dict) and table and all(key.isdecimal() for key in table):
            yield from ((f"{name}.{number}", sense) for number, sense in table.items())
        else:
            yield name, table
