"""Target identification, and the frame or roleset that each target evokes.

Each word or phrase that the lexicon lists is scored, and for PropBank every verb. Phrases may have
gaps, and a word is in at most one target of each inventory. A target's frames are those that the
lexicon lists. For a word that FrameNet lacks, all frames are scored, by vectors made from their
names and definitions.
"""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from parser_backend.decoding.arrays import Floats, log_softmax
from parser_backend.layers.frames.prediction.lexicon import (
    EVIDENCE,
    TRAITS,
    UNLISTED,
    Dictionary,
    Headword,
    Listing,
    Repertoire,
)
from parser_backend.layers.frames.value import INVENTORIES, FrameInstance, Inventory
from parser_backend.model.guesses import Odds, plausible_of_few, plausible_of_logs
from parser_backend.model.pieces import pad
from parser_backend.model.semantic.heads import WordVectors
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
    """Words that may evoke a frame. `places` count the visible words."""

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
        """Build a target on given words. An unlisted phrase has its head's entries."""
        target = cls.at(places, syntax, dictionary)
        if target.listing.units:
            return target
        return target._replace(listing=cls.at((target.head,), syntax, dictionary).listing)

    @property
    def is_possible(self) -> bool:
        """Whether it can be a target. Every verb can, even one that PropBank lacks."""
        if self.listing.units:
            return True
        is_verb = self.headword.word_class == "VERB" and self.headword.lemma.isalpha()
        return is_verb and self.inventory == "propbank"


def words_and_phrases(syntax: Syntax, dictionary: Dictionary) -> Iterator[Target]:
    """Each word, and each occurrence of a phrase that the lexicon lists."""
    present = {*syntax.lemmas, *syntax.keys}
    for first, (lemma, key) in enumerate(zip(syntax.lemmas, syntax.keys, strict=True)):
        yield Target.at((first,), syntax, dictionary)
        endings = dictionary.continuations(lemma)
        if key != lemma:
            endings = [*endings, *dictionary.continuations(key)]
        if endings and (fitting := [*filter(present.issuperset, endings)]):
            for places in sorted({_phrase(first, rest, syntax) for rest in fitting} - {(first,)}):
                yield Target.at(places, syntax, dictionary)


def possible_targets(syntax: Syntax, dictionary: Dictionary) -> list[Target]:
    return [target for target in words_and_phrases(syntax, dictionary) if target.is_possible]


def places_of(instance: FrameInstance, syntax: Syntax) -> tuple[int, ...]:
    """Return the positions of an instance's target among the visible words."""
    words = instance.words
    return tuple(place for place, word in enumerate(syntax.words) if word.number in words)


def target_inputs(targets: Sequence[Target]) -> Inputs:
    """Encode candidate targets for the `targets` head."""
    phrases = [target for target in targets if len(target.places) > 1]
    phrase_rates = {
        (target.inventory, place): target.listing.rate
        for target in sorted(phrases, key=lambda target: target.listing.rate)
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
    """Choose the targets among the candidates.

    The likeliest first. In each inventory, a word belongs to one target at most.
    """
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
    """Match a phrase from its first word, or return that alone. Only linked words may be apart."""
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


# The second stage: which frame or roleset a target evokes.


BAGS = 4


class FrameCandidate(NamedTuple):
    """The frame that was chosen, and the probability of each that is plausible."""

    frame: str
    unit: str
    odds: Odds


def bags(targets: Sequence[Target], syntax: Syntax) -> NDArray[np.float32]:
    """Build pooling weights by target, bag and word.

    The bags are the target's head, its words, its dependents, and the sentence.
    """
    count, places, shares = len(syntax.words), list[int](), list[float]()
    for number, target in enumerate(targets):
        dependents = [word for word in syntax.dependents[target.head] if word not in target.places]
        for row, words in enumerate(([target.head], target.places, dependents), number * BAGS):
            for word in words:
                places.append(row * count + word)
                shares.append(1 / len(words))
    weights = np.zeros((len(targets), BAGS, count), dtype=np.float32)
    weights.put(places, shares)
    weights[:, 3] = 1 / count
    return weights


def sense_inputs(targets: Sequence[Target], syntax: Syntax, vectors: WordVectors) -> Inputs:
    """Encode targets for the `senses` head. `entries` holds indices, not yet vectors."""
    entries = pad([target.listing.entries or [UNLISTED] for target in targets], UNLISTED)
    evidence = np.zeros((*entries.shape, EVIDENCE), dtype=np.float32)
    for number, target in enumerate(targets):
        evidence[number, : len(target.listing.evidence)] = target.listing.evidence
    return {
        "bags": bags(targets, syntax),
        "spellings": vectors.of([target.headword.lemma.replace("-", " ") for target in targets]),
        "entries": entries,
        "evidence": evidence,
    }


def listed_sense(target: Target, scores: Floats, unit: str = "") -> FrameCandidate:
    """Choose the best of the target's listed frames, among those with the `unit` if any has it."""
    units, frames = target.listing.units, target.listing.names
    if len(units) == 1:
        return FrameCandidate(frames[0], units[0], {frames[0]: 1.0})
    columns = [n for n, each in enumerate(units) if each == unit != ""] or list(range(len(units)))
    names = [frames[n] for n in columns]
    own = list(map(scores.item, columns))
    best = own.index(max(own))
    return FrameCandidate(names[best], units[columns[best]], plausible_of_few(own, names))


def unlisted_frame(scores: Floats, repertoire: Repertoire) -> FrameCandidate:
    """Choose the best of all FrameNet's frames, for a target that has none listed."""
    names = [repertoire.name(entry) for entry in repertoire.frames]
    [odds] = plausible_of_logs(log_softmax(scores[None]), names)
    return FrameCandidate(names[int(scores.argmax())], "", odds)


def unlisted_roleset(target: Target) -> FrameCandidate:
    """Make up the `.01` roleset for a predicate that PropBank lacks."""
    roleset = f"{target.headword.lemma.replace('-', '_')}.01"
    return FrameCandidate(roleset, target.headword.lemma, {roleset: 1.0})
