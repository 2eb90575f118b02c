from itertools import combinations
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

from parser_backend import Sentence, get_layer
from parser_backend.drawing.pictures import draw
from parser_backend.drawing.spans import lay_out
from parser_backend.drawing.style import Marks
from parser_backend.layers.frames.value import Element, FrameInstance, Frames
from parser_backend.layers.offsets import spans_of

LAYER = get_layer("frames")
SENTENCE = Sentence.from_forms(f"{'a' * (1 + number % 7)}{number}" for number in range(30))
SPANS = st.sets(st.integers(0, 29), min_size=1, max_size=12).map(spans_of)
ROLES = st.sampled_from(["Use", "Desired_state_of_affairs"])
ELEMENTS = st.builds(Element, ROLES, SPANS) | st.builds(Element, ROLES, null=st.just("DNI"))
INSTANCES = st.builds(
    FrameInstance, SPANS, st.just("Giving"), st.just(""), st.lists(ELEMENTS, max_size=4).map(tuple)
)


@given(st.lists(INSTANCES, max_size=5), st.integers(300, 900))
def test_bars_never_overlap_and_lie_under_exactly_their_words(instances, width):
    graph = LAYER.graph(Frames(tuple(instances)), SENTENCE)
    lines = lay_out(graph, SENTENCE.words, Marks(), width)
    assert [word for line in lines for word in line.columns] == list(range(30))
    covered = {}
    for line in lines:
        assert max(end for _, end in line.columns.values()) <= width
        bars = [
            (lane, bar)
            for chain in line.chains
            for lane, own in enumerate(chain.lanes, chain.lane)
            for bar in own
        ]
        assert all(bar.start >= 0 and bar.end <= width for _, bar in bars)
        for (lane, a), (other, b) in combinations(bars, 2):
            assert lane != other or a.end <= b.start or b.end <= a.start
        for bar in (bar for _, bar in bars if bar.edge is not None):
            under = [w for w, (a, b) in line.columns.items() if bar.start <= a and b <= bar.end]
            covered.setdefault(bar.edge, []).extend([] if bar.wordless else under)
    words = {node.id: list(node.words) for node in graph.nodes}
    covered = {number: sorted(under) for number, under in covered.items()}
    assert covered == {number: words[edge.dependent] for number, edge in enumerate(graph.edges)}


@pytest.mark.parametrize("width", range(300, 900, 37))
def test_a_role_that_wraps_is_named_in_full_on_each_line_and_so_is_its_frame(width):
    role = Element("Desired_state", spans_of(range(5, 27)))
    graph = LAYER.graph(Frames((FrameInstance(spans_of([0]), "Giving", "", (role,)),)), SENTENCE)
    chains = [c for line in lay_out(graph, SENTENCE.words, Marks(), width) for c in line.chains]
    assert len(chains) > 1
    for chain in chains:
        labels = " ".join(bar.label for lane in chain.lanes for bar in lane)
        assert "Giving" in labels
        assert "…" not in labels


@pytest.mark.parametrize("word", ["<b>&amp;", '"];x[label="', "\\N😀"])
def test_words_stay_text(renderer, word):
    sentence = Sentence.from_forms([word, "sings"])
    graph = LAYER.graph(Frames((FrameInstance(spans_of([0]), "Giving"),)), sentence)
    svg = ElementTree.fromstring(draw(renderer, graph, sentence.words, "spans", "svg"))
    assert [text.text for text in svg.iterfind(".//{*}text")] == [word, "sings", "Giving"]
