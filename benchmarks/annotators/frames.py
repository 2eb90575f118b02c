"""An annotator of frames."""

from collections.abc import Iterable, Iterator

from parser_backend.graph import word_id
from parser_backend.layers.base import Edit
from parser_backend.layers.frames import ids
from parser_backend.layers.frames.value import Element, FrameInstance, Frames


def frame_edits(gold: Frames, value: Frames) -> Iterator[Edit]:
    """Target by target: whether it is one, its frame, and then its elements."""
    wanted, found = ids.identified(gold), ids.identified(value)
    both = found | wanted
    for node in sorted(both, key=lambda node: both[node].words):
        if node not in wanted:
            yield Edit("delete", (node,))
        elif node not in found:
            yield Edit("add", _named(wanted[node].words), value=wanted[node].frame)
        elif found[node].frame != wanted[node].frame:
            yield Edit("set", (node,), "frame", wanted[node].frame)
        else:
            yield from _element_edits(node, wanted[node], found[node])


def _element_edits(node: str, gold: FrameInstance, instance: FrameInstance) -> Iterator[Edit]:
    """One gesture mends an element that has either the right words or the right role."""
    missing, wrong = _lacking(gold, instance), _lacking(instance, gold)
    for element in missing:
        alike = next((each for each in wrong if each.words == element.words != ()), None)
        namesake = next((each for each in wrong if each.role == element.role), None)
        if element.null:
            yield Edit("null", (node,), element.role, element.null)
        elif alike:
            yield Edit("relabel", (node, ids.filler_id(node, alike)), alike.role, element.role)
        elif namesake:
            nodes = (node, ids.filler_id(node, namesake), *_named(element.words))
            yield Edit("fill", nodes, element.role)
        else:
            yield Edit("repeat", (node, *_named(element.words)), element.role)
    for element in wrong:
        yield Edit("remove", (node, ids.filler_id(node, element)), element.role)


def _lacking(instance: FrameInstance, other: FrameInstance) -> list[Element]:
    held = {(each.role, each.words, each.null) for each in other.elements}
    return [each for each in instance.elements if (each.role, each.words, each.null) not in held]


def _named(words: Iterable[int]) -> tuple[str, ...]:
    return tuple(map(word_id, words))
