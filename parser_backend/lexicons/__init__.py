"""The lexicons that can be loaded, by name. Each is told from the content of its files."""

from collections.abc import Callable, Iterable
from typing import NamedTuple
from xml.etree.ElementTree import Element

from parser_backend.lexicons import framenet, propbank
from parser_backend.lexicons.base import Entry, Example, Lexicon, Relation
from parser_backend.lexicons.documents import Document, parse_xml
from parser_backend.problem import InputError


class Kind(NamedTuple):
    """`read` gives the entries in an XML document, and none for a document of another kind."""

    title: str
    noun: str
    url: str
    read: Callable[[Element], Iterable[tuple[Entry, list[Example]]]]
    relations: Callable[[Element], Iterable[Relation]] = lambda _root: ()


KINDS = {
    "propbank": Kind("PropBank", "roleset", propbank.URL, propbank.read),
    "framenet": Kind("FrameNet", "frame", framenet.URL, framenet.read, framenet.relations),
}


def read_lexicon(source: str, documents: Iterable[Document]) -> tuple[Lexicon, list[str]]:
    """The lexicon, and what is wrong with each document that had to be passed over."""
    found: dict[str, dict[str, tuple[Entry, list[Example]]]] = {name: {} for name in KINDS}
    relations: dict[str, list[Relation]] = {name: [] for name in KINDS}
    faults = []
    for document in documents:
        try:
            root = parse_xml(document)
        except InputError as error:
            faults.append(str(error))
            continue
        for name, kind in KINDS.items():
            found[name] |= {entry.name: (entry, examples) for entry, examples in kind.read(root)}
            relations[name] += kind.relations(root)
    name = max(found, key=lambda name: len(found[name]))
    if not found[name]:
        wanted = " or ".join(f"{kind.title} {kind.noun}s" for kind in KINDS.values())
        raise InputError("; ".join([f"{source} has no XML file with {wanted}", *faults[:1]]))
    return Lexicon.of(name, source, list(found[name].values()), relations[name]), faults
