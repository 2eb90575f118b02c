"""All of a sentence's instances as one graph, in which they share the words that fill roles."""

from parser_backend.graph import Edge, Graph, Node
from parser_backend.layers.frames import ids
from parser_backend.layers.frames.value import Frames
from parser_backend.layers.phrasing.offsets import Ruler
from parser_backend.sentence import Sentence


def graph(value: Frames, sentence: Sentence) -> Graph:
    """Instances come first, in the order of their targets, and then the fillers."""
    ruler = Ruler(sentence)
    frames, fillers, edges = [], {}, []
    for node, instance in ids.identified(value).items():
        features = {ids.FRAME: instance.frame}
        frames.append(Node(node, instance.frame, "frame", instance.words, features, instance.unit))
        for element, filler, head_slot, role_slot in ids.links(node, instance):
            fillers[filler] = (
                Node(filler, element.null, "null", features={"null": element.null})
                if element.null
                else Node(filler, ruler.text(element.spans), "span", element.words)
            )
            edges.append(Edge(node, filler, head_slot, label=element.role, label_slot=role_slot))
    in_order = sorted(fillers.values(), key=lambda filler: (not filler.words, filler.words))
    return Graph((*frames, *in_order), tuple(edges))
