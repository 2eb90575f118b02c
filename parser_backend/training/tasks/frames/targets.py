"""The encoder's own heads: a frame for each word, and a role for each pair of target and word."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cached_property

from parser_backend.layers.frames.prediction.first_pass import (
    CONTINUED,
    FRAME_HEADS,
    OUTSIDE,
    RARE,
    ROLE_HEADS,
    rare_frame,
)
from parser_backend.layers.frames.prediction.targets import EXEMPLARS
from parser_backend.layers.frames.value import INVENTORIES, FrameInstance, Frames, Inventory
from parser_backend.sentence import Sentence
from parser_backend.training.examples import Target
from parser_backend.training.tasks.base import Task
from parser_backend.training.tasks.frames.sentences import FrameSentence, frame_sentences

_LEAST_ROLESET, _LEAST_ROLE = 6, 2
"""How often PropBank's must occur to have a label of their own."""
_ROLE_WEIGHT = 0.3
"""A sentence has several times as many pairs as words."""


class FramesTask(Task):
    def targets(self, value: Frames, sentence: Sentence) -> dict[str, Target]:
        targets = {}
        for inventory in INVENTORIES:
            if said := self._sentences.get((id(sentence), inventory)):
                targets[FRAME_HEADS[inventory]] = Target(self._frames(said))
                if pairs := dict(self._roles(said)):
                    labels, arcs = list(pairs.values()), list(pairs)
                    targets[ROLE_HEADS[inventory]] = Target(labels, arcs=arcs, weight=_ROLE_WEIGHT)
        return targets

    @cached_property
    def _sentences(self) -> dict[tuple[int, Inventory], FrameSentence]:
        """By identity, since whether a sentence is exhaustive depends on its dataset."""
        return {
            (id(each.sentence), inventory): (
                each._replace(exhaustive=False) if dataset.name == EXEMPLARS else each
            )
            for dataset in self.job.datasets
            for side in (dataset.train, dataset.dev)
            for inventory in INVENTORIES
            for each in frame_sentences(side, inventory)
        }

    @cached_property
    def _counts(self) -> Counter[str]:
        instances = [x for _, value in self.corpus for x in value.only("propbank").instances]
        roles = (element.role for each in instances for element in each.elements)
        return Counter([*(each.frame for each in instances), *roles])

    def _is_rare(self, instance: FrameInstance, name: str, least: int) -> bool:
        return instance.inventory == "propbank" and self._counts[name] < least

    def _frames(self, said: FrameSentence) -> Sequence[str | None]:
        labels = [OUTSIDE if said.exhaustive else None] * len(said.sentence.words)
        for instance in (each for each in said.instances if each.words):
            first, *others = instance.words
            is_rare = self._is_rare(instance, instance.frame, _LEAST_ROLESET)
            labels[first] = rare_frame(instance.frame) if is_rare else instance.frame
            for word in others:
                if labels[word] in (OUTSIDE, None):
                    labels[word] = CONTINUED
        return labels

    def _roles(self, said: FrameSentence) -> Iterator[tuple[tuple[int, int], str]]:
        """Words count from 1. A later label for a pair replaces an earlier one."""
        for instance in (each for each in said.instances if each.words):
            target = instance.words[0] + 1
            yield from (((target, word + 1), OUTSIDE) for word in range(len(said.sentence.words)))
            for element in instance.elements:
                role = RARE if self._is_rare(instance, element.role, _LEAST_ROLE) else element.role
                for span in element.spans:
                    for word in span.words:
                        yield (target, word + 1), f"{'B' if word == span.first else 'I'}-{role}"
