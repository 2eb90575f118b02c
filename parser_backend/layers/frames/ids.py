"""Frames as the common graph: the ids of instances and fillers, and the slots of decisions.

| Node | Id | Slots |
|---|---|---|
| A FrameNet instance | `frame:w3`, `frame:w3+w5` | `frame:w3.frame` |
| A PropBank instance | `roleset:w3` | `roleset:w3.frame` |
| Words that fill a role | `span:w0-w2`, `span:w0-w0+w4-w6` | for each instance, `span:w0-w2.head.frame:w3` and `span:w0-w2.role.frame:w3` |
| A null instantiation | `null:frame:w3:Buyer` | likewise, and `null:frame:w3:Buyer.null` for its kind |

An instance keeps its id when its frame changes. Where an id or a slot would occur twice, as for a
second frame on one target, the later ones end in `:2`, `:3` and so on.
"""  # noqa: E501

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from parser_backend.graph import Edge, Graph, Node, slot, word_id
from parser_backend.layers.frames.value import Element, FrameInstance, Frames
from parser_backend.layers.offsets import Span, WordOffsets
from parser_backend.sentence import Sentence

FRAME = "frame"
"""The feature of an instance's node that holds the name of its frame."""

_NULL = "null"
_PREFIXES = {"framenet": "frame", "propbank": "roleset"}


class ElementLink(NamedTuple):
    """An element in the graph. `head_slot` holds its instance's id, and `role_slot` its role."""

    element: Element
    filler: str
    head_slot: str
    role_slot: str

    @property
    def role_feature(self) -> str:
        """What a mention or a problem of the filler's node calls the role."""
        return self.role_slot.partition(".")[2]

    @property
    def null_slot(self) -> str:
        """The slot that holds the kind of a null instantiation."""
        return slot(self.filler, _NULL)


def identified(value: Frames) -> dict[str, FrameInstance]:
    """Map node ids to frame instances.

    >>> buy = FrameInstance((Span(1, 1),), "buy.01")
    >>> list(identified(Frames((buy, buy, FrameInstance((Span(1, 2),), "Getting")))))
    ['roleset:w1', 'roleset:w1:2', 'frame:w1+w2']
    """
    ids = _distinct(
        f"{_PREFIXES[instance.inventory]}:{'+'.join(map(word_id, instance.words))}"
        for instance in value.instances
    )
    return dict(zip(ids, value.instances, strict=True))


def frame_slot(node: str) -> str:
    return slot(node, FRAME)


def links(node: str, instance: FrameInstance) -> list[ElementLink]:
    """List the elements of the instance `node`, each with its filler's id and its slots.

    >>> buyer = Element("ARG0", (Span(0, 0),))
    >>> links("roleset:w1", FrameInstance((Span(1, 1),), "buy.01", "buy", (buyer,)))[0][1:]
    ('span:w0-w0', 'span:w0-w0.head.roleset:w1', 'span:w0-w0.role.roleset:w1')
    """
    seen: Counter[str] = Counter()
    found = []
    for element in instance.elements:
        filler = filler_id(node, element)
        seen[filler] += 1
        owner = node if seen[filler] == 1 else f"{node}::{seen[filler]}"
        found.append(
            ElementLink(
                element, filler, slot(filler, f"head.{owner}"), slot(filler, f"role.{owner}")
            )
        )
    return found


def filler_id(node: str, element: Element) -> str:
    if not element.spans:
        return f"null:{node}:{element.role.replace('.', '_')}"
    return f"span:{'+'.join(map(_span_id, element.spans))}"


def _span_id(span: Span) -> str:
    cut = f"~{span.skip}~{span.trim}" if span.skip or span.trim else ""
    return f"{word_id(span.first)}-{word_id(span.last)}{cut}"


def _distinct(ids: Iterable[str]) -> Iterable[str]:
    seen: Counter[str] = Counter()
    for id in ids:
        seen[id] += 1
        yield id if seen[id] == 1 else f"{id}:{seen[id]}"


def graph(value: Frames, sentence: Sentence) -> Graph:
    """Convert frames to the common graph.

    Instances come first, in the order of their targets, and then the fillers.
    """
    ruler = WordOffsets(sentence)
    frames, fillers, edges = [], {}, []
    for node, instance in identified(value).items():
        features = {FRAME: instance.frame}
        frames.append(Node(node, instance.frame, "frame", instance.words, features, instance.unit))
        for element, filler, head_slot, role_slot in links(node, instance):
            fillers[filler] = (
                Node(filler, element.null, "null", features={_NULL: element.null})
                if element.null
                else Node(filler, ruler.text(element.spans), "span", element.words)
            )
            edges.append(Edge(node, filler, head_slot, label=element.role, label_slot=role_slot))
    in_order = sorted(fillers.values(), key=lambda filler: (not filler.words, filler.words))
    return Graph((*frames, *in_order), tuple(edges))
