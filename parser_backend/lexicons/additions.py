"""A project's own frames and rolesets, and how they join a published lexicon."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, TypeVar

from parser_backend.lexicons.base import Entry, Lexicon, Relation, Role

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
    """References that lead nowhere are left out, so that the lexicon's users never meet one."""
    entries = [
        _without_loose_ends(_joined(release.entries.get(own.name, Entry(own.name, "")), own))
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


def loose_ends(addition: Addition, lexicon: Lexicon) -> Iterator[str]:
    """The references that `lexicon`, which holds the addition, has had to leave out."""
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


def _without_loose_ends(entry: Entry) -> Entry:
    names = {role.name for role in entry.roles}

    def known(references: Iterable[str]) -> tuple[str, ...]:
        return tuple(name for name in references if name in names)

    def mended(role: Role) -> Role:
        return role._replace(requires=known(role.requires), excludes=known(role.excludes))

    core_sets = tuple(members for members in map(known, entry.core_sets) if len(members) > 1)
    return entry._replace(roles=tuple(map(mended, entry.roles)), core_sets=core_sets)


def _distinct(things: Iterable[T]) -> tuple[T, ...]:
    return tuple(dict.fromkeys(things))
