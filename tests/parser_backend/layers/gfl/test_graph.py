from hypothesis import given

from parser_backend.layers.gfl import LAYER
from tests.parser_backend.layers.gfl.examples import LETTERS, analyses, meaning, sentence


def test_nodes_edges_and_slots():
    words = sentence("we wake up and eat very late")
    text = "we > $a** ; $a :: {[wake up] eat} :: and ; eat < (very late*) ; we = late"
    graph = LAYER.graph(meaning(text, words), words)
    nodes = {node.id: node for node in graph.nodes}
    assert (nodes["w1"].label, nodes["w1"].kind, nodes["w1"].words) == (
        "wake up",
        "multiword",
        (1, 2),
    )
    assert {node.kind for node in graph.nodes} == {
        "root",
        "word",
        "multiword",
        "fudge",
        "coordination",
    }
    assert {
        (edge.head, edge.dependent, edge.kind) for edge in graph.edges if edge.kind != "arc"
    } == {
        ("coordination:w3", "w1", "conjunct"),
        ("coordination:w3", "w4", "conjunct"),
        ("coordination:w3", "w3", "coordinator"),
        ("fudge:w5+w6", "w5", "member"),
        ("fudge:w5+w6", "w6", "top"),
        ("w0", "w6", "link"),
    }
    assert graph.decisions().items() >= {
        ("w0.head", "coordination:w3"),
        ("w1.head", "coordination:w3"),
        ("w1.words", "w1+w2"),
        ("w3.head", "root"),
        ("fudge:w5+w6.head", "w4"),
    }


@given(analyses(6))
def test_ids_and_slots_are_distinct_and_every_node_is_mentioned(analysis):
    graph = LAYER.graph(analysis, LETTERS)
    ids = {node.id for node in graph.nodes}
    assert len(ids) == len(graph.nodes)
    assert len({edge.head_slot for edge in graph.edges}) == len(graph.edges)
    assert {end for edge in graph.edges for end in edge[:2]} <= ids
    mentions = LAYER.read(LAYER.write(analysis, LETTERS), LETTERS).mentions
    assert {mention.node for mention in mentions} - {"root"} == ids - {"root"}
