"""The lexicons that can be loaded, by name. Each is told from the content of its files."""

from collections.abc import Callable, Iterable
from typing import NamedTuple
from xml.etree.ElementTree import Element

from parser_backend.lexicons import framenet, propbank
from parser_backend.lexicons.base import Entry, Example, Lexicon, Relation, plain_name
from parser_backend.lexicons.documents import XmlFile, parse_xml
from parser_backend.problem import InputError

NAMED_DUPLICATES = 10


class LexiconKind(NamedTuple):
    """A kind of lexicon that can be loaded.

    `read` gives the entries in an XML document, and none for a document of another kind.

    `spell` turns any usual spelling of an entry's name into the lexicon's own.
    """

    title: str
    noun: str
    url: str
    read: Callable[[Element], Iterable[tuple[Entry, list[Example]]]]
    relations: Callable[[Element], Iterable[Relation]] = lambda _root: ()
    spell: Callable[[str], str] = str.strip


KINDS = {
    "propbank": LexiconKind("PropBank", "roleset", propbank.URL, propbank.read, spell=plain_name),
    "framenet": LexiconKind("FrameNet", "frame", framenet.URL, framenet.read, framenet.relations),
}


class ReleaseReader:
    """Builds a lexicon from XML files, added one by one. `faults` lists what is wrong with them."""

    def __init__(self, source: str) -> None:
        self.source = source
        self.faults: list[str] = []
        self._entries: dict[str, dict[str, tuple[Entry, list[Example]]]] = {k: {} for k in KINDS}
        self._relations: dict[str, list[Relation]] = {name: [] for name in KINDS}
        self._duplicates: list[str] = []

    def add(self, document: XmlFile) -> None:
        try:
            root = parse_xml(document)
        except InputError as error:
            root, outcome = propbank.recover_xml(document)
            self.faults.append(f"{error}; {outcome}")
        for name, kind in KINDS.items():
            self._relations[name] += kind.relations(root)
            for entry, examples in kind.read(root):
                earlier = self._entries[name].get(entry.name)
                if earlier and earlier[0] != entry:
                    self._duplicates.append(entry.name)
                self._entries[name][entry.name] = entry, examples

    def lexicon(self) -> Lexicon:
        found = [name for name in KINDS if self._entries[name]]
        if not found:
            wanted = " or ".join(f"{kind.title} {kind.noun}s" for kind in KINDS.values())
            lack = f"{self.source} has no XML file with {wanted}"
            raise InputError("; ".join([lack, *self.faults[:1]]))
        if len(found) > 1:
            both = " and ".join(KINDS[name].title for name in found)
            raise InputError(f"{self.source} holds both {both}: add them one at a time")
        [name] = found
        entries = list(self._entries[name].values())
        return Lexicon.of(name, self.source, entries, self._relations[name])

    def remarks(self) -> list[str]:
        """The faults, and the names that were given to more than one entry."""
        if not self._duplicates:
            return self.faults
        more = "…" * (len(self._duplicates) > NAMED_DUPLICATES)
        names = ", ".join(self._duplicates[:NAMED_DUPLICATES]) + more
        return [*self.faults, f"defined more than once, and the last definition kept: {names}"]


def read_lexicon(source: str, documents: Iterable[XmlFile]) -> tuple[Lexicon, list[str]]:
    """Read a lexicon from XML files. Also returns remarks on whatever was left out."""
    release = ReleaseReader(source)
    for document in documents:
        release.add(document)
    return release.lexicon(), release.remarks()
