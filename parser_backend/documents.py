"""Documents, and the part of a layer whose annotations reach from one sentence to another.

A file holds documents. Each begins at a sentence whose metadata has `newdoc`, or else the file is
one. Some formats name each sentence's document instead, which `DocumentFinder` also follows.

On a layer with a document scope, each sentence holds its own *share* of the annotation, under names
that hold throughout the document. So a share is edited, stored and disputed as any other
annotation is, and only what is said of the whole needs the methods here.
"""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar

from parser_backend.graph import Graph
from parser_backend.item import Item
from parser_backend.problem import Problem
from parser_backend.sentence import Field, Sentence

if TYPE_CHECKING:
    from parser_backend.layers.base import Conventions, Tally
    from parser_backend.review.referee import Overlap

V = TypeVar("V")

NEW_DOCUMENT = "newdoc"
DOCUMENT_ID = "newdoc id"
NEW_PARAGRAPH = "newpar"
ABOUT_THE_DOCUMENT = "meta::"
_OF_THE_DOCUMENT = (NEW_DOCUMENT, "global.", ABOUT_THE_DOCUMENT)

NAMING_KEYS = frozenset(
    {"doc_id", "docid", "document", "document_id", "conll12_source", "framenet_source"}
)
"""Those whose value, on each sentence, is the name of its document. Case does not matter."""
LONGEST_ID = 200
_FIRST_IN_FRAMENET = re.compile(r'<sentence [^>]*\bsentNo="1"')


def starts_document(sentence: Sentence) -> bool:
    return any(field.key.startswith(NEW_DOCUMENT) for field in sentence.metadata)


def document_id(fields: Iterable[Field]) -> str:
    """The id that a document's first sentence gives it, or nothing."""
    return next((str(f.value) for f in fields if f.key.startswith(NEW_DOCUMENT) and f.value), "")


def document_fields(fields: Iterable[Field]) -> list[Field]:
    """What a document's first sentence says of the document, rather than of itself."""
    return [field for field in fields if field.key.startswith(_OF_THE_DOCUMENT)]


def without_document_fields(fields: Iterable[Field]) -> list[Field]:
    return [field for field in fields if not field.key.startswith(_OF_THE_DOCUMENT)]


def document_metadata(fields: Iterable[Sequence[Any]]) -> dict[str, str]:
    """A document's metadata, given its first sentence's.

    >>> document_metadata([Field("meta::genre", "news"), Field("s_type", "decl")])
    {'genre': 'news'}
    """
    return {
        field[0].removeprefix(ABOUT_THE_DOCUMENT): "" if field[1] is None else str(field[1])
        for field in fields
        if field[0].startswith(ABOUT_THE_DOCUMENT)
    }


def starts_paragraph(fields: Iterable[Field]) -> bool:
    """Whether a sentence says that it does. The first of a document need not."""
    return any(
        key.startswith((NEW_PARAGRAPH, NEW_DOCUMENT))
        or (key == "framenet_source" and _FIRST_IN_FRAMENET.search(written))
        for key, _, written in fields
    )


def named_document(fields: Iterable[Sequence[Any]]) -> str:
    """The document that a sentence says it is in, or nothing."""
    named = (f[1] for f in fields if f[0].lower() in NAMING_KEYS and f[1] not in (None, ""))
    return str(next(named, ""))


class DocumentFinder:
    """Finds where documents begin, given each sentence's metadata in turn.

    To start in the middle of a file, give `earlier_name`: it finds the last `named_document`.

    >>> finder = DocumentFinder()
    >>> sentences = [[], [], [("newdoc id", "a")], [("doc_id", 7)], [], [("doc_id", 7)]]
    >>> [finder.begun_by(fields) for fields in sentences]
    ['', None, 'a', '7', None, None]
    """

    def __init__(self, earlier_name: Callable[[], str] | None = None) -> None:
        self._earlier_name, self._is_first = earlier_name or str, earlier_name is None
        self._name: str | None = None

    def begun_by(self, fields: Sequence[Sequence[Any]]) -> str | None:
        """The id of the document that the next sentence begins, which may be empty, or None."""
        begins, self._is_first = self._is_first, False
        given = name = ""
        for field in fields:
            if field[0].startswith(NEW_DOCUMENT):
                begins, given = True, given or str(field[1] or "")
            elif field[0].lower() in NAMING_KEYS:
                name = name or named_document([field])
        if name:
            begins = begins or name != (self._name or self._earlier_name())
            self._name = name
        return (given or name).replace("\0", "")[:LONGEST_ID] if begins else None


def document_numbers(items: Iterable[Item]) -> Iterator[int]:
    """For each item, the number of its document."""
    number = 0
    for item in items:
        number += starts_document(item.sentence)
        yield number


class Share(NamedTuple, Generic[V]):
    """One sentence's part of a document's annotation. `number` is what people know it by."""

    value: V
    sentence: Sentence
    number: int = 0


class NamedSpan(NamedTuple):
    """Words that carry one of the document's names. `node` is their id in the layer's graph."""

    node: str
    words: tuple[int, ...]
    name: str
    kind: str
    text: str
    links: tuple[tuple[str, str], ...] = ()
    """The relations that lead from it: each one's label, and its target's name."""
    continued: bool = False
    """Whether it began in an earlier sentence."""


class Renaming(NamedTuple):
    """Gives what is called `old` the name `new`, and the `kind` if that is given.

    A name that is in use merges the two. Applied to only a part of a document, it splits one.
    """

    old: str
    new: str
    kind: str | None = None


class ScoredItem(NamedTuple):
    """An item to score. `words` number its words as the gold standard's are, through the file."""

    item: Item
    document: int
    words: Sequence[int]


class DocumentScope(ABC, Generic[V]):
    """The part of a layer that sees a whole document. Shares come in the order of the text."""

    @abstractmethod
    def graph(self, shares: Sequence[Share[V]]) -> Graph:
        """The whole document's annotation, to draw."""

    def check(self, shares: Sequence[Share[V]]) -> Iterable[tuple[int, Problem]]:
        """What is wrong between sentences, each with the number of a sentence that it concerns."""
        return ()

    def check_under(
        self, shares: Sequence[Share[V]], conventions: "Conventions"
    ) -> Iterable[tuple[int, Problem]]:
        """As `check`, with whatever rules the corpus adds."""
        return self.check(shares)

    def spans(self, value: V, sentence: Sentence) -> Sequence[NamedSpan]:
        """What to mark in the document's running text."""
        return ()

    def renamed(self, value: V, renaming: Renaming, from_word: int = 0) -> V:
        """Rename in one share. What begins before `from_word` keeps its name."""
        return value

    def overlaps(
        self, one: Sequence[Share[V]], other: Sequence[Share[V]]
    ) -> Sequence[Mapping[str, "Overlap"]]:
        """Two people's agreement on the same sentences: what each sentence adds, by measure."""
        return [{}] * len(one)

    def compare(
        self, gold: Sequence[ScoredItem], predicted: Sequence[ScoredItem]
    ) -> Mapping[str, "Tally"]:
        """The metrics that only whole documents have, over two whole files."""
        return {}
