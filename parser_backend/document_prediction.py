"""Predicting a layer whose scope is the document: sentences are read, and then linked."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, ClassVar, Generic, TypeVar

from parser_backend.documents import NEW_PARAGRAPH, DocumentFinder
from parser_backend.layers import DOCUMENT_LAYERS
from parser_backend.layers.base import Layer, Prediction, Predictor
from parser_backend.sentence import Field, Sentence

if TYPE_CHECKING:
    from parser_backend.model.network import Scores

V = TypeVar("V")
T = TypeVar("T")

SPEAKER = "speaker"
LONGEST_DOCUMENT = 2000
"""In sentences. A longer one is linked in parts of this length, which bounds a task's time."""


@dataclass(frozen=True)
class ReadSentence(Generic[V]):
    """A sentence that waits to be linked, with the `findings` of `DocumentPredictor.read`.

    `settled` is a person's value, which is kept, and `earlier` the prediction that is replaced.
    `id` goes into new names. `others` has its values on the layers that this one builds on.
    """

    sentence: Sentence
    id: int
    findings: Any
    settled: V | None
    earlier: V | None
    others: Mapping[str, Any]


class DocumentPredictor(Predictor[V], ABC):
    """The predictor of a layer whose scope is the document."""

    builds_on: ClassVar[tuple[str, ...]] = ()
    """Other such layers. They are predicted first where the model can, and else done without."""

    @abstractmethod
    def read(self, scores: "Scores", sentence: Sentence, settled: V | None) -> Any:
        """Take from a sentence's scores, which are not kept, all that `link` will need."""

    @abstractmethod
    def link(self, document: Sequence[ReadSentence[V]]) -> Sequence[Prediction[V]]:
        """Predict each sentence's share. What it gives for a settled sentence is not used."""

    def relinked(self, predicted: V, earlier: V) -> V:
        """Give a prediction for one sentence alone those links of an earlier one that still fit."""
        return predicted


def document_predictor(layer: Layer[V]) -> DocumentPredictor[V]:
    predictor = layer.predictor()
    assert isinstance(predictor, DocumentPredictor)
    return predictor


def usual_among(layers: Sequence[str]) -> list[str]:
    """The layers to predict if none is asked for: those of sentences, unless there is none.

    >>> usual_among(["ud", "coref"]), usual_among(["umr"])
    (['ud'], ['umr'])
    """
    return [layer for layer in layers if layer not in DOCUMENT_LAYERS] or list(layers)


def by_document(things: Iterable[T], sentence_of: Callable[[T], Sentence]) -> Iterator[list[T]]:
    """Group a stream into documents, and cut each after `LONGEST_DOCUMENT` sentences."""
    finder, document = DocumentFinder(), list[T]()
    for thing in things:
        begins = finder.begun_by(sentence_of(thing).metadata) is not None
        if document and (begins or len(document) == LONGEST_DOCUMENT):
            yield document
            document = []
        document.append(thing)
    if document:
        yield document


def context_of(sentence: Sentence) -> list[Field]:
    """The metadata that linking reads: whether it begins a paragraph, and who speaks."""
    return [x for x in sentence.metadata if x.key == SPEAKER or x.key.startswith(NEW_PARAGRAPH)]


def in_document(sentence: Sentence, name: str, context: Iterable[Field]) -> Sentence:
    """Name the document in the sentence itself, so that it is known if its first is left out."""
    return replace(sentence, metadata=(Field("doc_id", name), *context))
