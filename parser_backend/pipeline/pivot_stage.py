"""Parsing another language with English heads: translate roughly, parse, and project back."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from statistics import fmean
from typing import TYPE_CHECKING, Any

from parser_backend.guidance import Guidance
from parser_backend.item import Annotation, Item
from parser_backend.layers import get_layer
from parser_backend.layers.ud.value import word_tree
from parser_backend.links import Translation, WordTree
from parser_backend.pipeline.stages import PipelineStage, StagePlan, Work
from parser_backend.problem import InputError

if TYPE_CHECKING:
    from parser_backend.pivot.translator import RoughTranslation, Translator

_TRANSLATIONS = 3
_CONFIDENCE = 2.0
"""The weight of an analysis's mean probability, beside its translation's log probability."""


@dataclass
class PivotStage(PipelineStage):
    """`english` predicts the layer in English. With `keep`, an existing annotation stays whole.

    A few translations are parsed. Their words, and the concepts and relations that these led to,
    are then scored together.
    """

    name: str
    provides: str
    translator: Callable[[], "Translator"]
    english: Callable[[], StagePlan]
    keep: bool
    requires: frozenset[str] = frozenset({"ud"})

    def prepare(self) -> None:
        self.translator()

    def compute(self, batch: Sequence[Work]) -> Sequence[Any]:
        sentences = [work.item.sentence for work in batch]
        trees = [
            word_tree(work.provided["ud"]) or WordTree.flat(len(work.item.sentence.words))
            for work in batch
        ]
        rough = [
            each[:_TRANSLATIONS] for each in map(self.translator().translate, sentences, trees)
        ]
        # All that a corpus tells of its sentences is in their own language, but for its label sets.
        given = batch[0].guidance.get(self.provides) or Guidance()
        guidance = {self.provides: Guidance(closed_sets=given.closed_sets)}
        items = [Item(each.sentence) for own in rough for each in own]
        parsed = iter(self.english().annotate(items, [guidance] * len(items)))
        return [
            self._annotation(work, tree, [(each, self._found(next(parsed))) for each in own])
            for work, tree, own in zip(batch, trees, rough, strict=True)
        ]

    def _found(self, item: Item) -> Annotation:
        if found := item.annotation(self.provides):
            return found
        raise InputError(f"in its rough English translation, {item.problems[0].message}")

    def _annotation(
        self, work: Work, tree: WordTree, options: Sequence[tuple["RoughTranslation", Annotation]]
    ) -> Annotation:
        if self.keep and (kept := work.item.annotation(self.provides)):
            return kept
        rough, found = max(options, key=lambda option: _joint_score(*option))
        projector = get_layer(self.provides).projector()
        assert projector
        translation = Translation(rough.sentence, work.item.sentence, rough.links, tree)
        own = projector.project(found.value, translation, found.guesses)
        return replace(found, value=own.value, guesses=own.guesses, author=self.name)


def _joint_score(rough: "RoughTranslation", found: Annotation) -> float:
    probabilities = [guess.probability for guess in found.guesses.values()]
    return rough.score + _CONFIDENCE * fmean(probabilities or [0])
