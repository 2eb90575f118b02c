"""A dataset's sentences with what each says about one inventory, and as the encoder reads them."""

from collections.abc import Iterable, Iterator, Sequence, Sized
from typing import NamedTuple

from parser_backend.item import Item
from parser_backend.layers.frames.prediction.targets import places_of
from parser_backend.layers.frames.scoring import used_inventories
from parser_backend.layers.frames.value import FrameInstance, Frames, Inventory
from parser_backend.model.network import Network, States
from parser_backend.model.semantic.syntax import Syntax
from parser_backend.sentence import Sentence
from parser_backend.training.job import annotated
from parser_backend.training.progress import Progress

_LEAST_DENSITY = 0.1
"""Targets per word. A text with fewer was annotated only for chosen words."""


class FrameSentence(NamedTuple):
    """It is `exhaustive` if its other words are known not to be targets."""

    sentence: Sentence
    instances: Sequence[FrameInstance]
    exhaustive: bool


class ParsedSentence(NamedTuple):
    """Without `has_elements`, nobody has marked any yet, and it says nothing about them."""

    states: States
    syntax: Syntax
    instances: Sequence[FrameInstance]
    exhaustive: bool
    has_elements: bool


def is_dense(sentences: Iterable[tuple[Sentence, Sized]]) -> bool:
    """Tell from their instances whether these sentences were annotated for every word."""
    return sum(len(found) - _LEAST_DENSITY * len(each.words) for each, found in sentences) >= 0


def frame_sentences(items: Iterable[Item], inventory: Inventory) -> list[FrameSentence]:
    """Pick the sentences that use an inventory. The others say nothing about it."""
    values: list[tuple[Sentence, Frames]] = list(annotated(items, "frames"))
    found = []
    for sentence, value in values:
        own = [each for each in value.only(inventory).instances if each.frame]
        is_whole = all(each.frame for each in value.instances)
        if own or (is_whole and inventory in used_inventories(value, sentence)):
            found.append(FrameSentence(sentence, own, is_whole))
    if is_dense(each[:2] for each in found):
        return found
    return [each._replace(exhaustive=False) for each in found]


def parsed(
    sentences: Sequence[FrameSentence], network: Network, is_finished: bool, progress: Progress
) -> Iterator[ParsedSentence]:
    """Run the encoder. In a corpus that `is_finished`, a sentence without elements has none."""
    by_length = sorted(range(len(sentences)), key=lambda n: len(sentences[n].sentence.words))
    found: dict[int, ParsedSentence] = {}
    for numbers in progress.chunks("Reading the sentences with frames", by_length):
        some = [sentences[n] for n in numbers]
        scored = network.score([network.vocabulary.cut(each.sentence.words) for each in some])
        for n, (sentence, instances, exhaustive), scores in zip(numbers, some, scored, strict=True):
            syntax = scores.syntax(sentence)
            seen = [each for each in instances if places_of(each, syntax)]
            has_elements = is_finished or any(each.elements for each in seen)
            found[n] = ParsedSentence(scores.states, syntax, seen, exhaustive, has_elements)
    return (found[n] for n in sorted(found) if found[n].syntax.words)
