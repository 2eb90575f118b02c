"""A project's own frames and rolesets: their TOML form, and how they join a published lexicon."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple, Self, TypeVar

import msgspec
import regex
import tomlkit

from parser_backend.formats.source import Source
from parser_backend.formats.toml import parse_toml, place_of
from parser_backend.lexicons import KINDS
from parser_backend.lexicons.base import (
    Entry,
    Lexicon,
    LexiconRole,
    Relation,
    Standing,
    lemmas_of,
    plain_name,
)
from parser_backend.problem import InputError, Problem, unknown_name

T = TypeVar("T")

INHERITANCE = "Inheritance"


class Addition(NamedTuple):
    """A new entry, or under a published entry's name, what the project adds to that.

    `kind` is the lexicon's name, and `parents` are the frames that it inherits from.
    """

    kind: str
    entry: Entry
    parents: tuple[str, ...] = ()


def with_additions(release: Lexicon, additions: Sequence[Addition]) -> Lexicon:
    """Extend a lexicon with a project's entries.

    References that lead nowhere are left out, so that the lexicon's users never meet one.
    """
    entries = [
        _without_unresolved(_joined(release.entries.get(own.name, Entry(own.name, "")), own))
        for _, own, _ in additions
    ]
    names = release.entries.keys() | {entry.name for entry in entries}
    relations = [
        Relation(INHERITANCE, parent, entry.name)
        for _, entry, parents in additions
        for parent in parents
        if parent in names
    ]
    return release.extended(entries, relations)


def unresolved_references(addition: Addition, lexicon: Lexicon) -> Iterator[str]:
    """Describe the addition's references that `lexicon`, which holds it, had to leave out."""
    own = addition.entry
    known = {role.name for role in lexicon.entries[own.name].roles}
    references = [
        *((f"`{role.name}` requires", role.requires) for role in own.roles),
        *((f"`{role.name}` excludes", role.excludes) for role in own.roles),
        *(("a core set has", members) for members in own.core_sets),
    ]
    for reference, names in references:
        for name in names:
            if name not in known:
                yield f"{reference} `{name}`, which is not an element of `{own.name}`"
    for parent in addition.parents:
        if parent not in lexicon.entries:
            yield f"`{own.name}` inherits from `{parent}`, which is not in the lexicon"


def _joined(published: Entry, own: Entry) -> Entry:
    roles = {role.name: role for role in published.roles}
    for role in own.roles:
        before = roles.get(role.name, role)
        roles[role.name] = role._replace(
            description=role.description or before.description, id=before.id
        )
    return published._replace(
        gloss=own.gloss or published.gloss,
        lemmas=_distinct(published.lemmas + own.lemmas),
        roles=tuple(roles.values()),
        units=_distinct(published.units + own.units),
        core_sets=_distinct(published.core_sets + own.core_sets),
    )


def _without_unresolved(entry: Entry) -> Entry:
    names = {role.name for role in entry.roles}

    def known(references: Iterable[str]) -> tuple[str, ...]:
        return tuple(name for name in references if name in names)

    def mended(role: LexiconRole) -> LexiconRole:
        return role._replace(requires=known(role.requires), excludes=known(role.excludes))

    core_sets = tuple(members for members in map(known, entry.core_sets) if len(members) > 1)
    return entry._replace(roles=tuple(map(mended, entry.roles)), core_sets=core_sets)


def _distinct(things: Iterable[T]) -> tuple[T, ...]:
    return tuple(dict.fromkeys(things))


# An addition as a table of plain values: its form in TOML files and in the database.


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
    """Build an addition from its table of plain values.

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
    """Validate an addition: refuse names that no annotation could spell, and contradictions."""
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
    """Build a roleset's entry. The lemma in its name comes first."""
    lemmas = dict.fromkeys(
        [name.rpartition("-")[0], *filter(None, map(plain_name, roleset.lemmas))]
    )
    roles = (
        LexiconRole(role.strip(": ").upper(), text.strip()) for role, text in roleset.roles.items()
    )
    return Entry(name, roleset.definition.strip(), tuple(lemmas), tuple(roles))


def _element(name: str, table: object) -> LexiconRole:
    """Build a frame element from its table. A text alone defines a core element."""
    try:
        element = _Element(table) if isinstance(table, str) else _Element.read(table)
    except InputError as error:
        raise InputError(f"in the element `{name}`: {error}") from error
    definition = element.definition.strip()
    return LexiconRole(name, definition, element.standing, element.requires, element.excludes)


def _element_table(role: LexiconRole) -> _Element | str:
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


# The TOML file of a project's own entries: `[frames.Mooring]`, `[rolesets.berth-02]`.


_SECTIONS = {f"{kind.noun}s": name for name, kind in KINDS.items()}


def is_toml(name: str) -> bool:
    """Whether the name is that of a TOML file, even with the `.txt` that Notepad adds."""
    return name.lower().endswith((".toml", ".toml.txt"))


def read_additions(source: Source) -> Iterator[Addition | Problem]:
    """Read a project's entries. One with a fault becomes a problem, and the rest are kept."""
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
    """Make an element an inline table, since one with a heading would move behind the others."""
    if isinstance(element, str):
        return element
    inline = tomlkit.inline_table()
    inline.update(element)
    return inline


def _entries(tables: dict[str, Any]) -> Iterator[tuple[str, object]]:
    """Yield names and tables, undoing TOML's nesting of names such as `[rolesets.berth.02]`."""
    for name, table in tables.items():
        if isinstance(table, dict) and table and all(key.isdecimal() for key in table):
            yield from ((f"{name}.{number}", sense) for number, sense in table.items())
        else:
            yield name, table
