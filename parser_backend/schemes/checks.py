"""What makes a scheme usable, wherever it was written."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple, get_args

from parser_backend.layers import LONGEST_OWN_NAME, is_own
from parser_backend.schemes.scheme import UNDER, Label, Scheme, Scope


class Fault(NamedTuple):
    """`path` leads to it: a setting's name, or `labels` and the parts of a label."""

    path: tuple[str, ...]
    message: str


def tidied(scheme: Scheme) -> Scheme:
    """With its name as layers are named, and each implied parent before its first child.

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
