"""Annotated documents as examples: some neighbouring phrases, and which candidates are right."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from parser_backend.layers.coref.prediction.inputs import (
    DocumentPhrases,
    Floats32,
    Pairs,
    phrase_inputs,
)
from parser_backend.layers.coref.prediction.noun_phrases import NounPhrase, PhraseFinder
from parser_backend.layers.coref.value import Mention, Mentions
from parser_backend.model.semantic.heads import Arrays, WordLabels, WordVectors
from parser_backend.model.semantic.syntax import Integers
from parser_backend.sentence import Sentence
from parser_backend.training.tasks.context import IGNORED

_PHRASES_PER_EXAMPLE = 32
_OF_PEOPLE = ("i", "you", "he", "she")


class Labelled(NamedTuple):
    """A sentence's candidate phrases, each with the annotated mention that it stands for."""

    sentence: Sentence
    states: Floats32
    phrases: list[NounPhrase]
    mentions: list[Mention | None]

    @classmethod
    def of(
        cls, sentence: Sentence, states: Floats32, finder: PhraseFinder, value: Mentions
    ) -> "Labelled":
        """A phrase stands for a mention with the same head or words. The likest pair off first."""
        phrases, wanted = finder.candidates(), [each for each in value if each.words]
        heads = [finder.phrase_of(mention).head for mention in wanted]
        pairs = sorted(
            (len(set(phrase.words) ^ set(mention.words)), ours, theirs)
            for ours, phrase in enumerate(phrases)
            for theirs, mention in enumerate(wanted)
            if phrase.head == heads[theirs] or phrase.words == mention.words
        )
        found: dict[int, int] = {}
        for _, ours, theirs in pairs:
            if ours not in found and theirs not in found.values():
                found[ours] = theirs
        mentions = [wanted[found[n]] if n in found else None for n in range(len(phrases))]
        return cls(sentence, states, phrases, mentions)


@dataclass(frozen=True)
class Example:
    """`members` picks from the `document`'s phrases those that `pairs` speaks of.

    `present` and `right` are by anaphor and candidate, and `types` by anaphor.
    """

    document: Arrays
    members: Integers
    pairs: Arrays
    present: NDArray[np.bool_]
    right: NDArray[np.bool_]
    types: Integers

    def __len__(self) -> int:
        return len(self.types)


def examples_of(
    document: Sequence[Labelled],
    labels: WordLabels,
    vectors: WordVectors,
    types: Mapping[str, int],
    only_people: bool = False,
) -> Iterator[Example]:
    """With `only_people`, only the antecedents of pronouns for people are taught."""
    inputs = [phrase_inputs(x.phrases, x.states, labels, vectors) for x in document if x.phrases]
    if not inputs:
        return
    arrays = {name: np.concatenate([each[name] for each in inputs]) for name in inputs[0]}
    mentions = [mention for each in document for mention in each.mentions]
    numbers: dict[object, int] = {}
    names = (mention.entity if mention else place for place, mention in enumerate(mentions))
    entities = np.array([numbers.setdefault(name, len(numbers)) for name in names])
    wanted_types = np.array([types.get(m.type, IGNORED) if m else IGNORED for m in mentions])
    phrases = DocumentPhrases(((each.sentence, each.phrases) for each in document), vectors)
    taught = np.array([not only_people or p.pronoun in _OF_PEOPLE for p in phrases.phrases])
    for some in phrases.pairs(_PHRASES_PER_EXAMPLE * len(taught) // max(taught.sum(), 1)):
        kept = taught[some.anaphors]
        pairs = Pairs(some.anaphors[kept], some.antecedents[kept], some.features[kept])
        if len(pairs.anaphors):
            present = pairs.antecedents >= 0
            right = present & (entities[pairs.antecedents] == entities[pairs.anaphors, None])
            members, local = pairs.localised()
            yield Example(arrays, members, local, present, right, wanted_types[pairs.anaphors])
