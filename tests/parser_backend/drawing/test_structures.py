import re
from itertools import combinations, pairwise

from hypothesis import given

from parser_backend import get_layer
from parser_backend.drawing.arcs import draw_arcs, draw_constituents, has_branches
from parser_backend.drawing.pictures import draw
from parser_backend.drawing.style import Marks
from tests.support.framebanks import read
from tests.support.structures import PENN, SDP_2014, trees, with_sentences


def graph_of(item):
    [annotation] = item.annotations
    return get_layer(annotation.layer).graph(annotation.value, item.sentence)


def boxes(picture):
    """Each node's left and right edges, and the height of its centre."""
    found = {}
    for line in picture.body:
        if placed := re.match(r'\s*n(\d+) \[.*pos="([-\d.]+),([-\d.]+)".*width=([\d.]+)\]', line):
            x, y, half = float(placed[2]), float(placed[3]), float(placed[4]) * 36
            found[int(placed[1])] = (x - half, x + half, y)
    return found


@given(with_sentences(trees))
def test_a_phrase_stands_over_its_own_words_and_no_others(pair):
    tree, _ = pair
    graph = get_layer("trees").graph(*pair)
    if not has_branches(graph):
        return
    placed = boxes(draw_constituents(graph, Marks(), right_to_left=False))
    leaves = [placed[n] for n, node in enumerate(graph.nodes) if node.kind in ("word", "empty")]
    phrases = [placed[n] for n, node in enumerate(graph.nodes) if node.kind in ("phrase", "root")]
    assert all(left[1] < right[0] for left, right in pairwise(leaves))
    for phrase, (left, right, _) in zip(tree.phrases, phrases, strict=True):
        assert all(leaf[1] < left for leaf in leaves[: phrase.start])
        assert all(leaf[0] > right for leaf in leaves[phrase.stop :])
    for one, other in combinations(phrases, 2):
        assert one[2] != other[2] or one[1] < other[0]


def test_a_tree_is_rendered_with_all_its_parts(renderer):
    item = read(PENN)[0]
    graph = graph_of(item)
    svg = draw(renderer, graph, item.sentence.words, "graph", "svg").decode()
    assert svg.count('class="edge branch"') == len(graph.edges) == len(graph.nodes) - 1
    assert {"NP-SBJ-1", "*-1", "(", "VBD"} <= set(
        re.findall(">(.+)</text>", svg.replace("&#45;", "-"))
    )


def test_a_label_steps_aside_from_the_arc_to_a_top():
    picture = draw_arcs(graph_of(read(SDP_2014)[0]), Marks(), right_to_left=False)
    [long_arc] = (line for line in picture.body if "n4 -> n1" in line)
    left, right, _ = boxes(picture)[2]
    assert abs(float(re.search(r'lp="([-\d.]+)', long_arc)[1]) - (left + right) / 2) > 20
