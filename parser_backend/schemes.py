"""A project's own schemes: their definition, their checks and their TOML files."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import astuple, dataclass, field, replace
from difflib import get_close_matches
from functools import cached_property
from typing import Any, Literal, NamedTuple, TypeVar, cast, get_args

import tomlkit

from parser_backend.formats.source import Source
from parser_backend.formats.toml import parse_toml, place_of
from parser_backend.layers import LONGEST_OWN_NAME, OWN_PREFIX, RELATIONS_PREFIX, is_scheme
from parser_backend.problem import InputError

Scope = Literal["spans", "sentences", "relations"]
RelationKind = Literal["directed", "symmetric", "argument"]
"""An `argument` leads from an event to what takes part in it."""

RELATIONS, SYMMETRIC_RELATIONS, ATTRIBUTES = "relations", "symmetric relations", "attributes"
"""The label sets of a scheme of relations, besides that of its spans."""
NOTE, REFERENCE = "note", "ref"
FREE_ATTRIBUTES = {NOTE: "a remark", REFERENCE: "an entry of a database, as Wikidata:Q90"}
"""Those that every span and relation may have, with any text."""
ANY_TEXT = "*"
MOST_ENTRIES = 2000
"""Of a scheme's relations and attributes."""

UNDER = "."
"""A label in a hierarchy is its whole path: `known.mentioned`."""


class Label(NamedTuple):
    """A label of a scheme. `key` is the keyboard key that applies it."""

    name: str
    description: str = ""
    key: str = ""


def covers(wanted: Collection[str], label: str) -> bool:
    """Whether a label is one of those wanted, or is under one. If none is named, any will do.

    >>> covers(["known"], "known.mentioned"), covers(["known"], "new"), covers([], "new")
    (True, False, True)
    """
    return not wanted or any(label == each or label.startswith(each + UNDER) for each in wanted)


@dataclass(frozen=True)
class RelationType:
    """A relation's label, and the labels of the spans that it may join.

    Each further entry of the same name allows further pairs.
    """

    name: str
    description: str = ""
    key: str = ""
    sources: tuple[str, ...] = ()
    targets: tuple[str, ...] = ()
    kind: RelationKind = "directed"

    def joins(self, source: str, target: str | None) -> bool:
        """Whether it may join spans of these labels. The target's may be unknown."""
        ways = [(self.sources, self.targets), (self.targets, self.sources)]
        return any(
            covers(first, source) and (target is None or covers(second, target))
            for first, second in ways[: 1 + (self.kind == "symmetric")]
        )


@dataclass(frozen=True)
class Attribute:
    """What can be said of spans or relations with these `labels`. A flag has no `values`."""

    name: str
    description: str = ""
    values: tuple[str, ...] = ()
    labels: tuple[str, ...] = ()


@dataclass(frozen=True)
class Scheme:
    """A project's own labels: for spans, for sentences, or for spans and relations between them.

    >>> scheme = Scheme("mood", (Label("glad", "pleased with it", "g"),), on="sentences")
    >>> scheme.layer, scheme.meanings
    ('own-mood', {'glad': 'pleased with it'})
    """

    name: str
    labels: tuple[Label, ...]
    on: Scope = "spans"
    description: str = ""
    relations: tuple[RelationType, ...] = ()
    attributes: tuple[Attribute, ...] = ()

    @property
    def layer(self) -> str:
        """The name of its layer, of that layer's label set, and of the head that predicts it."""
        return (RELATIONS_PREFIX if self.on == "relations" else OWN_PREFIX) + self.name

    @property
    def meanings(self) -> dict[str, str]:
        return {label.name: label.description for label in self.labels}

    @property
    def meanings_by_set(self) -> dict[str, dict[str, str]]:
        """Each of its label sets, with what the labels mean."""
        if self.on != "relations":
            return {self.layer: self.meanings}
        relations = list(self._relations.values())
        return {
            self.layer: self.meanings,
            RELATIONS: {each.name: each.description for each in relations},
            SYMMETRIC_RELATIONS: {
                r.name: r.description for r in relations if r.kind == "symmetric"
            },
            ATTRIBUTES: {each.name: each.description for each in self.attributes},
        }

    def relation(self, name: str) -> RelationType | None:
        """The first entry of this name, which gives its meaning, key and kind."""
        return self._relations.get(name)

    def attribute(self, name: str) -> Attribute | None:
        return next((each for each in self.attributes if each.name == name), None)

    @cached_property
    def _relations(self) -> dict[str, RelationType]:
        first: dict[str, RelationType] = {}
        for each in self.relations:
            first.setdefault(each.name, each)
        return first


# What makes a scheme usable, wherever it was written.


class Fault(NamedTuple):
    """Something wrong with a scheme.

    `path` leads to it: a setting's name, or `labels` and the parts of a label.
    """

    path: tuple[str, ...]
    message: str


_Entry = TypeVar("_Entry", RelationType, Attribute)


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
    relations = (
        replace(_plain(each), key=each.key.strip().lower(), kind=first.kind)
        for each in scheme.relations
        if (first := scheme.relation(each.name))
    )
    description, attributes = " ".join(scheme.description.split()), map(_plain, scheme.attributes)
    return Scheme(name, tuple(labels), scheme.on, description, tuple(relations), tuple(attributes))


def _plain(entry: _Entry) -> _Entry:
    return replace(entry, name=entry.name.strip(), description=" ".join(entry.description.split()))


def faults_in(scheme: Scheme) -> Iterator[Fault]:
    if not is_scheme(scheme.layer):
        rule = f"1 to {LONGEST_OWN_NAME} letters from a to z, digits and hyphens"
        yield Fault(("name",), f"a scheme needs a name of {rule}")
    if scheme.on not in get_args(Scope):
        choices = "on `spans`, on `sentences` or on `relations`"
        yield Fault(("on",), f"a scheme is {choices}, and not `{scheme.on}`")
    if scheme.on == "relations":
        yield from _faults_of_relations(scheme)
    elif scheme.relations or scheme.attributes:
        yield Fault(("on",), "only a scheme on `relations` has relations and attributes")
    if not scheme.labels and not scheme.relations:
        yield Fault(("labels",), "a scheme needs at least one label")
    if "\0" in "".join([scheme.description, *map("".join, scheme.labels)]):
        yield Fault(("labels",), "the scheme holds a NUL character: remove it")
    for number, label in enumerate(scheme.labels):
        if message := _fault_in(label, scheme.labels[:number]):
            yield Fault(("labels", *label.name.split(UNDER)), message)


def _faults_of_relations(scheme: Scheme) -> Iterator[Fault]:
    if len(scheme.relations) + len(scheme.attributes) > MOST_ENTRIES:
        limit = f"a scheme holds at most {MOST_ENTRIES:,} relations and attributes"
        yield Fault((RELATIONS,), limit)
        return
    if any("\0" in text for text in _texts([*scheme.relations, *scheme.attributes])):
        yield Fault((RELATIONS,), "the scheme holds a NUL character: remove it")
    spans, earlier = scheme.meanings, list[Label]()
    for each in scheme.relations:
        where = RELATIONS, each.name
        if scheme.relation(each.name) is each:
            if message := _fault_in(label := Label(each.name, key=each.key), earlier):
                yield Fault(where, message)
            earlier.append(label)
        if each.kind not in get_args(RelationKind):
            kinds = "`directed`, `symmetric` or `argument`"
            yield Fault(where, f"`{each.name}` can be {kinds}, and not `{each.kind}`")
        for unknown in (label for label in each.sources + each.targets if label not in spans):
            yield Fault(where, f"`{each.name}` joins `{unknown}`, which is not among the labels")
    for attribute in scheme.attributes:
        name, where = attribute.name, (ATTRIBUTES, attribute.name)
        if name.split() != [name] or "=" in name:
            yield Fault(where, f"`{name}` cannot be an attribute: write it with no space or `=`")
        elif name in FREE_ATTRIBUTES or scheme.attribute(name) is not attribute:
            yield Fault(where, f"the scheme already has the attribute `{name}`")
        for label_ in (x for x in attribute.labels if x not in spans and not scheme.relation(x)):
            yield Fault(where, f"`{name}` is for `{label_}`, which is no label or relation")


def _texts(entries: Iterable[RelationType | Attribute]) -> Iterator[str]:
    return ("".join(value) for entry in entries for value in astuple(entry))


def _is_label(name: str) -> bool:
    return name.split() == [name] and all(name.split(UNDER))


def _fault_in(label: Label, earlier: Sequence[Label]) -> str | None:
    name, _, key = label
    if not name:
        return "a label has a description or a key, but no name"
    if not _is_label(name):
        return f"`{name}` cannot be a name: write it with no spaces, and `.` only between parts"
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
#
# On `relations`, it may also have:
#
# [relations]
# anaphor = { description = "refers back to", from = ["known"], to = ["known", "new"] }
#
# [attributes]
# number = { values = ["one", "several"], for = ["known"] }


_SETTINGS = ("name", "on", "description", "labels", RELATIONS, ATTRIBUTES)
_DETAILS = ("description", "key")
_OF_A_RELATION = ("description", "key", "from", "to", "kind")
_OF_AN_ATTRIBUTE = ("description", "values", "for")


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
    relations, attributes = tomlkit.table(), tomlkit.table()
    for name in dict.fromkeys(each.name for each in scheme.relations):
        rules = tomlkit.array().multiline(True)
        for each in (each for each in scheme.relations if each.name == name):
            kind = "" if each.kind == "directed" or rules else each.kind
            said = each.description, each.key, each.sources, each.targets, kind
            rules.append(_entry(_OF_A_RELATION, said))
        relations[name] = rules if len(rules) > 1 else rules[0]
    for attribute in scheme.attributes:
        attributes[attribute.name] = _entry(_OF_AN_ATTRIBUTE, astuple(attribute)[1:])
    tables = {"labels": labels, RELATIONS: relations, ATTRIBUTES: attributes}
    return tomlkit.dumps({key: value for key, value in {**settings, **tables}.items() if value})


def _entry(keys: Sequence[str], values: Sequence[object]) -> object:
    details = tomlkit.inline_table()
    details.update({key: value for key, value in zip(keys, values, strict=True) if value})
    return details if details.keys() - {"description"} else values[0]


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
        relations = tuple(
            RelationType(
                where[1],
                self._text(entry, "description", where),
                self._text(entry, "key", where),
                self._list(entry, "from", where),
                self._list(entry, "to", where),
                cast("RelationKind", self._text(entry, "kind", where) or "directed"),
            )
            for where, entry in self._entries(table, RELATIONS, _OF_A_RELATION)
        )
        attributes = tuple(
            Attribute(
                where[1],
                self._text(entry, "description", where),
                self._list(entry, "values", where),
                self._list(entry, "for", where),
            )
            for where, entry in self._entries(table, ATTRIBUTES, _OF_AN_ATTRIBUTE)
        )
        on = on or ("relations" if relations or attributes else "spans")
        return Scheme(name, labels, cast("Scope", on), description, relations, attributes)

    def _entries(
        self, table: Mapping[str, Any], section: str, keys: Sequence[str]
    ) -> Iterator[tuple[tuple[str, str], Mapping[str, Any]]]:
        """A section's entries, each with its path. A list gives several of one name."""
        listed = table.get(section, {})
        if isinstance(listed, list) and all(isinstance(name, str) for name in listed):
            listed = dict.fromkeys(listed, "")
        if not isinstance(listed, dict):
            message = f'list the {section} under `[{section}]`, as `name = "description"`'
            self.faults.append(Fault((section,), message))
            return
        for name, given in listed.items():
            where = section, name
            for each in given if isinstance(given, list) and given else [given]:
                entry = {"description": each} if each is given and isinstance(each, str) else each
                if not isinstance(entry, dict):
                    message = f"`{name}` needs a description in quotes, or a table"
                    self.faults.append(Fault(where, message))
                    break
                for key in (key for key in entry if key not in keys):
                    message = f"`{key}` means nothing here: `{name}` can have {', '.join(keys)}"
                    self.faults.append(Fault(where, message))
                yield where, entry

    def _list(self, table: Mapping[str, Any], key: str, where: tuple[str, ...]) -> tuple[str, ...]:
        given = table.get(key, [])
        listed = given if isinstance(given, list) else [given]
        if all(isinstance(each, str) and each for each in listed):
            return tuple(listed)
        self.faults.append(Fault(where, f'`{key}` takes words in quotes, as in `["a", "b"]`'))
        return ()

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
