"""Documents, and the part of a layer whose annotations reach from one sentence to another.

A file holds documents. Each begins at a sentence whose metadata has `newdoc`, or else the file is
one. On a layer with a document scope, each sentence holds its own *share* of the annotation, under
names that hold throughout the document. So a share is edited, stored and disputed as any other
annotation is, and only what is said of the whole needs the methods here.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Generic, NamedTuple, TypeVar

from parser_backend.graph import Graph
from parser_backend.item import Item
from parser_backend.problem import Problem
from parser_backend.sentence import Field, Sentence

if TYPE_CHECKING:
    from parser_backend.layers.base import Tally
    from parser_backend.review.referee import Overlap

V = TypeVar("V")

NEW_DOCUMENT = "newdoc"
DOCUMENT_ID = "newdoc id"
_OF_THE_DOCUMENT = (NEW_DOCUMENT, "global.", "meta::")


def starts_document(sentence: Sentence) -> bool:
    return any(field.key.startswith(NEW_DOCUMENT) for field in sentence.metadata)


def document_id(fields: Iterable[Field]) -> str:
    """The id that a document's first sentence gives it, or nothing."""
    return next((str(f.value) for f in fields if f.key.startswith(NEW_DOCUMENT) and f.value), "")


def document_fields(fields: Iterable[Field]) -> list[Field]:
    """What a document's first sentence says of the document, rather than of itself."""
    return [field for field in fields if field.key.startswith(_OF_THE_DOCUMENT)]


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
