"""Annotated sentences as the encoder has read them, and what they show of each word's use."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from parser_backend.item import Item
from parser_backend.layers.frames.prediction.lexicon import Dictionary, Repertoire, Usage, Use
from parser_backend.layers.frames.prediction.targets import Target, places_of, words_and_phrases
from parser_backend.layers.frames.value import FrameInstance, Inventory
from parser_backend.model.semantic.syntax import Syntax
from parser_backend.training.frames.corpora import Document, frames_of
from parser_backend.training.semantic.encoding import FrozenEncoder

_SENTENCES_AT_ONCE = 2000
LEAST_DENSITY = 0.1
"""Targets per word. A FrameNet document with fewer was annotated only for chosen words."""


class Passage(NamedTuple):
    """It is `exhaustive` if its other words are known not to be targets."""

    syntax: Syntax
    instances: Sequence[FrameInstance]
    exhaustive: bool = False
    document: int = 0


def read_passages(items: Sequence[Item], encoder: FrozenEncoder) -> Iterator[Passage]:
    for start in range(0, len(items), _SENTENCES_AT_ONCE):
        some = items[start : start + _SENTENCES_AT_ONCE]
        for item, syntax in zip(some, encoder.read([x.sentence for x in some]), strict=True):
            yield Passage(syntax, [i for i in frames_of(item).instances if places_of(i, syntax)])


def running_passages(
    documents: Sequence[Document], inventory: Inventory, encoder: FrozenEncoder
) -> list[Passage]:
    """FrameNet's sentences without instances are left out, as not annotated."""
    if inventory == "framenet":
        documents = [[x for x in items if frames_of(x).instances] for items in documents]
    exhaustive = [inventory == "propbank" or _is_dense(items) for items in documents]
    numbers = [number for number, items in enumerate(documents) for _ in items]
    passages = read_passages([item for items in documents for item in items], encoder)
    return [
        passage._replace(exhaustive=exhaustive[number], document=number)
        for number, passage in zip(numbers, passages, strict=True)
    ]


class Sighting(NamedTuple):
    """A word or a phrase in a document. `entry` is blank where it is no target."""

    document: int
    lemma: str
    word_class: str
    entry: str


def sightings(
    passages: Iterable[Passage], inventory: Inventory, repertoire: Repertoire
) -> Iterator[Sighting]:
    dictionary = Dictionary(repertoire, inventory, {})
    for syntax, instances, exhaustive, document in passages:
        evoked = {places_of(i, syntax): repertoire.number(i.frame) for i in instances}
        others = (target.places for target in words_and_phrases(syntax, dictionary) if exhaustive)
        for places in dict.fromkeys([*evoked, *others]):
            lemma, _, word_class = Target.at(places, syntax, dictionary).headword
            entry = evoked.get(places)
            yield Sighting(
                document, lemma, word_class, repertoire.entries[entry].name if entry else ""
            )


def usage_in(seen: Iterable[Sighting]) -> Usage:
    counts: dict[tuple[str, str], Counter[str]] = defaultdict(Counter)
    for _, lemma, word_class, entry in seen:
        counts[lemma, word_class][entry] += 1
    usage: dict[str, dict[str, Use]] = defaultdict(dict)
    for (lemma, word_class), entries in sorted(counts.items()):
        evoked = {entry: count for entry, count in entries.most_common() if entry}
        usage[lemma][word_class] = Use(entries.total(), evoked)
    return dict(usage)


def _is_dense(items: Document) -> bool:
    targets = sum(len(frames_of(item).instances) for item in items)
    return targets >= LEAST_DENSITY * sum(len(item.sentence.words) for item in items)
