"""`annotation.conf`, which declares a collection's types, read as a scheme and written from one."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

from parser_backend.schemes import (
    ANY_TEXT,
    Attribute,
    Label,
    RelationKind,
    RelationType,
    Scheme,
    covers,
)

FILE = "annotation.conf"
SECTIONS = ENTITIES, RELATIONS, EVENTS, ATTRIBUTES = "entities", "relations", "events", "attributes"
_ANY, _KIND, _OVERLAP = "<ANY>", "<REL-TYPE>", "<OVERLAP>"

_HEADING = re.compile(r"^[ \t\ufeff]*\[([\w ]+)\][^\r\n]*(?:\r\n?|\n|\Z)", re.MULTILINE)
_MACRO = re.compile(r"(<[^<>\s]+>)\s*=\s*(.*)")
_COUNT = re.compile(r"(?:[?*+]|\{[\d-]*\})$")
_MOST_TYPES = 5000
"""That one argument may name. Macros of macros could name billions."""


@dataclass
class Declarations:
    """By section and type, the arguments of each line that declares it: roles and their types."""

    sections: dict[str, dict[str, list[dict[str, list[str]]]]] = field(
        default_factory=lambda: {section: {} for section in SECTIONS}
    )

    @classmethod
    def read(cls, text: str) -> Self:
        found, macros, section = cls(), dict[str, list[str]](), ""

        def types(written: str) -> list[str]:
            named = (each.strip() for each in written.split("|"))
            expanded = (x for each in named if each for x in macros.get(each, [each]))
            return list(dict.fromkeys(expanded))[:_MOST_TYPES]

        for line in (line.strip() for line in text.replace("\0", "").splitlines()):
            if heading := _HEADING.match(line):
                section = ENTITIES if heading[1] == "spans" else heading[1].lower()
            elif macro := _MACRO.fullmatch(line):
                macros[macro[1]] = types(macro[2])
            elif section in SECTIONS and line.strip("-") and not line.startswith(("#", "!")):
                name, *rest = line.split(None, 1)
                pairs = (each.strip().partition(":") for each in re.split("[,;]", "".join(rest)))
                roles = {_COUNT.sub("", role): types(said) for role, _, said in pairs if said}
                if name not in (_OVERLAP, "ENTITY-NESTING"):
                    found.add(section, name, roles)
        return found

    def add(self, section: str, name: str, roles: dict[str, list[str]]) -> None:
        self.sections[section].setdefault(name, []).append(roles)

    def is_event(self, label: str) -> bool:
        return label in self.sections[EVENTS]

    def roles_of(self, event: str) -> set[str]:
        return {role for line in self.sections[EVENTS].get(event, ()) for role in line}

    def ends_of(self, relation: str) -> list[str]:
        """What a relation calls its two arguments."""
        first, *_ = self.sections[RELATIONS].get(relation, [{}])
        return [role for role in first if not role.startswith("<")]

    def properties(self, relation: str) -> set[str]:
        lines = self.sections[RELATIONS].get(relation, ())
        return {x for line in lines for said in line.get(_KIND, ()) for x in said.split("-")}

    def scheme(self, name: str) -> Scheme:
        entities, events = list(self.sections[ENTITIES]), list(self.sections[EVENTS])
        groups = {
            "<ENTITY>": entities,
            "<EVENT>": events,
            "<RELATION>": [*self.sections[RELATIONS]],
        }
        known = {*entities, *events}

        def labels(types: Sequence[str], among: Iterable[str] = ()) -> tuple[str, ...]:
            found = dict.fromkeys(x for each in types for x in groups.get(each, [each]))
            kept = tuple(label for label in found if label in known or label in among)
            return () if _ANY in types or (set(kept) == known and not among) else kept

        relations = []
        for label, lines in self.sections[RELATIONS].items():
            is_symmetric = "symmetric" in self.properties(label)
            kind: RelationKind = "symmetric" if is_symmetric else "directed"
            for line in lines:
                ends = [*(labels(line[role]) for role in line if role[:1] != "<"), (), ()]
                relations.append(RelationType(label, "", "", ends[0], ends[1], kind))
        by_role = defaultdict(list)
        for event, lines in self.sections[EVENTS].items():
            for role, types in (pair for line in lines for pair in line.items()):
                by_role[role, labels(types)].append(event)
        for (role, targets), sources in by_role.items():
            if not role.startswith("<"):
                relations.append(RelationType(role, "", "", (*sources,), targets, "argument"))
        attributes = (
            Attribute(
                key,
                values=tuple(dict.fromkeys(x for line in lines for x in line.get("Value", ()))),
                labels=labels(
                    [x for line in lines for x in line.get("Arg", ())], groups["<RELATION>"]
                ),
            )
            for key, lines in self.sections[ATTRIBUTES].items()
        )
        spans = tuple(map(Label, dict.fromkeys([*entities, *events])))
        return Scheme(name, spans, "relations", "", tuple(relations), tuple(attributes))

    def added_to(self, text: str) -> str:
        """A configuration with these declarations, each at the head of its section."""
        end = "\r\n" if "\r\n" in text else "\n"
        for section, types in self.sections.items():
            lines = "".join(_line(n, roles) + end for n, own in types.items() for roles in own)
            heading = next((h for h in _HEADING.finditer(text) if h[1].lower() == section), None)
            if heading and lines:
                above, below = text[: heading.end()], text[heading.end() :]
                text = above + end * (not above.endswith(("\r", "\n"))) + lines + below
            elif lines or (not heading and any(self.sections.values())):
                text += f"{end * bool(text)}[{section}]{end}{lines}"
        return text


def _line(name: str, roles: Mapping[str, Sequence[str]]) -> str:
    said = ", ".join(f"{role}:{'|'.join(types) or _ANY}" for role, types in roles.items())
    return f"{name}\t{said}" if said else name


@dataclass
class Usage:
    """The types that some annotations use: relations with their ends' labels, and so on."""

    spans: dict[str, bool] = field(default_factory=dict)
    """With whether each is an event."""
    relations: dict[tuple[str, RelationKind], dict[tuple[str, str], None]] = field(
        default_factory=lambda: defaultdict(dict)
    )
    attributes: dict[str, dict[tuple[str, str], None]] = field(
        default_factory=lambda: defaultdict(dict)
    )
    """With the label of what each is said of, and its value."""

    def widening(self, scheme: Scheme) -> Scheme:
        """The scheme with whatever else is needed to accept these annotations."""
        labels = [*scheme.labels, *(Label(x) for x in self.spans if x not in scheme.meanings)]
        relations, attributes = list(scheme.relations), {a.name: a for a in scheme.attributes}
        for (label, kind), pairs in self.relations.items():
            rules = [each for each in relations if each.name == label]
            if unruly := [pair for pair in pairs if not any(each.joins(*pair) for each in rules)]:
                sources, targets = (tuple(dict.fromkeys(x)) for x in zip(*unruly, strict=True))
                kind_ = rules[0].kind if rules else kind
                relations.append(RelationType(label, "", "", sources, targets, kind_))
        for key, uses in self.attributes.items():
            known = attributes.get(key, Attribute(key))
            values = (*known.values, *(value for _, value in uses if value))
            values += (ANY_TEXT,) * (bool(values) and not all(value for _, value in uses))
            owners = (*known.labels, *(x for x, _ in uses if not covers(known.labels, x)))
            attributes[key] = replace(
                known, values=tuple(dict.fromkeys(values)), labels=tuple(dict.fromkeys(owners))
            )
        return replace(
            scheme, labels=(*labels,), relations=(*relations,), attributes=(*attributes.values(),)
        )

    def declarations(self, known: Declarations) -> Declarations:
        """Declare the types that are not known, as loosely as they are used."""
        new = Declarations()
        for label in (x for x, is_event in self.spans.items() if not is_event):
            if label not in known.sections[ENTITIES] and not known.is_event(label):
                new.add(ENTITIES, label, {})
        for event in (x for x, is_event in self.spans.items() if is_event):
            if not known.is_event(event):
                new.add(EVENTS, event, dict(self._roles_of(event)))
        for (label, kind), pairs in self.relations.items():
            if kind != "argument" and label not in known.sections[RELATIONS]:
                sources, targets = (list(dict.fromkeys(x)) for x in zip(*pairs, strict=True))
                both = list(dict.fromkeys([*sources, *targets]))
                directed = {"Arg1": sources, "Arg2": targets}
                symmetric = {"Arg1": both, "Arg2": both, _KIND: ["symmetric"]}
                new.add(RELATIONS, label, symmetric if kind == "symmetric" else directed)
        for key, uses in self.attributes.items():
            if key not in known.sections[ATTRIBUTES]:
                owners, values = (list(dict.fromkeys(x)) for x in zip(*uses, strict=True))
                listed = [value for value in values if value not in ("", ANY_TEXT)]
                new.add(ATTRIBUTES, key, {"Arg": owners, **({"Value": listed} if listed else {})})
        return new

    def _roles_of(self, event: str) -> Iterator[tuple[str, list[str]]]:
        for (role, kind), pairs in self.relations.items():
            if kind == "argument" and (targets := [to for of, to in pairs if of == event]):
                yield f"{role}*", targets
