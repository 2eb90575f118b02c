"""An addition as a table of plain values: its form in TOML files and in the database."""

from collections.abc import Iterable
from typing import Any, Self

import msgspec
import regex

from parser_backend.lexicons import KINDS
from parser_backend.lexicons.additions import Addition
from parser_backend.lexicons.base import Entry, Role, Standing, lemmas_of, plain_name
from parser_backend.problem import InputError, unknown_name

LONGEST_NAME = 100

# What a name must look like, and how to say so.
_NAME = r"\w[\w-]*", "write it in letters, digits, `_` and `-`, without spaces"
_UNIT = r"[^,\p{Cc}]+\.[a-z]+", "write a lemma and its part of speech, as in `give up.v`"
_ROLESET = r"\w[\w-]*-(\d\d+|lv)", "write a lemma and a number, as in `give-up-07`"
_ARGUMENT = r"ARG\d|ARGM-[A-Z]+", "write `ARG0` to `ARG9`, or a modifier such as `ARGM-LOC`"


class _Table(msgspec.Struct, forbid_unknown_fields=True, omit_defaults=True):
    definition: str = ""

    @classmethod
    def read(cls, table: object) -> Self:
        for key in table if isinstance(table, dict) else ():
            if key not in cls.__struct_fields__:
                raise unknown_name("key", key, cls.__struct_fields__)
        try:
            return msgspec.convert(table, cls)
        except msgspec.ValidationError as error:
            raise InputError(str(error).replace("$.", "").replace("`object`", "a table")) from error


class _Element(_Table):
    standing: Standing = "core"
    requires: tuple[str, ...] = ()
    excludes: tuple[str, ...] = ()


class _Frame(_Table):
    units: tuple[str, ...] = ()
    inherits: tuple[str, ...] = ()
    core_sets: tuple[tuple[str, ...], ...] = ()
    elements: dict[str, Any] = {}


class _Roleset(_Table):
    lemmas: tuple[str, ...] = ()
    roles: dict[str, str] = {}


def from_table(kind: str, name: str, table: object) -> Addition:
    """
    >>> from_table("propbank", "berth.02", {"roles": {"arg1": "vessel"}}).entry[:3]
    ('berth-02', '', ('berth',))
    """
    name = KINDS[kind].spell(name)
    if kind == "propbank":
        return Addition(kind, _roleset(name, _Roleset.read(table)))
    frame = _Frame.read(table)
    roles = tuple(_element(*element) for element in frame.elements.items())
    units = tuple(dict.fromkeys(" ".join(unit.split()) for unit in frame.units))
    entry = Entry(name, frame.definition.strip(), lemmas_of(units), roles, units, frame.core_sets)
    return Addition(kind, entry, frame.inherits)


def to_table(addition: Addition) -> dict[str, Any]:
    kind, entry, parents = addition
    table: _Table
    if kind == "propbank":
        roles = {role.name: role.description for role in entry.roles}
        table = _Roleset(entry.gloss, entry.lemmas[1:], roles)
    else:
        elements = {role.name: _element_table(role) for role in entry.roles}
        table = _Frame(entry.gloss, entry.units, parents, entry.core_sets, elements)
    return dict(msgspec.to_builtins(table))


def checked(addition: Addition) -> Addition:
    """Refuses names that an annotation could not spell, and an entry that contradicts itself."""
    kind, entry, parents = addition
    of_propbank = kind == "propbank"
    roles = [role.name for role in entry.roles]
    _require([entry.name], f"a {KINDS[kind].noun}", *(_ROLESET if of_propbank else _NAME))
    _require(roles, *(("a role", *_ARGUMENT) if of_propbank else ("an element", *_NAME)))
    _require(entry.units, "a lexical unit", *_UNIT)
    if repeated := next((name for name in roles if roles.count(name) > 1), None):
        raise InputError(f"`{repeated}` is listed twice")
    if entry.name in parents:
        raise InputError(f"`{entry.name}` cannot inherit from itself")
    for role in entry.roles:
        if role.name in role.requires + role.excludes:
            raise InputError(f"`{role.name}` cannot require or exclude itself")
        if both := set(role.requires) & set(role.excludes):
            raise InputError(f"`{role.name}` both requires and excludes `{min(both)}`")
    if any(len(set(members)) < 2 for members in entry.core_sets):
        raise InputError("a core set needs at least two elements")
    return addition


def _roleset(name: str, roleset: _Roleset) -> Entry:
    """The lemma in its name comes first."""
    lemmas = dict.fromkeys(
        [name.rpartition("-")[0], *filter(None, map(plain_name, roleset.lemmas))]
    )
    roles = (Role(role.strip(": ").upper(), text.strip()) for role, text in roleset.roles.items())
    return Entry(name, roleset.definition.strip(), tuple(lemmas), tuple(roles))


def _element(name: str, table: object) -> Role:
    """A text alone is the definition of a core element."""
    try:
        element = _Element(table) if isinstance(table, str) else _Element.read(table)
    except InputError as error:
        raise InputError(f"in the element `{name}`: {error}") from error
    definition = element.definition.strip()
    return Role(name, definition, element.standing, element.requires, element.excludes)


def _element_table(role: Role) -> _Element | str:
    element = _Element(role.description, role.standing, role.requires, role.excludes)
    return role.description if element == _Element(role.description) else element


def _require(names: Iterable[str], thing: str, pattern: str, advice: str) -> None:
    for name in names:
        if not name:
            raise InputError(f"{thing} needs a name")
        if len(name) > LONGEST_NAME:
            raise InputError(f"`{name[:20]}…` is longer than {LONGEST_NAME} characters")
        if not regex.fullmatch(pattern, name):
            raise InputError(f"`{name}` cannot name {thing}: {advice}")
