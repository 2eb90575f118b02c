"""A project's own label schemes: their definition, their checks and their TOML files."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from typing import Any, Literal, NamedTuple, cast, get_args

import tomlkit

from parser_backend.formats.source import Source
from parser_backend.formats.toml import parse_toml, place_of
from parser_backend.layers import LONGEST_OWN_NAME, OWN_PREFIX, is_own
from parser_backend.problem import InputError

Scope = Literal["spans", "sentences"]

UNDER = "."
"""A label in a hierarchy is its whole path: `known.mentioned`."""


class Label(NamedTuple):
    """A label of a scheme. `key` is the keyboard key that applies it."""

    name: str
    description: str = ""
    key: str = ""


@dataclass(frozen=True)
class Scheme:
    """A project's own set of labels, for spans or for sentences.

    >>> scheme = Scheme("mood", (Label("glad", "pleased with it", "g"),), on="sentences")
    >>> scheme.layer, scheme.meanings
    ('own-mood', {'glad': 'pleased with it'})
    """

    name: str
    labels: tuple[Label, ...]
    on: Scope = "spans"
    description: str = ""

    @property
    def layer(self) -> str:
        """The name of its layer, of that layer's label set, and of the head that predicts it."""
        return OWN_PREFIX + self.name

    @property
    def meanings(self) -> dict[str, str]:
        return {label.name: label.description for label in self.labels}


# What makes a scheme usable, wherever it was written.


class Fault(NamedTuple):
    """Something wrong with a scheme.

    `path` leads to it: a setting's name, or `labels` and the parts of a label.
    """

    path: tuple[str, ...]
    message: str


def tidied(scheme: Scheme) -> Scheme:
    """Normalise a scheme's name and labels, and add each implied parent before its first child.

    >>> scheme = tidied(Scheme("First language", (Label("Romance.French", key="F"),)))
    >>> scheme.name, [(label.name, label.key) for label in scheme.labels]
    ('first-language', [('Romance', ''), ('Romance.French', 'f')])
    """
    given = [
        Label(name.strip(), " ".join(description.split()), key.strip().lower())
        for name, description, key in scheme.labels
    ]
    labels, known = list[Label](), {label.name for label in given}
    for label in given:
        parts = label.name.split(UNDER) if _is_label(label.name) else []
        parents = [UNDER.join(parts[:depth]) for depth in range(1, len(parts))]
        labels += [*(Label(parent) for parent in parents if parent not in known), label]
        known.update(parents)
    name = "-".join(scheme.name.lower().replace("_", " ").split())
    description = " ".join(scheme.description.split())
    return replace(scheme, name=name, labels=tuple(labels), description=description)


def faults_in(scheme: Scheme) -> Iterator[Fault]:
    if not is_own(scheme.layer):
        rule = f"1 to {LONGEST_OWN_NAME} letters from a to z, digits and hyphens"
        yield Fault(("name",), f"a scheme needs a name of {rule}")
    if scheme.on not in get_args(Scope):
        yield Fault(("on",), f"a scheme is on `spans` or on `sentences`, and not `{scheme.on}`")
    if not scheme.labels:
        yield Fault(("labels",), "a scheme needs at least one label")
    if "\0" in "".join([scheme.description, *map("".join, scheme.labels)]):
        yield Fault(("labels",), "the scheme holds a NUL character: remove it")
    for number, label in enumerate(scheme.labels):
        if message := _fault_in(label, scheme.labels[:number]):
            yield Fault(("labels", *label.name.split(UNDER)), message)


def _is_label(name: str) -> bool:
    return name.split() == [name] and all(name.split(UNDER))


def _fault_in(label: Label, earlier: tuple[Label, ...]) -> str | None:
    name, _, key = label
    if not name:
        return "a label has a description or a key, but no name"
    if not _is_label(name):
        return f"`{name}` cannot be a label: write it with no spaces, and `.` only between parts"
    if any(other.name == name for other in earlier):
        return f"the scheme already has `{name}`"
    if not re.fullmatch("[a-z0-9]?", key):
        return f"the key of `{name}` must be one letter from a to z, or one digit"
    rivals = [other.name for other in earlier if key and other.key == key]
    return f"`{name}` has the key `{key}`, which `{rivals[0]}` has too" if rivals else None


# A scheme's TOML file.
#
# name = "definiteness"
# on = "spans"
#
# [labels]
# new = "not mentioned before"
# known = { description = "the reader can tell which", key = "k" }
# "known.mentioned" = { key = "m" }


_SETTINGS = ("name", "on", "description", "labels")
_DETAILS = ("description", "key")


def read_scheme(source: Source) -> Scheme:
    """Read a scheme from TOML. Raises InputError, with a line for each fault."""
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
    """Reads a scheme's TOML table, collecting faults of shape. `faults_in` checks the rest."""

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
