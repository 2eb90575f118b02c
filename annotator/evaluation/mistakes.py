"""Where a prediction parts from the final annotation, said in the same way on every layer."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from annotator.workbench.differences import Difference, differences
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
    attempted = {slot.partition(".")[2] for slot in predicted.decisions()}
    for difference in differences(final, predicted):
        name, _, attribute = difference.slot.partition(".")
        # Every word has such a slot, as opposed to one that comes with an edge or a span.
        standing = word_number(name) is not None and ":" not in attribute
        if standing and (difference.before is None or attribute not in attempted):
            continue
        edges = ours.get(difference.slot), theirs.get(difference.slot)
        if confusion := _confusion(difference, *edges):
            guess = guesses.get(difference.slot)
            words = nodes[name].words if name in nodes else ()
            yield Mistake(confusion, difference, words, guess.probability if guess else None)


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
