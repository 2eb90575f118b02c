import re

import pytest

from parser_backend import Sentence, get_layer
from parser_backend.drawing.folding import fold
from parser_backend.drawing.pictures import draw
from parser_backend.drawing.style import Marks
from parser_backend.graph import Edge, Graph, Node

AMR, SENTENCE = get_layer("amr"), Sentence.from_forms(["x"])
TEXT = """(w / want-01
  :ARG0 (p / person :wiki "Ada_Lovelace" :name (n / name :op2 "Lovelace" :op1 "Ada")
    :mod (y / young))
  :ARG1 (g / go-02 :ARG0 p :time (d / date-entity :day 5 :weekday (m / monday))))"""
GRAPH = AMR.graph(AMR.read(TEXT, SENTENCE).require(), SENTENCE)


def texts(renderer, folding):
    svg = draw(renderer, GRAPH, ["x"], "graph", "svg", folding=folding).decode()
    svg = svg.replace("&#45;", "-").replace("&quot;", "")
    return [text.strip() for text in re.findall(">([^<]+)</text>", svg)]


def test_a_name_and_a_date_are_one_node_each_until_they_are_opened(renderer):
    shown = texts(renderer, fold(GRAPH, Marks(), {}))
    assert {"person", "“Ada Lovelace”", "young", "day 5, weekday monday"} <= set(shown)
    assert not {"name", ":op1", ":wiki", "monday"} & set(shown)
    opened = texts(renderer, fold(GRAPH, Marks(), {"var_p": False}))
    assert {"name", "Ada", "Ada_Lovelace", "day 5, weekday monday"} <= set(opened)
    assert {"name", "monday"} <= set(texts(renderer, None))


def test_an_edge_that_leaves_a_fold_is_drawn_from_the_folded_node(renderer):
    folding = fold(GRAPH, Marks(), {"var_g": True, "var_d": True})
    assert folding.summaries["var_g"] == "3 more"
    assert {folding.hidden[node] for node in ("var_d", "var_m")} == {"var_g"}
    assert "var_d" not in folding.summaries
    assert texts(renderer, folding).count(":ARG0") == 2


@pytest.mark.parametrize("marks", [Marks(faulty={"var_n"}), Marks(changed={"var_n"})])
def test_a_fold_that_nobody_chose_hides_no_error_and_no_difference(marks):
    assert set(fold(GRAPH, marks, {}).summaries) == {"var_d"}


def test_a_fold_shows_the_doubts_that_it_hides(renderer):
    [slot] = (edge.head_slot for edge in GRAPH.edges if edge.label == ":op1")
    assert "“Ada Lovelace” ?" in texts(renderer, fold(GRAPH, Marks(doubtful={slot}), {}))


def test_a_cycle_does_not_fold_a_node_into_itself():
    nodes = tuple(Node(f"w{n}", "a", words=(n,)) for n in range(3))
    edges = tuple(Edge(f"w{n}", f"w{(n + 1) % 3}", f"w{(n + 1) % 3}.head") for n in range(3))
    assert fold(Graph(nodes, edges), Marks(), {"w0": True}).hidden == {"w1": "w0", "w2": "w0"}


def test_a_wide_and_flat_graph_uses_the_height_of_its_pane(renderer):
    nodes = tuple(Node(f"w{n}", f"vegetable{n}", words=(n,)) for n in range(13))
    graph = Graph(nodes, tuple(Edge("w0", node.id, f"{node.id}.head") for node in nodes[1:]))

    def drawn_width(width):
        svg = draw(renderer, graph, ["a"], "graph", "svg", width=width).decode()
        return int(re.search(r'width="(\d+)pt', svg)[1])

    assert drawn_width(600) < 600 * 13 / 11 < 1000 < drawn_width(None)
