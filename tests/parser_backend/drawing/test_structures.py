import re
from itertools import combinations, pairwise
from math import inf

from hypothesis import given
from hypothesis import strategies as st

from parser_backend import get_layer
from parser_backend.drawing.arcs import draw_arcs
from parser_backend.drawing.pictures import draw
from parser_backend.drawing.style import Marks, text_width
from parser_backend.drawing.trees import draw_constituents, has_branches
from parser_backend.graph import Edge, Graph, Node
from tests.support.framebanks import read
from tests.support.structures import PENN, SDP_2014, trees, with_sentences


def graph_of(item):
    [annotation] = item.annotations
    return get_layer(annotation.layer).graph(annotation.value, item.sentence)


def boxes(scene):
    """Each node's left and right edges, and the height of its centre."""
    nodes = (box for box in scene.boxes if re.fullmatch(r"n\d+", box.id))
    return {int(b.id[1:]): (b.x - b.width / 2, b.x + b.width / 2, b.y) for b in nodes}


def assert_apart(scene):
    """No text lies on another."""
    texts = [(b.x, b.y, b.width, b.height) for b in scene.boxes]
    texts += [(x, y, text_width(t, 11), 11) for line in scene.lines for t, x, y, _ in line.labels]
    for (x, y, width, height), (x2, y2, width2, height2) in combinations(texts, 2):
        apart = abs(x - x2) - (width + width2) / 2, abs(y - y2) - (height + height2) / 2
        assert max(apart) > -0.01


def assert_within(scene, width):
    assert all(b.x - b.width / 2 >= 0 and b.x + b.width / 2 <= width for b in scene.boxes)
    assert all(0 <= x <= width for line in scene.lines for s in line.strokes for x, _ in s)


def touches(point, box):
    return box[0] <= point[0] <= box[1] and abs(point[1] - box[2]) <= 23


@given(with_sentences(trees))
def test_a_phrase_stands_over_its_own_words_and_no_others(pair):
    tree, _ = pair
    graph = get_layer("trees").graph(*pair)
    if not has_branches(graph):
        return
    scene = draw_constituents(graph, Marks(), False, inf)
    placed = boxes(scene)
    leaves = [placed[n] for n, node in enumerate(graph.nodes) if node.kind in ("word", "empty")]
    phrases = [placed[n] for n, node in enumerate(graph.nodes) if node.kind in ("phrase", "root")]
    assert all(left[1] < right[0] for left, right in pairwise(leaves))
    for phrase, (left, right, _) in zip(tree.phrases, phrases, strict=True):
        assert all(leaf[1] < left for leaf in leaves[: phrase.start])
        assert all(leaf[0] > right for leaf in leaves[phrase.stop :])
    assert_apart(scene)


@given(with_sentences(trees), st.integers(130, 300))
def test_a_wrapped_tree_keeps_within_its_width_and_each_branch_reaches_its_child(pair, width):
    graph = get_layer("trees").graph(*pair)
    if not has_branches(graph):
        return
    scene = draw_constituents(graph, Marks(), False, width)
    assert_apart(scene)
    assert_within(scene, width)
    placed = boxes(scene)
    assert all(touches(line.strokes[-1][-1], placed[int(line.ends[1][1:])]) for line in scene.lines)


@st.composite
def dependencies(draw):
    """Any heads at all, so that arcs cross, and some secondary edges."""
    forms = draw(
        st.lists(st.sampled_from(["a", ".", "committee", "中文"]), min_size=2, max_size=40)
    )
    words = [Node(f"w{n}", form, words=(n,), caption="NOUN") for n, form in enumerate(forms)]
    edges = [Edge("root", "w0", "w0.head", label="root")]
    for word in words[1:]:
        head = draw(st.sampled_from([other.id for other in words if other is not word]))
        label = draw(st.sampled_from(["det", "advcl:relcl"]))
        kind = draw(st.sampled_from(["arc", "arc", "secondary"]))
        edges.append(Edge(head, word.id, f"{word.id}.head", kind, label))
    return Graph((Node("root", "ROOT", "root"), *words), tuple(edges))


@given(dependencies(), st.integers(240, 1000))
def test_wrapped_arcs_run_from_head_to_dependent_and_are_all_labelled(graph, width):
    scene = draw_arcs(graph, Marks(), False, width)
    assert_apart(scene)
    assert_within(scene, width)
    placed = boxes(scene)
    in_reading_order = sorted(
        range(1, len(graph.nodes)), key=lambda n: (placed[n][2], placed[n][0])
    )
    assert in_reading_order == list(range(1, len(graph.nodes)))
    for edge, line in zip(graph.edges[1:], scene.lines[1:], strict=True):
        head, dependent = (placed[int(end[1:])] for end in line.ends)
        assert touches(line.strokes[0][0], head)
        assert touches(line.strokes[-1][-1], dependent)
        assert {label.text for label in line.labels if not label.hint} == {edge.label}


def test_an_arc_that_is_cut_names_the_word_that_it_leads_to():
    words = [Node(f"w{n}", f"word{n}", words=(n,)) for n in range(14)]
    graph = Graph(tuple(words), (Edge("w0", "w13", "w13.head", label="obj"),))
    [line] = draw_arcs(graph, Marks(), False, 400).lines
    hints = sorted((label.y, label.text) for label in line.labels if label.hint)
    assert [text for _, text in hints] == ["word13", "word0"]
    assert not any(label.hint for label in draw_arcs(graph, Marks(), False, inf).lines[0].labels)


def test_a_tree_is_rendered_with_all_its_parts(renderer):
    item = read(PENN)[0]
    graph = graph_of(item)
    svg = draw(renderer, graph, item.sentence.words, "graph", "svg").decode()
    assert svg.count('class="edge branch"') == len(graph.edges) == len(graph.nodes) - 1
    assert {"NP-SBJ-1", "*-1", "(", "VBD"} <= set(re.findall(">([^<]+)</text>", svg))


def test_a_label_steps_aside_from_the_arc_to_a_top():
    scene = draw_arcs(graph_of(read(SDP_2014)[0]), Marks(), False, inf)
    [long_arc] = (line for line in scene.lines if line.ends == ("n4", "n1"))
    left, right, _ = boxes(scene)[2]
    assert abs(long_arc.labels[0].x - (left + right) / 2) > 20


def test_the_last_word_never_has_a_row_to_itself():
    words = [Node(f"w{n}", form, words=(n,)) for n, form in enumerate([*["word"] * 12, "."])]
    graph = Graph(tuple(words), (Edge("w0", "w12", "w12.head", label="punct"),))
    for width in range(240, 600, 4):
        placed = boxes(draw_arcs(graph, Marks(), False, width))
        assert placed[12][2] == placed[11][2]
