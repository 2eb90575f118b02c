"""The steps that annotate tokenised sentences, each saying what it requires and provides."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from graphlib import TopologicalSorter
from typing import TYPE_CHECKING, Any

from parser_backend.item import Annotation, Item
from parser_backend.layers import get_layer
from parser_backend.layers.base import Conventions
from parser_backend.problem import InputError, Place, Problem

if TYPE_CHECKING:
    from parser_backend.model import Scores
    from parser_backend.model.network import Network

SCORES = "scores"

LONGEST_SENTENCE = 1000
"""In words. Decoding needs memory by the square of the length, and time by its cube."""


@dataclass
class Work:
    """An item on its way through the stages, with what they have provided so far."""

    item: Item
    provided: dict[str, Any] = field(default_factory=dict)


class Stage(ABC):
    requires: frozenset[str] = frozenset()
    provides: str

    @abstractmethod
    def compute(self, batch: Sequence[Work]) -> Sequence[Any]:
        """What this stage provides, for each piece of work. An annotation joins its item."""

    def run(self, batch: Sequence[Work]) -> None:
        """Serve the work that has all it requires. A failure costs only its own sentence."""
        ready = [work for work in batch if self.requires.issubset(work.provided)]
        try:
            results = self.compute(ready)
        except Exception as error:
            if len(ready) == 1:
                self._report(ready[0], error)
            else:
                for work in ready:
                    self.run([work])
            return
        for work, result in zip(ready, results, strict=True):
            work.provided[self.provides] = result
            if isinstance(result, Annotation):
                work.item = work.item.with_annotation(result)

    def _report(self, work: Work, error: Exception) -> None:
        cause = str(error) if isinstance(error, InputError) else repr(error)
        subject = "" if self.provides == SCORES else f" on the layer `{self.provides}`"
        place = None if work.item.line is None else Place(work.item.line)
        problem = Problem("error", f"this sentence was not parsed{subject}: {cause}", place)
        work.item = replace(work.item, problems=(*work.item.problems, problem))


class Encoding(Stage):
    """The one pass of the encoder that all layers share."""

    provides = SCORES

    def __init__(self, network: "Network") -> None:
        self._network = network

    def compute(self, batch: Sequence[Work]) -> Sequence[Any]:
        return encode(self._network, [work.item.sentence.words for work in batch])


def encode(network: "Network", sentences: Sequence[Sequence[str]]) -> list["Scores"]:
    if not all(sentences):
        raise InputError("it has no tokens")
    if any(len(words) > LONGEST_SENTENCE for words in sentences):
        raise InputError(f"it has more than {LONGEST_SENTENCE} words, so split it")
    return network.score([network.vocabulary.cut(words) for words in sentences])


class Predicting(Stage):
    """A layer's prediction, which with `keep` completes the annotation that is there."""

    requires = frozenset({SCORES})

    def __init__(self, layer: str, author: str, keep: bool, options: Mapping[str, str]) -> None:
        self.provides = layer
        self._layer = get_layer(layer).tuned(Conventions(options=options))
        self._author = author
        self._keep = keep

    def compute(self, batch: Sequence[Work]) -> Sequence[Any]:
        return [self._annotation(work) for work in batch]

    def _annotation(self, work: Work) -> Annotation:
        kept = work.item.annotation(self.provides) if self._keep else None
        if kept and kept.value is None:
            raise InputError("the annotation to keep cannot be read")
        fixed = kept.value if kept else None
        prediction = self._layer.predict(work.provided[SCORES], work.item.sentence, fixed)
        if kept and prediction.value == fixed:
            return kept
        return Annotation(
            self.provides,
            prediction.value,
            author=self._author,
            predicted=True,
            guesses=prediction.guesses,
        )


def in_running_order(stages: Iterable[Stage]) -> list[Stage]:
    """Each stage after those that provide what it requires."""
    providers = {stage.provides: stage for stage in stages}
    needs = {name: stage.requires for name, stage in providers.items()}
    return [providers[name] for name in TopologicalSorter(needs).static_order()]
