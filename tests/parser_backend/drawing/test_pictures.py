from contextlib import closing
from xml.etree import ElementTree

import pytest

from parser_backend import InputError, get_layer
from parser_backend.drawing.pictures import draw
from parser_backend.drawing.renderer import Renderer
from parser_backend.drawing.style import Marks
from parser_backend.graph import Edge, Graph, Node
from tests.support.treebanks import MUSSELS

SVG = "{http://www.w3.org/2000/svg}"
HOSTILE = [
    "<script>x</script>",
    '"];evil[label="',
    "\\N\\G\\l\\",
    "&lt;&#65;&",
    "<b>",
    "{a|b}",
    "😀中",
]


def chain(*labels, relation=""):
    nodes = tuple(Node(f"w{n}", label, words=(n,)) for n, label in enumerate(labels))
    edges = (
        Edge(f"w{n - 1}", f"w{n}", f"w{n}.head", label=relation) for n in range(1, len(labels))
    )
    return Graph(nodes, tuple(edges))


def drawing(renderer, graph, *options):
    return draw(renderer, graph, [node.label for node in graph.nodes if node.words], *options)


def groups(svg):
    return {group.get("id"): group for group in ElementTree.fromstring(svg).iter(f"{SVG}g")}


def text_of(group):
    return group.find(f"{SVG}text").text.strip()


def x_of(group):
    return float(group.find(f"{SVG}text").get("x"))


@pytest.mark.parametrize("picture", ["graph", "arcs"])
@pytest.mark.parametrize("text", HOSTILE)
def test_a_users_text_stays_text(renderer, picture, text):
    drawn = groups(drawing(renderer, chain("a", text, relation=text), picture, "svg"))
    assert set(drawn) == {"graph0", "n0", "n1", "e0"}
    assert text_of(drawn["n1"]) == text_of(drawn["e0"]) == text


@pytest.mark.parametrize("picture", ["graph", "arcs"])
def test_control_characters_and_very_long_words_can_be_drawn(renderer, picture):
    drawn = groups(drawing(renderer, chain("a\x00\x08\uffffb", "x" * 20_000), picture, "svg"))
    assert text_of(drawn["n0"]).replace("\xa0", " ") == "a   b"
    assert text_of(drawn["n1"]).endswith("x…")


@pytest.mark.parametrize(("words", "ascending"), [("abc", True), ("אבג", False)])
def test_words_keep_their_reading_order(renderer, words, ascending):
    drawn = groups(drawing(renderer, chain(*words), "arcs", "svg"))
    places = [x_of(drawn[f"n{number}"]) for number in range(3)]
    assert places == sorted(places, reverse=not ascending)


@pytest.mark.parametrize("picture", ["graph", "arcs"])
def test_colour_is_not_the_only_sign(renderer, picture):
    marks = Marks(provisional={"w1.head", "w2.head"}, doubtful={"w2.head"})
    drawn = groups(drawing(renderer, chain("a", "b", "c", "d"), picture, "svg", marks))
    dashed = [bool(drawn[f"e{n}"].find(f"{SVG}path").get("stroke-dasharray")) for n in range(3)]
    assert dashed == [True, True, False]
    assert text_of(drawn["e1"]) == "?"


@pytest.mark.parametrize("picture", ["graph", "arcs"])
@pytest.mark.parametrize("width", [None, 240])
@pytest.mark.parametrize(
    ("output", "opening"),
    [("svg", b"<?xml"), ("pdf", b"%PDF"), ("png", b"\x89PNG"), ("dot", b"digraph")],
)
def test_each_kind_of_file(renderer, picture, width, output, opening):
    graph = get_layer("ud").graph(MUSSELS.annotation("ud").value, MUSSELS.sentence)
    assert drawing(renderer, graph, picture, output, None, width).startswith(opening)


def test_a_layout_that_takes_too_long_is_stopped_and_the_next_one_works():
    tangle = "".join(f"a{n} -> a{n * 7 % 997}; a{n} -> a{n * n % 991};" for n in range(3000))
    with closing(Renderer(timeout=3)) as renderer:
        with pytest.raises(InputError, match="in time"):
            renderer.render(f"digraph {{{tangle}}}", "dot", "svg")
        assert b"<svg" in renderer.render("digraph {a}", "dot", "svg")
