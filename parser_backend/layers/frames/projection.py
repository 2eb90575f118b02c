"""Carrying frames onto a translation: targets to their words, and elements to their subtrees."""

from collections.abc import Mapping

from parser_backend.item import Guess
from parser_backend.layers.base import Prediction, Projector
from parser_backend.layers.frames import ids
from parser_backend.layers.frames.value import Element, FrameInstance, Frames
from parser_backend.layers.offsets import spans_of
from parser_backend.links import Counterpart, Translation

_UNSAID = {"DNI": Counterpart((), 0.5), "INI": Counterpart((), 0.5)}
"""A translation may well say what its source left out. Other nulls are the source's grammar's."""


class FramesProjector(Projector[Frames]):
    """A target keeps its frame, but not its lexical unit, which is a word of the other language."""

    def project(
        self, value: Frames, translation: Translation, guesses: Mapping[str, Guess]
    ) -> Prediction[Frames]:
        found = []
        for node, old in ids.identified(value).items():
            if (target := translation.expression(old.words)).words:
                guess = target.guess(old.frame, guesses.get(ids.frame_slot(node)))
                elements = _elements(node, old, target, translation, guesses)
                new = FrameInstance(spans_of(target.words), old.frame, "", tuple(elements))
                found.append((guess, new, elements))
        found.sort(key=lambda each: each[0])
        # Of the frames that fall on one target, the surest stays.
        kept = {(each[1].target, each[1].inventory): each for each in found}
        projected = Frames(tuple(new for _, new, _ in kept.values()))
        doubts = {}
        for node, instance in ids.identified(projected).items():
            doubts[ids.frame_slot(node)], _, elements = kept[instance.target, instance.inventory]
            for link in ids.links(node, instance):
                role = doubts[link.role_slot] = elements[link.element]
                doubts[link.head_slot] = Guess(role.probability, ((node, role.probability),))
        return Prediction(projected, doubts)


def _elements(
    node: str,
    instance: FrameInstance,
    target: Counterpart,
    translation: Translation,
    guesses: Mapping[str, Guess],
) -> dict[Element, Guess]:
    """Place the elements so that none overlaps another, the shortest first."""
    placed: dict[Element, Guess] = {}
    taken: set[int] = set()
    for link in sorted(ids.links(node, instance), key=lambda link: len(link.element.words)):
        role, words, null = link.element.role, link.element.words, link.element.null
        if null:
            place = _UNSAID.get(null, Counterpart())
        elif words == instance.words:
            place = target
        elif set(words) >= set(instance.words):
            place = translation.argument(words, (), taken)
        else:
            place = translation.argument(words, target.words, taken)
        if place.probability:
            taken.update(place.words)
            element = Element(role, spans_of(place.words), null)
            placed[element] = place.guess(role, guesses.get(link.role_slot))
    return placed
