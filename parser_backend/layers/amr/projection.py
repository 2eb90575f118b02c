"""Carrying an AMR onto a translation: the graph stays whole, and is anchored to the new words."""

from collections.abc import Iterable, Mapping

from parser_backend.graph import slot
from parser_backend.item import Guess
from parser_backend.layers.amr.aligner import align
from parser_backend.layers.amr.value import (
    CONCEPT,
    Amr,
    Constant,
    Instance,
    Reference,
    Words,
    name_sites,
)
from parser_backend.layers.base import Prediction, Projector
from parser_backend.links import Counterpart, Translation

_UNANCHORED = Counterpart((), 0.4)
"""For a concept that no word of the translation stands for, and that it may not express."""


class AmrProjector(Projector[Amr]):
    """Concepts that come to share a word become one fragment, on all the words of any of them."""

    def project(
        self, value: Amr, translation: Translation, guesses: Mapping[str, Guess]
    ) -> Prediction[Amr]:
        if not value.trees:
            return Prediction(value, {})
        value = align(value, translation.source)
        nodes = [site.target for site in value.sites if not isinstance(site.target, Reference)]
        named = {x.words for x in nodes if isinstance(x, Instance) and x.concept == "name"}
        places = {
            words: translation.phrase(words) if words in named else translation.words(words)
            for words in {node.words for node in nodes}
        }
        merged = _components(place.words for place in places.values())

        def anchored(words: Words) -> Words:
            found = (places.get(words) or translation.words(words)).words
            return merged.get(found[0], found) if found else ()

        projected = value.realigned(
            lambda site: anchored(site.target.words),
            lambda site: tuple(sorted(translation.linked(site.role_words))),
        )
        doubts = dict(guesses)
        for site, names in zip(value.sites, name_sites(value), strict=True):
            if not isinstance(node := site.target, Reference):
                label = node.text if isinstance(node, Constant) else node.concept
                place, name = places[node.words], slot(names.node, CONCEPT)
                doubts[name] = (place if place.words else _UNANCHORED).guess(
                    label, guesses.get(name)
                )
        return Prediction(projected, doubts)


def _components(groups: Iterable[Words]) -> dict[int, Words]:
    """Merge the groups that share a word, and give each word's merged group.

    >>> _components([(0, 2), (5,), (2, 3)])
    {0: (0, 2, 3), 2: (0, 2, 3), 5: (5,), 3: (0, 2, 3)}
    """
    merged: dict[int, Words] = {}
    for group in groups:
        union = tuple(sorted({each for word in group for each in merged.get(word, (word,))}))
        merged |= dict.fromkeys(union, union)
    return merged
