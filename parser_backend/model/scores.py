"""What a network makes of one sentence. A head runs only when its scores are asked for."""

from collections.abc import Callable, Sequence
from contextlib import nullcontext
from copy import copy
from typing import TYPE_CHECKING, Any, NamedTuple, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from parser_backend.decoding.arrays import Floats, Integers
from parser_backend.guidance import Guidance
from parser_backend.model.cohorts import Cohort
from parser_backend.model.guesses import Odds, plausible
from parser_backend.model.lemmatiser import lemma_odds, tag_of
from parser_backend.model.manifest import HeadDescription
from parser_backend.model.semantic.syntax import Syntax
from parser_backend.model.tag_counts import with_counts
from parser_backend.model.temperatures import tempered
from parser_backend.sentence import Sentence
from parser_backend.turns import stepping_aside

if TYPE_CHECKING:
    from parser_backend.model.network import Network
    from parser_backend.model.semantic.heads import LayerHeads

T = TypeVar("T")

_FEW_PAIRS = 100


class LabelScores(NamedTuple):
    """Log probabilities, with a row for each word and a column for each label."""

    labels: tuple[str, ...]
    scores: Floats


class Scores:
    """The encoder's states for a sentence, and the heads that read them."""

    def __init__(self, network: "Network", cohort: Cohort, member: int = 0) -> None:
        self.states = cohort.states(member)
        """A row for the root, and then one for each word."""
        self.guidance = Guidance()
        self._cohort, self._member = cohort, member
        self._network = network
        self._shared: dict[str, Any] = {}

    def guided(self, guidance: Guidance) -> Self:
        """The same scores, for predicting in the light of what people have said."""
        twin = copy(self)
        twin.guidance = guidance
        return twin

    def shared(self, name: str, work_out: Callable[[], T]) -> T:
        """Something that depends on the sentence alone, worked out once for all who ask."""
        if name not in self._shared:
            self._shared[name] = work_out()
        result: T = self._shared[name]
        return result

    def syntax(self, sentence: Sentence) -> Syntax:
        """The plain syntax of the sentence that was scored."""
        return self.shared("syntax", lambda: Syntax.of(self, sentence))

    def layer_heads(self, layer: str) -> "LayerHeads":
        """The heads and tables that a layer has in a folder of its own."""
        return self._network.layer_heads(layer)

    def has(self, head: str) -> bool:
        return head in self._network.manifest.heads

    def description(self, head: str) -> HeadDescription:
        return self._network.manifest.heads[head]

    def labels(self, head: str) -> tuple[str, ...]:
        return self.description(head).labels

    def word_labels(self, head: str) -> LabelScores:
        return LabelScores(self.labels(head), self._cohort.word_labels(head, self._member))

    def lemmas(self, forms: Sequence[str]) -> list[Odds]:
        """The plausible lemmas of each word."""
        return self.shared("lemmas", lambda: self._lemmas(forms))

    def twitter_tags(self, forms: Sequence[str]) -> LabelScores:
        tags, scores = self.word_labels("tags")
        return LabelScores(tags, with_counts(scores, tags, forms, self._network.tag_counts))

    def arcs(self, head: str) -> Floats:
        """The log probability of each parent for each word, laid out as `decoding` wants it."""
        return self._cohort.arcs(head, self._member)

    def arc_labels(self, head: str, parents: Sequence[int], arcs: str = "") -> LabelScores:
        """The labels of the arcs to these parents, which count from 1 with 0 for the root.

        It is quicker if they are the favourites of the head that `arcs` names, as most trees' are.
        """
        if arcs and list(parents) == self._cohort.favourite_parents(arcs, self._member):
            scores = self._cohort.favourite_labels(head, arcs, self._member)
        else:
            scores = self._run(head, parents=np.array([parents], dtype=np.int64))
        return LabelScores(self.labels(head), scores)

    def graph_arcs(self, head: str) -> Floats:
        """The log odds of each arc, laid out as `arcs` are. An arc from the root marks a top."""
        scores = self._run(head)
        log_odds: Floats = scores[..., 1] - scores[..., 0]
        return log_odds

    def pair_labels(self, head: str, firsts: Integers, seconds: Integers) -> LabelScores:
        """A row for each pair of words, from 1: a parent and a dependent, or a span's ends."""
        with stepping_aside() if len(firsts) > _FEW_PAIRS else nullcontext():
            scores = self._run(head, firsts=firsts[None], seconds=seconds[None])
        return LabelScores(self.labels(head), scores)

    def _lemmas(self, forms: Sequence[str]) -> list[Odds]:
        scripts, by_script = self.word_labels("ud.lemma")
        readings, by_reading = self.word_labels("ud.morphology")
        rules, is_word = self._network.lemma_rules, self._network.vocabulary.has_word
        tags = (tag_of(readings[column]) for column in by_reading.argmax(axis=1).tolist())
        words = zip(forms, plausible(np.exp(by_script), scripts), tags, strict=True)
        return [
            lemma_odds(form, odds, rules.lemma(form, tag), is_word) for form, odds, tag in words
        ]

    def _run(self, head: str, **inputs: NDArray[np.int64]) -> Floats:
        scores = self._network.run(head, {"states": self.states[None], **inputs})[0]
        temperature = self._network.temperatures.get(head, 1)
        return tempered(np.asarray(scores, dtype=np.float64), temperature)
