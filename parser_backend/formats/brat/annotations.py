"""The lines of one `.ann` file, from a document's spans and relations and the lines that it had."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import accumulate, pairwise
from typing import NamedTuple, TypeAlias, cast

from parser_backend.formats.base import Output
from parser_backend.formats.brat.configuration import Declarations, Usage
from parser_backend.formats.brat.document import ends_of, roles_of
from parser_backend.formats.brat.standoff import (
    NOTES,
    Entry,
    KeptLine,
    LineError,
    Range,
    Ruler,
    read_entry,
    spaced,
    visible,
)
from parser_backend.layers.offsets import WordOffsets
from parser_backend.layers.relations.document import Key, Resolved
from parser_backend.layers.relations.value import Relation, Relations, merged_ranges
from parser_backend.schemes import NOTE, REFERENCE, RelationKind, Scheme
from parser_backend.sentence import Sentence

_NO_LABEL = "Span"
_EQUIVALENCE = "*"


class _Link(NamedTuple):
    source: Key
    label: str
    target: Key


class _Old(NamedTuple):
    """A line that the file had, the place of its sentence, and what it said."""

    number: int
    line: KeptLine
    place: int
    entry: Entry


_Owner: TypeAlias = Key | _Link
"""What can have an id and attributes."""


@dataclass
class KnownTypes:
    """What a collection has shown of its types so far, which says how new annotations are written.

    `added` has the types of annotations that no file brought.
    """

    scheme: Scheme | None = None
    declared: Declarations = field(default_factory=Declarations)
    added: Usage = field(default_factory=Usage)
    events: set[str] = field(default_factory=set)
    equivalences: set[str] = field(default_factory=set)
    ends: dict[str, list[str]] = field(default_factory=dict)
    """By the label of a relation that has a line of its own, the names of its arguments."""

    def declare(self, declared: Declarations) -> None:
        for section, types in declared.sections.items():
            self.declared.sections[section] |= types

    def learn(self, entry: Entry) -> None:
        if entry.kind == "event":
            self.events.add(entry.label)
        elif entry.kind == "equivalence":
            self.equivalences.add(entry.label)
        elif entry.kind == "relation":
            self.ends.setdefault(entry.label, [role for role, _ in entry.arguments])

    def is_event(self, label: str) -> bool:
        rules = self.scheme.relations if self.scheme else ()
        takes_arguments = any(
            r.kind == "argument" and r.sources and r.joins(label, None) for r in rules
        )
        return label in self.events or self.declared.is_event(label) or takes_arguments

    def is_argument(self, relation: Relation, source: str, of_event: bool) -> bool:
        if relation.symmetric or relation.attributes:
            return False
        if of_event and relation.label in self.declared.roles_of(source):
            return True
        if defined := self.scheme and self.scheme.relation(relation.label):
            return defined.kind == "argument"
        return of_event and not self.ends_of(relation.label)

    def ends_of(self, label: str) -> list[str]:
        return self.declared.ends_of(label) or self.ends.get(label, [])

    def is_equivalence(self, label: str) -> bool:
        return label in self.equivalences or "transitive" in self.declared.properties(label)


class Annotations:
    """Writes a document's annotations. Each keeps its id, and its line as far as that holds."""

    def __init__(
        self,
        shares: Sequence[tuple[Relations, Sentence]],
        ruler: Ruler,
        types: KnownTypes,
        output: Output,
    ) -> None:
        self._ruler, self._types, self._output = ruler, types, output
        self._whole = whole = Resolved([value for value, _ in shares])
        self._letters = _letters_of(whole, [sentence for _, sentence in shares])
        output.left_out["spans on words that the text lacks"] += len(whole.parts) - len(
            self._letters
        )
        self._links: dict[_Link, Relation] = {}
        for place, source, each, target in whole.relations:
            if target in self._letters and source in self._letters:
                self._links[_Link(source, each.label, target)] = each
                if whole.is_ambiguous(place, each.target):
                    caution = f"several sentences have a span `{each.target}`: the nearest is taken"
                    output.cautions.append(caution)
            else:
                output.left_out["relations to spans that are not in the file"] += 1
        self._ids: dict[_Owner, str] = {}
        self._owners: dict[str, _Owner] = {}
        self._highest = Counter[str]()
        self._written: set[_Link | tuple[_Owner, str, str]] = set()
        self._lines: dict[int, str] = {}
        self._new_lines: list[str] = []
        self._end = "\n"

    def text(self, kept: Sequence[tuple[int, KeptLine]], is_whole: bool) -> str:
        """`kept` has the old lines with their sentences' places. A `whole` text is as it came."""
        old = sorted(self._old_lines(kept, is_whole))
        self._end = "\r\n" if any(line.text.endswith("\r\n") for _, line in kept) else "\n"
        for _, line, place, entry in old:
            key = self._whole.find(place, line.name) if line.name else None
            if key in self._letters and key not in self._ids:
                self._ids[key], self._owners[entry.id] = entry.id, key
        self._keep_relations(old)
        self._write_spans(old)
        self._write_relations()
        self._write_attributes(old)
        lines = [*(self._lines[n] for n in sorted(self._lines)), *self._new_lines]
        ended = (line if line.endswith(("\r", "\n")) else line + self._end for line in lines[:-1])
        return "".join([*ended, *lines[-1:]])

    def _old_lines(self, kept: Sequence[tuple[int, KeptLine]], is_whole: bool) -> Iterator[_Old]:
        for place, line in kept:
            if numbered := re.match(r"\W*?([A-Z#])(\d{1,9})\s", line.text):
                self._highest[numbered[1]] = max(self._highest[numbered[1]], int(numbered[2]))
            if line.read:
                with suppress(LineError):
                    if entry := read_entry(line.text):
                        self._types.learn(entry)
                        yield _Old(line.number, line, place, entry)
            elif is_whole:
                self._lines[line.number] = line.text
            elif visible(line.text):
                self._output.left_out["unread lines of a text that has changed"] += 1

    def _keep_relations(self, old: Sequence[_Old]) -> None:
        for number, line, _, entry in old:
            if entry.kind not in ("relation", "equivalence"):
                continue
            keys = [self._owners.get(id_) for id_ in dict.fromkeys(entry.ids)]
            spans = {key: self._letters[key] for key in keys if isinstance(key, Key)}
            if len(spans) < len(keys):
                continue
            if entry.kind == "relation":
                source, target = (self._owners[i] for i in ends_of(entry, self._types.declared))
                links = [self._link(cast("Key", source), entry.label, cast("Key", target))]
            else:
                members = sorted(spans, key=spans.__getitem__)
                links = [self._link(a, entry.label, b) for a, b in pairwise(members)]
            if all(links):
                self._lines[number] = line.text
                for link in filter(None, links):
                    if entry.kind == "relation":
                        self._owners[entry.id] = link
                        self._ids.setdefault(link, entry.id)
                    self._written.add(link)

    def _link(self, source: Key, label: str, target: Key) -> _Link | None:
        forth, back = _Link(source, label, target), _Link(target, label, source)
        is_turned = back in self._links and self._links[back].symmetric
        return forth if forth in self._links else back if is_turned else None

    def _write_spans(self, old: Sequence[_Old]) -> None:
        by_id = {each.entry.id: each for each in old if each.entry.kind in ("span", "event")}
        arguments = self._arguments(by_id)
        for key in (key for key in self._letters if key not in self._ids):
            is_event = key in arguments or self._types.is_event(self._label(key))
            self._ids[key] = self._new_id("E" if is_event else "T")
        events = []
        for key in self._letters:
            id_, label = self._ids[key], self._label(key)
            before = by_id.get(id_)
            if not before or before.entry.label != label:
                self._types.added.spans[label] = id_[0] == "E"
            if id_[0] == "T":
                self._write_text(id_, key, before)
            else:
                events.append((key, before, before and by_id.get(before.entry.ids[0])))
        # A trigger stays with the events that have not changed, so those come first.
        kept = {key: old for key, event, old in events if old and self._is_kept(key, event, old)}
        self._lines |= {
            old.number: self._lines.get(old.number, old.line.text) for old in kept.values()
        }
        triggers = {self._trigger(key): old.entry.id for key, old in kept.items()}
        for key, event, trigger in events:
            if key not in kept and self._trigger(key) not in triggers:
                free = trigger if trigger and trigger.number not in self._lines else None
                triggers[self._trigger(key)] = free.entry.id if free else self._new_id("T")
                self._write_text(triggers[self._trigger(key)], key, free)
            id_ = kept[key].entry.id if key in kept else triggers[self._trigger(key)]
            self._write_event(key, id_, arguments.get(key, []), event)

    def _trigger(self, key: Key) -> tuple[str, tuple[Range, ...]]:
        return self._label(key), tuple(self._letters[key])

    def _is_kept(self, key: Key, event: _Old | None, trigger: _Old) -> bool:
        """Whether an event has its old trigger still, which may be a span of its own too."""
        if not event or event.entry.label != self._label(key):
            return False
        if isinstance(owner := self._owners.get(trigger.entry.id), Key):
            return self._letters[owner] == self._letters[key]
        return trigger.entry.label == event.entry.label and self._holds(trigger, key)

    def _arguments(self, by_id: dict[str, _Old]) -> dict[Key, list[_Link]]:
        """The links that are written in their source's line. Only an event's can be."""
        found, had = defaultdict(list), set[tuple[str, str, str]]()
        for event in (each.entry for each in by_id.values() if each.entry.kind == "event"):
            pairs = zip(roles_of(event, self._types.declared), event.ids[1:], strict=True)
            had.update((event.id, role, id_) for role, id_ in pairs)
        for link, relation in self._links.items():
            id_, label = self._ids.get(link.source, ""), self._label(link.source)
            of_event = id_[0] == "E" if id_ else self._types.is_event(label)
            was = (id_, link.label, self._ids.get(link.target)) in had
            can_be = link not in self._written and not id_.startswith("T")
            if was or (can_be and self._types.is_argument(relation, label, of_event)):
                found[link.source].append(link)
                if not was:
                    self._count(link, "argument")
                if not relation.attributes:
                    self._written.add(link)
        return found

    def _holds(self, before: _Old, key: Key) -> bool:
        """Whether an old line's offsets and text are those of a span."""
        letters = merged_ranges(map(self._ruler.letters, before.entry.ranges))
        return letters == self._letters[key] and self._ruler.fits(before.entry)

    def _write_text(self, id_: str, key: Key, before: _Old | None) -> None:
        label = self._label(key)
        if before and before.entry.label == label and self._holds(before, key):
            self._lines[before.number] = before.line.text
            return
        ranges = [each for letters in self._letters[key] for each in self._ruler.offsets(letters)]
        offsets = ";".join(f"{start} {end}" for start, end in ranges)
        self._put(f"{id_}\t{label} {offsets}\t{self._ruler.quoted(ranges)}", before)

    def _write_event(
        self, key: Key, trigger: str, links: Sequence[_Link], before: _Old | None
    ) -> None:
        label, kept = self._label(key), list[tuple[str, str]]()
        wanted = {(link.label, self._ids[link.target]): None for link in links}
        if before:
            event = before.entry
            pairs = list(zip(roles_of(event, self._types.declared), event.ids[1:], strict=True))
            if set(pairs) == wanted.keys() and (event.label, event.ids[0]) == (label, trigger):
                self._lines[before.number] = before.line.text
                return
            kept = [a for a, pair in zip(event.arguments[1:], pairs, strict=True) if pair in wanted]
            wanted = {pair: None for pair in wanted if pair not in pairs}
        for role, id_ in wanted:
            role, taken = self._word(role), {name for name, _ in kept}
            numbered = (f"{role}{number}" for number in range(2, len(kept) + 3))
            kept.append((next(name for name in (role, *numbered) if name not in taken), id_))
        said = " ".join(f"{role}:{id_}" for role, id_ in [(label, trigger), *kept])
        self._put(f"{self._ids[key]}\t{said}", before)

    def _write_relations(self) -> None:
        sets: list[tuple[str, dict[str, None]]] = []
        for link, relation in self._links.items():
            if link in self._written and (link in self._ids or not relation.attributes):
                continue
            label, ends = self._word(link.label), [self._ids[link.source], self._ids[link.target]]
            self._count(link, "symmetric" if relation.symmetric else "directed")
            if relation.symmetric and self._types.is_equivalence(label) and not relation.attributes:
                joined = [each for each in sets if each[0] == label and each[1].keys() & ends]
                members = [*(id_ for _, ids in joined for id_ in ids), *ends[::-1]]
                sets = [
                    *(each for each in sets if each not in joined),
                    (label, dict.fromkeys(members)),
                ]
                continue
            first, second, *_ = *self._types.ends_of(label), "Arg1", "Arg2"
            self._ids[link] = self._new_id("R")
            self._put(f"{self._ids[link]}\t{label} {first}:{ends[0]} {second}:{ends[1]}")
        for label, ids in sets:
            self._put(f"{_EQUIVALENCE}\t{label} {' '.join(ids)}")

    def _write_attributes(self, old: Sequence[_Old]) -> None:
        said: dict[_Owner, list[tuple[str, str]]] = {
            key: [each for _, part in self._whole.parts[key] for each in part.attributes]
            for key in self._letters
        }
        said |= {link: [*relation.attributes] for link, relation in self._links.items()}
        for number, line, _, entry in (each for each in old if each.entry.kind == "attribute"):
            owner = self._owners.get(entry.ids[0])
            if owner and (entry.label, entry.text) in said[owner]:
                self._lines[number] = line.text
                self._written.add((owner, entry.label, entry.text))
        for owner, attributes in said.items():
            for key, text in (each for each in attributes if (owner, *each) not in self._written):
                self._put(self._attribute_line(owner, key, spaced(text)))

    def _attribute_line(self, owner: _Owner, key: str, text: str) -> str:
        id_, (entry, _, name) = self._ids[owner], text.partition(" ")
        if key == NOTE and text:
            return f"{self._new_id('#')}\t{NOTES} {id_}\t{text}"
        if key == REFERENCE and ":" in entry:
            return f"{self._new_id('N')}\tReference {id_} {entry}\t{name}"
        key, text = self._word(key), text and self._word(text)
        self._types.added.attributes[key][self._label(owner), text] = None
        return f"{self._new_id('A')}\t{key} {id_} {text}".rstrip()

    def _count(self, link: _Link, kind: RelationKind) -> None:
        ends = self._label(link.source), self._label(link.target)
        self._types.added.relations[self._word(link.label), kind][ends] = None

    def _label(self, owner: _Owner) -> str:
        label = owner.label if isinstance(owner, _Link) else self._whole.span(owner).label
        return self._word(label) if label else self._changed("", _NO_LABEL)

    def _word(self, label: str) -> str:
        word = "_".join(spaced(label).split()) or "_"
        return label if word == label else self._changed(label, word)

    def _changed(self, label: str, written: str) -> str:
        caution = f"{f'`{label}`' if label else 'a span without a label'} is written as `{written}`"
        if caution not in self._output.cautions:
            self._output.cautions.append(caution)
        return written

    def _new_id(self, kind: str) -> str:
        self._highest[kind] += 1
        return f"{kind}{self._highest[kind]}"

    def _put(self, line: str, before: _Old | None = None) -> None:
        if before:
            self._lines[before.number] = line + self._end
        else:
            self._new_lines.append(line + self._end)


def _letters_of(whole: Resolved, sentences: Sequence[Sentence]) -> dict[Key, list[Range]]:
    """Each span as ranges of the document's letters, if it has any."""
    starts = [0, *accumulate(len(visible(sentence.text)) for sentence in sentences)]
    offsets = [WordOffsets(sentence) for sentence in sentences]

    def letter(place: int, offset: int) -> int:
        return starts[place] + len(visible(sentences[place].text[:offset]))

    found = {}
    for key, parts in whole.parts.items():
        stretches = ((n, offsets[n].stretch(piece)) for n, part in parts for piece in part.pieces)
        if ranges := merged_ranges((letter(n, a), letter(n, b)) for n, (a, b) in stretches):
            found[key] = ranges
    return found
