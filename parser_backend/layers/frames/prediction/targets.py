"""The first stage: the words and phrases that might be targets, and those that are."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from parser_backend.layers.frames.prediction.dictionary import (
    TRAITS,
    Dictionary,
    Headword,
    Listing,
)
from parser_backend.layers.frames.value import INVENTORIES, Instance, Inventory
from parser_backend.model.semantic.syntax import Syntax

Inputs: TypeAlias = dict[str, NDArray[Any]]

TARGET_TRAITS = TRAITS + 4
EXEMPLARS = "exemplars"
SOURCES = (*INVENTORIES, EXEMPLARS)
"""The kinds of annotated text. FrameNet's exemplars are tidier than its full texts."""

_LEAST_PROBABILITY = 0.4
_HYPHEN = "-"
_LONGEST_GAP = 6


class Target(NamedTuple):
    """`places` count the visible words."""

    inventory: Inventory
    places: tuple[int, ...]
    head: int
    headword: Headword
    listing: Listing

    @classmethod
    def at(cls, places: tuple[int, ...], syntax: Syntax, dictionary: Dictionary) -> Self:
        head, lemma, form = places[0], syntax.lemmas[places[0]], syntax.keys[places[0]]
        if len(places) > 1:
            head = min(places, key=syntax.depths.__getitem__)
            spelled = [place for place in places if syntax.keys[place] != _HYPHEN]
            lemma = _HYPHEN.join(syntax.lemmas[place] for place in spelled)
            form = _HYPHEN.join(syntax.keys[place] for place in spelled)
        headword = Headword(lemma, form, syntax.word_classes[head])
        return cls(dictionary.inventory, places, head, headword, dictionary.look_up(headword))

    @classmethod
    def given(cls, places: tuple[int, ...], syntax: Syntax, dictionary: Dictionary) -> Self:
        """A phrase that the dictionary lacks may evoke what its head does."""
        target = cls.at(places, syntax, dictionary)
        if target.listing.units:
            return target
        return target._replace(listing=cls.at((target.head,), syntax, dictionary).listing)

    @property
    def is_possible(self) -> bool:
        """Every verb has a roleset, even one that PropBank lacks."""
        is_verb = self.headword.word_class == "VERB" and self.headword.lemma.isalpha()
        return bool(self.listing.units) or (is_verb and self.inventory == "propbank")


def words_and_phrases(syntax: Syntax, dictionary: Dictionary) -> Iterator[Target]:
    """Each word, and each occurrence of a phrase that the lexicon lists."""
    present = {*syntax.lemmas, *syntax.keys}
    for first, spellings in enumerate(zip(syntax.lemmas, syntax.keys, strict=True)):
        endings = (rest for each in set(spellings) for rest in dictionary.continuations(each))
        phrases = {_phrase(first, rest, syntax) for rest in filter(present.issuperset, endings)}
        for places in sorted(phrases | {(first,)}):
            yield Target.at(places, syntax, dictionary)


def possible_targets(syntax: Syntax, dictionary: Dictionary) -> list[Target]:
    return [target for target in words_and_phrases(syntax, dictionary) if target.is_possible]


def places_of(instance: Instance, syntax: Syntax) -> tuple[int, ...]:
    """The visible words of its target."""
    words = instance.words
    return tuple(place for place, word in enumerate(syntax.words) if word.number in words)


def source_inputs(targets: Sequence[Target]) -> Inputs:
    """Every head is told whose conventions to follow."""
    return {"sources": np.array([SOURCES.index(t.inventory) for t in targets], dtype=np.int64)}


def target_inputs(targets: Sequence[Target]) -> Inputs:
    """What the head `targets` reads of each."""
    phrase_rates = {
        (target.inventory, place): target.listing.rate
        for target in sorted(targets, key=lambda target: target.listing.rate)
        if len(target.places) > 1
        for place in target.places
    }
    traits = [
        (
            *target.listing.traits,
            len(target.places) > 1,
            target.places[-1] - target.places[0] >= len(target.places),
            (target.inventory, target.head) in phrase_rates,
            phrase_rates.get((target.inventory, target.head), 0),
        )
        for target in targets
    ]
    return {
        "places": np.array([(t.places[0], t.head, t.places[-1]) for t in targets], dtype=np.int64),
        "traits": np.array(traits, dtype=np.float32),
    }


def choose_targets(
    targets: Sequence[Target], probabilities: Sequence[float], given: Sequence[Target]
) -> Iterator[tuple[Target, float]]:
    """The likeliest first. In each inventory, a word belongs to one target at most."""
    taken = {(target.inventory, place) for target in given for place in target.places}
    for target, probability in sorted(
        zip(targets, probabilities, strict=True), key=lambda p: -p[1]
    ):
        if probability < _LEAST_PROBABILITY:
            return
        wanted = {(target.inventory, place) for place in target.places}
        if taken.isdisjoint(wanted):
            taken |= wanted
            yield target, probability


def _phrase(first: int, rest: Sequence[str], syntax: Syntax) -> tuple[int, ...]:
    """The first word alone if the rest does not follow. Only words that are linked may be apart."""
    places = [first]
    for wanted in rest:
        last = places[-1]
        for place in range(last + 1, min(last + 2 + _LONGEST_GAP, len(syntax.keys))):
            if wanted not in (syntax.keys[place], syntax.lemmas[place]):
                continue
            if syntax.keys[last + 1 : place] in ([], [_HYPHEN]):
                places += range(last + 1, place + 1)
                break
            if syntax.parents[place] in places or syntax.parents[last] == place:
                places.append(place)
                break
        else:
            return (first,)
    return tuple(places)
