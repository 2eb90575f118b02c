"""A scheme's TOML file.

name = "definiteness"
on = "spans"

[labels]
new = "not mentioned before"
known = { description = "the reader can tell which", key = "k" }
"known.mentioned" = { key = "m" }
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import Any, cast

import tomlkit

from parser_backend.formats.source import Source
from parser_backend.formats.toml import parse_toml, place_of
from parser_backend.problem import InputError
from parser_backend.schemes.checks import Fault, faults_in, tidied
from parser_backend.schemes.scheme import UNDER, Label, Scheme, Scope

_SETTINGS = ("name", "on", "description", "labels")
_DETAILS = ("description", "key")


def read_scheme(source: Source) -> Scheme:
    """Raises InputError, with a line of its message for each fault."""
    lines, reader = [line for _, line in source.lines()], _Reader()
    scheme = tidied(reader.scheme(parse_toml(source.name, "\n".join(lines))))
    located = sorted(
        (
            place.line if (place := place_of(lines, *path) or place_of(lines, path[0])) else 1,
            message,
        )
        for path, message in reader.faults or faults_in(scheme)
    )
    if located:
        raise InputError("\n".join(f"{source.name}:{line}: {said}" for line, said in located))
    return scheme


def write_scheme(scheme: Scheme) -> str:
    settings = {"name": scheme.name, "on": scheme.on, "description": scheme.description}
    labels = tomlkit.table()
    for name, description, key in scheme.labels:
        details = tomlkit.inline_table()
        details.update({"description": description, "key": key})
        labels[name] = details if key else description
    return tomlkit.dumps({**{k: v for k, v in settings.items() if v}, "labels": labels})


@dataclass
class _Reader:
    """Gathers what is of the wrong shape. `checks` judges the rest."""

    faults: list[Fault] = field(default_factory=list)

    def scheme(self, table: Mapping[str, Any]) -> Scheme:
        for key in (key for key in table if key not in _SETTINGS):
            message = f"`{key}` means nothing here: a scheme has {', '.join(_SETTINGS)}"
            self.faults.append(Fault((key,), message))
        name, on, description = (self._text(table, key, (key,)) for key in _SETTINGS[:3])
        labels = tuple(self._labels(table.get("labels", {})))
        return Scheme(name, labels, cast("Scope", on or "spans"), description)

    def _labels(self, listed: object) -> Iterator[Label]:
        if isinstance(listed, list) and all(isinstance(name, str) for name in listed):
            yield from map(Label, listed)
        elif isinstance(listed, dict):
            for name, entry in listed.items():
                yield from self._family((name,), entry)
        else:
            message = 'list the labels under `[labels]`, as `name = "description"`'
            self.faults.append(Fault(("labels",), message))

    def _family(self, path: tuple[str, ...], entry: object) -> Iterator[Label]:
        """A label, and those under it, which are whatever else its table holds."""
        name, where = UNDER.join(path), ("labels", *path)
        entry = {"description": entry} if isinstance(entry, str) else entry
        if not isinstance(entry, dict):
            self.faults.append(Fault(where, f"`{name}` needs a description in quotes, or a table"))
            return
        yield Label(name, *(self._text(entry, key, where) for key in _DETAILS))
        for child in (key for key in entry if key not in _DETAILS):
            if isinstance(entry[child], str) and (meant := _detail_like(child)):
                message = f"`{name}` has a `{child}`: did you mean `{meant}`?"
                self.faults.append(Fault(where, message))
            yield from self._family((*path, child), entry[child])

    def _text(self, table: Mapping[str, Any], key: str, where: tuple[str, ...]) -> str:
        text = table.get(key, "")
        if isinstance(text, str) or (key == "key" and type(text) is int):
            return str(text)
        self.faults.append(Fault(where, f"the `{key}` must stand in quotes"))
        return ""


def _detail_like(key: str) -> str | None:
    return next(iter(get_close_matches(key.lower(), _DETAILS, cutoff=0.8)), None)
