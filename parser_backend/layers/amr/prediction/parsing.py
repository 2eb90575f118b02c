"""The steps from a sentence to an AMR: concepts, relations, coreference and layout."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from parser_backend.layers.amr.aligning import align
from parser_backend.layers.amr.aligning.associations import AMR
from parser_backend.layers.amr.prediction.concepts import identify_concepts
from parser_backend.layers.amr.prediction.guesses import guesses
from parser_backend.layers.amr.prediction.hints import Hints
from parser_backend.layers.amr.prediction.layout import Layout
from parser_backend.layers.amr.prediction.network import AmrNetwork
from parser_backend.layers.amr.prediction.pronouns import merge_mentions
from parser_backend.layers.amr.prediction.relations import identify_relations
from parser_backend.layers.amr.prediction.sketch import Concept, Link, Piece, Sketch, links_of
from parser_backend.layers.amr.prediction.written import covered_places, written_pieces
from parser_backend.layers.amr.spelling import is_number, quote
from parser_backend.layers.amr.value import MAX_DEPTH, MAX_SIZE, Amr
from parser_backend.layers.base import Prediction
from parser_backend.model import Scores
from parser_backend.model.guesses import DeferredGuesses
from parser_backend.model.semantic.syntax import Syntax
from parser_backend.model.semantic.words import spaced_groups
from parser_backend.model.shapes import Shape, shape_of
from parser_backend.sentence import Sentence

MOST_VERTICES = MAX_DEPTH - 5
"""That are linked at once. The cost grows by their square, and even a chain must stay readable."""


def parse(scores: Scores, sentence: Sentence, fixed: Amr) -> Prediction[Amr]:
    syntax = scores.syntax(sentence)
    if not syntax.words:
        nothing = Concept("amr-empty", words=tuple(range(len(sentence.words))))
        return Prediction(fixed, {}) if fixed.trees else _prediction(Layout(Sketch(nothing, [])))
    network = AmrNetwork(scores.layer_heads(AMR), syntax)
    hints = Hints(scores.guidance, sentence.words, syntax)
    if not fixed.trees:
        return _prediction(Layout(connect(network, identify_concepts(network, hints))))
    layout = _completed(network, hints, align(fixed, sentence))
    return _prediction(layout) if layout else Prediction(fixed, {})


def connect(network: AmrNetwork, pieces: Sequence[Piece]) -> Sketch:
    """One graph. A very long sentence is taken in parts, as if each were a sentence."""
    runs = [run for run in _runs(pieces, network.syntax) if not all(p.is_constant for p in run)]
    parts = [merge_mentions(identify_relations(network, run)) for run in runs]
    if len(parts) <= 1:
        return parts[0] if parts else _literally(network.syntax, pieces)
    whole = Sketch(Concept("multi-sentence", words=parts[0].top.words), [])
    for top, links in parts:
        if len(whole.links) + len(links) + 2 <= MAX_SIZE:
            whole.links.extend([Link(whole.top, ":snt", top), *links])
    return whole


def _completed(network: AmrNetwork, hints: Hints, fixed: Amr) -> Layout | None:
    """What was written, with concepts for the words that it leaves out. None if nothing is new."""
    written = written_pieces(fixed, network.syntax)
    room = MOST_VERTICES - _size(written)
    pieces = identify_concepts(network, hints, covered_places(fixed, network.syntax))
    while pieces and _size(pieces) > room:
        pieces.pop()
    if room < 0 or len(written) + len(pieces) == 1:
        return None
    graph, concepts, *_ = written[0]
    sketch = identify_relations(network, [*written, *pieces])._replace(top=concepts[0])
    layout = Layout(merge_mentions(sketch), links_of(graph, concepts))
    return None if layout.value == fixed else layout


def _runs(pieces: Sequence[Piece], syntax: Syntax) -> Iterator[Sequence[Piece]]:
    """Halve the pieces until they are few enough, near the middle and high in the syntax."""
    if _size(pieces) <= MOST_VERTICES:
        yield pieces
        return
    third = len(pieces) // 3
    middle = np.array([piece.place for piece in pieces[third : len(pieces) - third]])
    cut = third + 1 + int(syntax.shared_depths(middle).diagonal(1).argmin())
    yield from _runs(pieces[:cut], syntax)
    yield from _runs(pieces[cut:], syntax)


def _size(pieces: Sequence[Piece]) -> int:
    return sum(len(piece.open_nodes) for piece in pieces)


def _literally(syntax: Syntax, pieces: Sequence[Piece]) -> Sketch:
    """For words that evoke no concept: the number that they are, or else the words as a string."""
    words = tuple(word.number for word in syntax.words)
    labels = [piece.concepts[0].label for piece in pieces]
    if len(labels) == 1 and is_number(labels[0]):
        concept, role, text = "thing", ":quant", labels[0]
    else:
        is_emoticon = all(shape_of(word.form) is Shape.EMOTICON for word in syntax.words)
        concept, role = "emoticon" if is_emoticon else "string-entity", ":value"
        text = quote(" ".join(spaced_groups(syntax.words)))
    top = Concept(concept, words=words)
    return Sketch(top, [Link(top, role, Concept(text, constant=True, words=words))])


def _prediction(layout: Layout) -> Prediction[Amr]:
    return Prediction(layout.value, DeferredGuesses(partial(guesses, layout)))
