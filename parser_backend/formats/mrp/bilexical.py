"""Semantic dependencies, MRP's flavour 0: each node is a token, labelled with its lemma."""

import re
from collections.abc import Iterable

from parser_backend.formats.base import Output
from parser_backend.formats.mrp.graphs import Anchor, Edge, Graph, Node
from parser_backend.layers.semdep.value import Arc, Dependencies, Entry
from parser_backend.problem import InputError
from parser_backend.sentence import Sentence, Token

PROPERTIES = ("pos", "frame")
"""A node's tag and its sense, in any case, as for mtool."""

_UNANCHORED_TOKEN = re.compile(r"['’]?\w+(?:[-'’.]\w+)*|(\S)\1*")


def tokens_around(text: str, anchors: Iterable[Anchor]) -> tuple[Token, ...]:
    """A token for each anchor. Singletons have no nodes, so the text between is cut by rule.

    >>> [token.form for token in tokens_around("Gulls, of course.", [(0, 5)])]
    ['Gulls', ',', 'of', 'course', '.']
    """
    spans, done = list[Anchor](), 0
    for start, end in sorted(anchors):
        if not (0 <= start < end <= len(text) and text[start:end].strip()):
            raise InputError(f"the anchor from {start} to {end} is on no word of the input")
        if text[start].isspace() or text[end - 1].isspace():
            advice = "anchors count code points, so the input must not be changed or normalised"
            raise InputError(f"the anchor `{text[start:end]}` has a space at its edge: {advice}")
        if start < done:
            raise InputError(f"two nodes are anchored to `{text[start : min(end, done)]}`")
        spans += [*(m.span() for m in _UNANCHORED_TOKEN.finditer(text, done, start)), (start, end)]
        done = end
    spans += (match.span() for match in _UNANCHORED_TOKEN.finditer(text, done))
    return tuple(Token(text[start:end], start, end) for start, end in spans)


def to_dependencies(graph: Graph, sentence: Sentence) -> Dependencies:
    places = {(token.start, token.end): word for word, token in enumerate(sentence.tokens)}
    words, entries = {}, [Entry()] * len(places)
    for node in graph.nodes:
        if node.anchor is None or node.anchor not in places:
            raise InputError(f"node {node.id} needs the `anchors` of a token")
        said, word = {k.lower(): v for k, v in node.properties}, places[node.anchor]
        words[node.id] = word
        pos, sense = (said.get(name, "") for name in PROPERTIES)
        entries[word] = Entry(node.label, pos, sense, node.id in graph.tops)
    arcs = {Arc(words[edge.source], words[edge.target], edge.label) for edge in graph.edges}
    if len({arc.ends for arc in arcs if arc.head != arc.dependent and arc.label}) < len(arcs):
        raise InputError("an edge needs a label and two words, and no other edge may join the same")
    return Dependencies(tuple(entries), frozenset(arcs))


def from_dependencies(value: Dependencies, sentence: Sentence, output: Output) -> Graph:
    """Each of the sentence's tokens must be one word."""
    nodes = []
    for word, (entry, token) in enumerate(zip(value.entries, sentence.tokens, strict=True)):
        if word in value.attached or entry.sense:
            properties = [p for p in zip(PROPERTIES, (entry.pos, entry.sense), strict=True) if p[1]]
            nodes.append(Node(word, entry.lemma, properties, (token.start, token.end)))
        elif entry.lemma or entry.pos:
            output.left_out["lemmas and tags of unattached words"] += 1
    return Graph(value.tops, nodes, [Edge(*arc) for arc in sorted(value.arcs)])


def word_by_word(sentence: Sentence) -> Sentence:
    """A token for each word. If the text does not spell the words, they become the text."""
    placed = Sentence.from_forms(sentence.words, sentence.text)
    spelled = "".join(placed.text[token.start : token.end] for token in placed.tokens)
    is_exact = spelled == "".join(placed.words) and _squeezed(spelled) == _squeezed(placed.text)
    return placed if is_exact else Sentence.from_forms(sentence.words)


def _squeezed(text: str) -> str:
    return "".join(text.split())
