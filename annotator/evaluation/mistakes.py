"""Where a prediction parts from the final annotation, said in the same way on every layer."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from annotator.workbench.differences import Difference, attribute_of, differences
from parser_backend.graph import Edge, Graph, word_number
from parser_backend.item import Guess


class Confusion(NamedTuple):
    """A kind of mistake, which many sentences can share. An empty side has nothing there.

    An edge with another head is `misattached`, and `annotated` is then its label or its word.
    """

    attribute: str
    annotated: str
    predicted: str
    misattached: bool = False


class Mistake(NamedTuple):
    """`difference` goes from the final annotation to the prediction."""

    confusion: Confusion
    difference: Difference
    words: tuple[int, ...]
    confidence: float | None


def mistakes(final: Graph, predicted: Graph, guesses: Mapping[str, Guess]) -> Iterator[Mistake]:
    """Finished work may be partial, and so may a model: silence on a word is no mistake."""
    final = _without_fudge(final)
    ours, theirs = ({edge.head_slot: edge for edge in graph.edges} for graph in (final, predicted))
    nodes = {node.id: node for node in (*predicted.nodes, *final.nodes)}
    both_speak_of = _attributes(final) & _attributes(predicted)
    confidences = _confidences(predicted, guesses)
    for difference in differences(final, predicted):
        name, _, attribute = difference.slot.partition(".")
        # A slot such as `w3.head` is there to be filled, while `w3.head:w1` comes with its edge.
        undecided = difference.before is None and ":" not in attribute
        if word_number(name) is not None and (
            undecided or difference.attribute not in both_speak_of
        ):
            continue
        edges = ours.get(difference.slot), theirs.get(difference.slot)
        if confusion := _confusion(difference, *edges):
            words = nodes[name].words if name in nodes else ()
            yield Mistake(confusion, difference, words, confidences.get(difference.slot))


def _attributes(graph: Graph) -> set[str]:
    return set(map(attribute_of, graph.decisions()))


def _confidences(graph: Graph, guesses: Mapping[str, Guess]) -> dict[str, float]:
    """A model is no surer of a label than of the edge that bears it."""
    chances = {slot: guess.probability for slot, guess in guesses.items()}
    for edge in graph.edges:
        if edge.label_slot in chances:
            chances[edge.label_slot] = min(chances.get(slot, 1) for slot in edge.slots)
    return chances


def _confusion(difference: Difference, ours: Edge | None, theirs: Edge | None) -> Confusion | None:
    attribute, word = difference.attribute, difference.subject.lower()
    if ours and theirs:
        return Confusion(attribute, ours.label or word, "", misattached=True)
    if edge := ours or theirs:
        # If the edge has a label, that slot says what is missing or spurious.
        sides = (word if side else "" for side in (ours, theirs))
        return None if edge.label else Confusion(attribute, next(sides), next(sides))
    return Confusion(attribute, difference.before or "", difference.after or "")


def _without_fudge(graph: Graph) -> Graph:
    """A fudge expression leaves a choice open, so no single edge contradicts it."""
    vague = {node.id for node in graph.nodes if node.kind == "fudge"}
    edges = (edge for edge in graph.edges if vague.isdisjoint((edge.head, edge.dependent)))
    return replace(graph, edges=tuple(edges))
