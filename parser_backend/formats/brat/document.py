"""What an `.ann` file means: spans and relations over the letters of one document."""

import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

from parser_backend.formats.brat.configuration import Declarations, Usage
from parser_backend.formats.brat.standoff import (
    Entry,
    LineError,
    Range,
    Ruler,
    fitting_ruler,
    read_entry,
)
from parser_backend.layers.relations.value import merged_ranges
from parser_backend.problem import Place, Problem, Severity
from parser_backend.schemes import FREE_ATTRIBUTES, RelationKind

_NUMBERED = re.compile(r"(.*\D)[1-9]\d{0,3}")


class Link(NamedTuple):
    """A relation between two annotations, by their ids."""

    source: str
    label: str
    target: str
    kind: RelationKind


def roles_of(event: Entry, declared: Declarations) -> list[str]:
    """An event's roles, without the numbers that only tell repeated ones apart.

    >>> roles_of(read_entry("E1\\tBinding:T1 Theme:T2 Theme2:T3 Arg1:T4"), Declarations())
    ['Theme', 'Theme', 'Arg1']
    """
    written, known = [role for role, _ in event.arguments[1:]], declared.roles_of(event.label)
    bases = (found[1] if (found := _NUMBERED.fullmatch(role)) else role for role in written)
    return [
        base if role not in known and (base in known or base in written) else role
        for role, base in zip(written, bases, strict=True)
    ]


def ends_of(relation: Entry, declared: Declarations) -> list[str]:
    """The ids of a relation's source and target."""
    roles = [role for role, _ in relation.arguments]
    is_turned = roles[0] != roles[1] and roles[::-1] == declared.ends_of(relation.label)
    return relation.ids[::-1] if is_turned else relation.ids


@dataclass
class Standoff:
    """A document's annotations. An event is a span on its trigger, with a link to each argument.

    `entries` has the lines that could be read, by their numbers, and `problems` say why not others.
    """

    ruler: Ruler
    declared: Declarations
    entries: dict[int, Entry]
    problems: list[Problem]
    letters: dict[str, list[Range]] = field(default_factory=dict)
    """By the id of each text-bound annotation and event."""
    by_id: dict[str, Entry] = field(default_factory=dict)
    _reported: set[int] = field(default_factory=set)

    @classmethod
    def read(cls, text: str, lines: Sequence[str], declared: Declarations) -> "Standoff":
        entries, problems = {}, []
        for number, line in enumerate(lines, 1):
            try:
                if entry := read_entry(line):
                    entries[number] = entry
            except LineError as error:
                problems.append(Problem("error", str(error), Place(number)))
        ruler = fitting_ruler(text, [each for each in entries.values() if each.kind == "span"])
        standoff = cls(ruler, declared, entries, problems)
        standoff._drop_unusable()
        return standoff

    @property
    def spans(self) -> list[Entry]:
        """A trigger is no span of its own, unless something else refers to it."""
        used, triggers = set[str](), set[str]()
        for entry in self.entries.values():
            trigger = entry.ids[0] if entry.kind == "event" else None
            used.update(entry.ids[1:] if trigger else entry.ids)
            if trigger:
                (triggers if self.by_id[trigger].label == entry.label else used).add(trigger)
        idle = triggers - used
        return [e for e in self.entries.values() if e.id in self.letters and e.id not in idle]

    def links(self, entry: Entry) -> Iterator[Link]:
        if entry.kind == "event":
            for role, id_ in zip(roles_of(entry, self.declared), entry.ids[1:], strict=True):
                yield Link(entry.id, role, id_, "argument")
        elif entry.kind == "relation":
            source, target = ends_of(entry, self.declared)
            is_symmetric = "symmetric" in self.declared.properties(entry.label)
            yield Link(source, entry.label, target, "symmetric" if is_symmetric else "directed")
        elif entry.kind == "equivalence":
            members = sorted(dict.fromkeys(entry.ids), key=self.letters.__getitem__)
            yield from (Link(b, entry.label, a, "symmetric") for a, b in pairwise(members))

    def attributes(self) -> Mapping[str, list[tuple[str, str]]]:
        said = defaultdict(list)
        for entry in self.entries.values():
            if entry.kind == "attribute":
                said[entry.ids[0]].append((entry.label, entry.text))
        return said

    def count_in(self, usage: Usage) -> None:
        for entry in self.spans:
            usage.spans[entry.label] = usage.spans.get(entry.label) or entry.kind == "event"
        for link in (link for entry in self.entries.values() for link in self.links(entry)):
            ends = self.by_id[link.source].label, self.by_id[link.target].label
            usage.relations[link.label, link.kind][ends] = None
        for id_, said in self.attributes().items():
            for key, value in (each for each in said if each[0] not in FREE_ATTRIBUTES):
                usage.attributes[key][self.by_id[id_].label, value] = None

    def _drop_unusable(self) -> None:
        """Leave out each line that is at fault, and then those that rest on it."""
        numbers: dict[str, int] = {}
        for number, entry in list(self.entries.items()):
            if entry.kind != "equivalence" and numbers.setdefault(entry.id, number) != number:
                self._drop(number, f"line {numbers[entry.id]} has the id `{entry.id}` too")
            elif entry.kind != "equivalence":
                self.by_id[entry.id] = entry
        resting = defaultdict(list)
        for number, entry in self.entries.items():
            for id_ in entry.ids:
                resting[id_].append(number)
        waiting = [n for n, entry in self.entries.items() if self._is_faulty(n, entry)]
        for number in waiting:
            gone = self.entries.pop(number)
            if self.by_id.get(gone.id) is gone:
                del self.by_id[gone.id]
            for other in (n for n in resting.pop(gone.id, ()) if n in self.entries):
                if other not in self._reported:
                    self._report(other, f"this rests on `{gone.id}`, which could not be read")
                    waiting.append(other)
        for entry in (each for each in self.entries.values() if each.kind in ("span", "event")):
            span = self.by_id[entry.ids[0]] if entry.kind == "event" else entry
            self.letters[entry.id] = merged_ranges(map(self.ruler.letters, span.ranges))

    def _is_faulty(self, number: int, entry: Entry) -> bool:
        if entry.kind == "span":
            if not self.ruler.fits(entry):
                self._report(number, self._misfit(entry))
            elif not self.ruler.spelled(entry.ranges):
                self._report(number, f"`{entry.id}` is on no word, so it is not shown", "warning")
        elif missing := [id_ for id_ in entry.ids if id_ not in self.by_id]:
            # brat leaves a note of a document's status, which is on no annotation.
            severity: Severity = "warning" if entry.id.startswith("#") else "error"
            self._report(number, f"there is no annotation `{missing[0][:40]}`", severity)
        elif entry.kind == "equivalence" and len(set(entry.ids)) < 2:
            self._report(number, "this equivalence has only one member", "warning")
        elif entry.kind == "event" and self.by_id[entry.ids[0]].kind != "span":
            self._report(number, f"the trigger of `{entry.id}` is not a span of the text")
        elif entry.kind == "attribute" and entry.label in FREE_ATTRIBUTES and not entry.text:
            self._report(number, f"`{entry.id}` says nothing, so it is not shown", "warning")
        else:
            allowed = ("span", "event", *["relation"] * (entry.kind == "attribute"))
            for id_ in [id_ for id_ in entry.ids if self.by_id[id_].kind not in allowed][:1]:
                message = f"`{entry.id}` is on `{id_}`, which is no span or event: it is not shown"
                self._report(number, message, "warning")
        return number in self._reported

    def _misfit(self, span: Entry) -> str:
        if any(start > end for start, end in span.ranges):
            return f"`{span.id}` ends before it starts"
        if max(end for _, end in span.ranges) > self.ruler.length:
            return f"`{span.id}` ends after the text, which has {self.ruler.length:,} characters"
        found, quoted = (text[:60] for text in (self.ruler.spelled(span.ranges), span.text))
        return f"`{span.id}` quotes `{quoted}`, but at its offsets the text has `{found}`"

    def _drop(self, number: int, message: str) -> None:
        self._report(number, message)
        del self.entries[number]

    def _report(self, number: int, message: str, severity: Severity = "error") -> None:
        self._reported.add(number)
        self.problems.append(Problem(severity, message, Place(number)))
