"""A lexicon: entries that words evoke, each with its roles and examples."""

import gzip
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import groupby
from typing import Literal, NamedTuple, Self

import msgspec

Standing = Literal["core", "core-unexpressed", "peripheral", "extra-thematic"]


class LexiconRole(NamedTuple):
    """An argument of a roleset or an element of a frame. It names other roles of its entry."""

    name: str
    description: str
    standing: Standing = "core"
    requires: tuple[str, ...] = ()
    excludes: tuple[str, ...] = ()
    id: int = 0


class Sense(NamedTuple):
    """What a lexicon says about one lexical unit."""

    unit: str
    definition: str = ""
    id: int = 0


class Relation(NamedTuple):
    """A relation between frames. `kind` is FrameNet's name for it, such as `Inheritance`."""

    kind: str
    parent: str
    child: str


class MarkedText(NamedTuple):
    """Some of an example's text, with its role if it has one."""

    text: str
    role: str = ""


class Example(NamedTuple):
    """An example sentence of an entry.

    `notation` is its analysis in the layer's notation, if the lexicon gives one.
    """

    title: str
    stretches: tuple[MarkedText, ...]
    notation: str = ""


class Entry(NamedTuple):
    """A roleset or a frame.

    `lemmas` are the words that evoke it, and `units` a frame's lexical units, such as `give up.v`.
    One role of a core set stands for all of them. An `id`, here and in roles and senses, is the
    number in the release, and 0 where there is none.
    """

    name: str
    gloss: str
    lemmas: tuple[str, ...] = ()
    roles: tuple[LexiconRole, ...] = ()
    units: tuple[str, ...] = ()
    core_sets: tuple[tuple[str, ...], ...] = ()
    senses: tuple[Sense, ...] = ()
    id: int = 0

    @property
    def summary(self) -> str:
        """The first sentence of the gloss."""
        return re.split(r"(?<=[^.]{3}\.) (?=[A-Z])", self.gloss, maxsplit=1)[0]

    def sense(self, unit: str) -> Sense:
        return next((sense for sense in self.senses if sense.unit == unit), Sense(unit))


EVOKER = "*"
"""The role, in an example, of the words that evoke the entry."""

_Stored = tuple[str, str, list[Entry], dict[str, msgspec.Raw], list[Relation]]


class Lexicon:
    """A lexicon's entries by name. Examples are most of the bulk, so stay packed until needed.

    One that is not `complete` holds only a project's own entries, or its additions to published
    ones: that it lacks an entry or a role does not make that unknown.

    >>> nap = Entry("nap-01", "sleep briefly", ("nap",), (LexiconRole("ARG0", "sleeper"),))
    >>> lexicon = Lexicon.unpack(Lexicon.of("propbank", "naps.zip", [(nap, [])]).pack())
    >>> [entry.name for entry in lexicon.search("sleep")]
    ['nap-01']
    """

    def __init__(
        self,
        name: str,
        source: str,
        entries: Iterable[Entry],
        examples: dict[str, msgspec.Raw] | None = None,
        relations: Iterable[Relation] = (),
        *,
        complete: bool = True,
    ) -> None:
        self.name, self.source, self.complete = name, source, complete
        self.entries = {entry.name: entry for entry in sorted(entries, key=_alphabetical)}
        self.relations = sorted(set(relations))
        self._examples = examples or {}

    @classmethod
    def of(
        cls,
        name: str,
        source: str,
        entries: Sequence[tuple[Entry, Sequence[Example]]],
        relations: Iterable[Relation] = (),
    ) -> Self:
        examples = {e.name: msgspec.Raw(msgspec.msgpack.encode(shown)) for e, shown in entries}
        return cls(name, source, (entry for entry, _ in entries), examples, relations)

    @classmethod
    def unpack(cls, packed: bytes) -> Self:
        return cls(*msgspec.msgpack.decode(gzip.decompress(packed), type=_Stored))

    def pack(self) -> bytes:
        entries = list(self.entries.values())
        stored: _Stored = (self.name, self.source, entries, self._examples, self.relations)
        return gzip.compress(msgspec.msgpack.encode(stored), compresslevel=6, mtime=0)

    def extended(self, entries: Iterable[Entry], relations: Iterable[Relation]) -> "Lexicon":
        """Copy the lexicon with more entries and relations, replacing entries of the same name."""
        joined = (self.entries | {entry.name: entry for entry in entries}).values()
        related = [*self.relations, *relations]
        return Lexicon(
            self.name, self.source, joined, self._examples, related, complete=self.complete
        )

    def find(self, name: str) -> Entry | None:
        """Look up an entry by its name in any usual spelling: `give_up.07`, `cause motion`."""
        return self.entries.get(name) or self._by_plain_name.get(plain_name(name))

    def relations_of(self, name: str) -> list[Relation]:
        return [r for r in self.relations if name in (r.parent, r.child)]

    def examples(self, name: str) -> list[Example]:
        packed = self._examples.get(name)
        return [] if packed is None else msgspec.msgpack.decode(packed, type=list[Example])

    def evoked_by(self, lemma: str) -> Sequence[Entry]:
        """The entries that a lemma can evoke, those named after it first."""
        return self._by_lemma.get(plain_name(lemma), ())

    def search(self, query: str) -> list[Entry]:
        """Search by name, by lemma or unit, by part of a name, then by words of definitions."""
        name = plain_name(query)
        words = [re.compile(rf"\b{re.escape(word)}", re.IGNORECASE) for word in query.split()[:10]]
        entries = self.entries.values()
        names = self._by_plain_name.items()
        found = [
            *filter(None, [self.find(query)]),
            *self.evoked_by(name),
            *(entry for entry in entries if query.strip() in entry.units),
            *(entry for plain, entry in names if plain.startswith(name)),
            *(entry for plain, entry in names if f"-{name}" in plain),
            *(entry for entry in entries if all(word.search(entry.gloss) for word in words)),
            *(e for e, roles in self._role_texts if all(word.search(roles) for word in words)),
        ]
        return list({entry.name: entry for entry in found}.values())

    @cached_property
    def _by_plain_name(self) -> dict[str, Entry]:
        return {plain_name(name): entry for name, entry in self.entries.items()}

    @cached_property
    def _by_lemma(self) -> dict[str, list[Entry]]:
        index = defaultdict(list)
        for entry in self.entries.values():
            for lemma in entry.lemmas:
                index[lemma].append(entry)
        for lemma, entries in index.items():
            entries.sort(key=lambda entry: entry.name.rpartition("-")[0] != lemma)
        return dict(index)

    @cached_property
    def _role_texts(self) -> list[tuple[Entry, str]]:
        return [(e, " ".join(role.description for role in e.roles)) for e in self.entries.values()]


def _alphabetical(entry: Entry) -> tuple[str, str]:
    return entry.name.lower(), entry.name


def stretches_of(
    pieces: Sequence[str], roles: Sequence[str], between: str = " "
) -> tuple[MarkedText, ...]:
    """Joins the neighbouring pieces of a text that have the same role."""
    runs = groupby(zip(pieces, roles, strict=True), key=lambda pair: pair[1])
    joined = ((role, between.join(piece for piece, _ in run).split()) for role, run in runs)
    return tuple(MarkedText(" ".join(words), role) for role, words in joined if words)


def lemmas_of(units: Iterable[str]) -> tuple[str, ...]:
    """Extract the distinct lemmas of lexical units.

    >>> lemmas_of(["give up.v", "pot [cooking].n", "pot.v", "hold (one's) tongue.idio"])
    ('give-up', 'pot', 'hold-tongue')
    """
    bare = (re.sub(r"\[[^][]*\]|\([^()]*\)|\.\w+$", " ", unit) for unit in units)
    return tuple(dict.fromkeys(filter(None, map(plain_name, bare))))


def plain_name(name: str) -> str:
    """Normalise a name to lower case, with hyphens between its parts.

    >>> plain_name("Give_up.07")
    'give-up-07'
    """
    name = name.strip().lower()
    return name if name.isalpha() else re.sub(r"[\s_]+|\.(?=\w+$)", "-", name)
