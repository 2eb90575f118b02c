"""Pictures of labelled spans: bars for frames, and underlines for the span layers.

The sentence is set in lines, each with lanes of spans under it.
"""

from bisect import bisect
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import accumulate, count, groupby
from typing import NamedTuple

from parser_backend.drawing.rows import ROW_GAP, WORD_HEIGHT, WORD_SIZE
from parser_backend.drawing.scene import Box, Scene
from parser_backend.drawing.style import (
    MUTED,
    SMALLEST_TEXT,
    Marks,
    colour,
    questioned,
    text_width,
)
from parser_backend.graph import Graph, Node

GAP = 2

Stretch = tuple[float, float]
Columns = dict[int, Stretch]
"""The start and the end of each word of a line, by its number."""


def draw_spans(
    graph: Graph,
    words: Sequence[str],
    marks: Marks,
    right_to_left: bool,
    width: float,
    room: Iterable[tuple[Sequence[int], float]] = (),
) -> Scene:
    """Draw frames as bars. Labelled spans that belong to no frame are underlined.

    For underlines, `room` gives runs of words a least width.
    """
    canvas = _Canvas(Scene(right_to_left), words)
    if any(node.kind == "group" for node in graph.nodes):
        _draw_underlines(canvas, graph, marks, width, room)
    else:
        _draw_frames(canvas, graph, marks, width)
    return canvas.scene


@dataclass
class _Canvas:
    """Fills from the top. A part may recur, so its id has a serial number after it: `n3-17`."""

    scene: Scene
    words: Sequence[str]
    top: float = 0

    def add_words(self, columns: Columns) -> None:
        self.scene.rows += 1
        self.top += ROW_GAP
        for word, stretch in columns.items():
            box = self.box(f"w{word}", "word", self.words[word], stretch, WORD_HEIGHT / 2)
            self.scene.boxes.append(box._replace(height=WORD_HEIGHT, size=WORD_SIZE))
        self.top += WORD_HEIGHT + 1

    def box(self, id_: str, classes: str, text: str, stretch: Stretch, depth: float) -> Box:
        """A box of no height yet, with its middle this far under the top."""
        name, (start, end) = f"{id_}-{len(self.scene.boxes)}", stretch
        return Box(name, classes, text, (start + end) / 2, self.top + depth, end - start, 0)


def _lines_of_words(
    words: Sequence[str], labels: Iterable[tuple[Sequence[int], float]], limit: float
) -> Iterator[Columns]:
    """Each run of words is spread until a label of the given width has room under it.

    Where a line break cuts a run, the label has room on both sides.
    """
    widths = [text_width(word, WORD_SIZE) + 4 for word in words]
    runs = sorted(
        ((range(run[0], run[-1] + 1), room) for run, room in labels), key=lambda r: len(r[0])
    )

    def spread(run: range, room: float) -> None:
        lack = room - sum(widths[word] for word in run)
        for word in run if lack > 0 else ():
            widths[word] += lack / len(run)

    def cut_at(word: int) -> list[tuple[range, float]]:
        return [(run, room) for run, room in runs if run.start < word < run.stop]

    for run, room in runs:
        spread(run, room)
    start = 0
    while start < len(widths):
        for run, room in cut_at(start):
            spread(range(start, run.stop), room)
        ends = list(accumulate((width + GAP for width in widths[start:]), initial=0.0))
        stop = start + max(bisect(ends, limit + GAP) - 1, 1)
        if start + 2 < stop == len(widths) - 1:
            stop -= 1  # A full stop gets no line to itself.
        while cramped := [
            run.start
            for run, room in cut_at(stop)
            if run.start > start and sum(widths[run.start : stop]) < room
        ]:
            stop = min(cramped)
        yield {w: (ends[w - start], ends[w - start] + widths[w]) for w in range(start, stop)}
        start = stop


def _label_width(label: str, bold: bool = False) -> float:
    return text_width(label, SMALLEST_TEXT) * (1.04 if bold else 1) + 7


def _runs_of(words: Iterable[int]) -> list[list[int]]:
    """
    >>> _runs_of([1, 2, 4])
    [[1, 2], [4]]
    """
    groups = groupby(enumerate(words), key=lambda pair: pair[1] - pair[0])
    return [[word for _, word in group] for _, group in groups]


def _fitted(label: str, width: float) -> str:
    """Only a span with a gap, or one in a very narrow picture, has too little room."""
    while len(label) > 1 and text_width(label, SMALLEST_TEXT) > width:
        label = f"{label.removesuffix('…')[:-1]}…"
    return label


# Frames. Each is a chain of bars: its name under its target, and its roles under their words.


LANE_HEIGHT, BAR_HEIGHT, CHAIN_GAP = 17, 14, 8
TARGET_FILL, GUIDE = "#dfe7fb", "#98a2b3"


class Bar(NamedTuple):
    """A stretch of a lane. It stands for the edge of this number, or else for the frame.

    One that is `wordless` does not say anything about the words over it.
    """

    start: float
    end: float
    label: str
    edge: int | None = None
    wordless: bool = False


@dataclass
class Chain:
    """The part of a frame, by its node's number, that lies under one line.

    Bars that would overlap lie in further lanes. `lane` is the line's lane that holds its first.
    """

    node: int
    lanes: list[list[Bar]] = field(default_factory=list)
    lane: int = 0

    def add(self, bar: Bar) -> None:
        for lane in self.lanes:
            if all(bar.end <= other.start or other.end <= bar.start for other in lane):
                return lane.append(bar)
        return self.lanes.append([bar])

    def append(self, label: str, edge: int | None, limit: float) -> None:
        """Add a wordless bar after the others, or before them, or else under them."""
        width, (start, end) = _label_width(label, bold=edge is None), self.extent(0)
        at = end + GAP if end + GAP + width <= limit else max(start - GAP - width, 0)
        self.add(Bar(at, at + width, label, edge, wordless=True))

    def extent(self, lane: int) -> Stretch:
        """A lane reaches over all the bars in and under it, so that they are seen to belong."""
        bars = [bar for bars in self.lanes[lane:] for bar in bars]
        return min(bar.start for bar in bars), max(bar.end for bar in bars)


class TextLine(NamedTuple):
    columns: Columns
    chains: list[Chain]


class _Role(NamedTuple):
    edge: int
    label: str
    filler: Node


def lay_out(graph: Graph, words: Sequence[str], marks: Marks, width: float) -> list[TextLine]:
    """A chain for each node that is not itself a span, under each line that it touches."""
    fillers = {node.id: node for node in graph.nodes if node.kind in {"span", "null"}}
    roles = defaultdict(list)
    for number, edge in enumerate(graph.edges):
        filler = fillers[edge.dependent]
        label = edge.label if filler.words else f"{edge.label}: {filler.label}"
        roles[edge.head].append(_Role(number, questioned(label, marks.on_edge(edge)), filler))
    frames = [
        (number, node, questioned(node.label, marks.on_node(node)))
        for number, node in enumerate(graph.nodes)
        if node.id not in fillers
    ]
    labels = [
        (run, _label_width(role.label))
        for own in roles.values()
        for role in own
        for run in _runs_of(role.filler.words)
    ]
    labels += [
        (run, _label_width(name, bold=True))
        for _, node, name in frames
        for run in _runs_of(node.words)[:1]
    ]
    lines = []
    for columns in _lines_of_words(words, labels, width):
        chains = (_chain(*frame, roles[frame[1].id], columns, width) for frame in frames)
        lines.append(TextLine(columns, _packed([chain for chain in chains if chain.lanes])))
    return lines


def _chain(
    number: int, node: Node, name: str, roles: Sequence[_Role], columns: Columns, limit: float
) -> Chain:
    def stretches(covered: Iterable[int]) -> Iterator[Stretch]:
        runs = _runs_of(word for word in covered if word in columns)
        return ((columns[run[0]][0], columns[run[-1]][1]) for run in runs)

    chain = Chain(number)
    for start, end in stretches(node.words):
        chain.add(Bar(start, end, _fitted(name, end - start)))
    is_named = bool(chain.lanes)
    bars = [(role, stretch) for role in roles for stretch in stretches(role.filler.words)]
    for role, (start, end) in sorted(bars, key=lambda bar: bar[1][0] - bar[1][1]):
        # Away from its target's line, a frame is named in a role, or failing that beside it.
        label = f"{role.label} · {node.label}"
        names = not is_named and _label_width(label) <= end - start
        chain.add(Bar(start, end, label if names else _fitted(role.label, end - start), role.edge))
        is_named |= names
    if chain.lanes and not is_named:
        chain.append(node.label, None, limit)
    if node.words and node.words[0] in columns:
        for role in (role for role in roles if not role.filler.words):
            chain.append(role.label, role.edge, limit)
    return chain


def _packed(chains: list[Chain]) -> list[Chain]:
    """Give each chain the highest lanes that are free, the shorter chains first."""
    taken: defaultdict[int, list[Stretch]] = defaultdict(list)
    for chain in sorted(chains, key=lambda chain: chain.extent(0)[1] - chain.extent(0)[0]):
        extents = [chain.extent(lane) for lane in range(len(chain.lanes))]
        chain.lane = next(
            first
            for first in count()
            if all(
                end + CHAIN_GAP <= other[0] or other[1] + CHAIN_GAP <= start
                for lane, (start, end) in enumerate(extents, first)
                for other in taken[lane]
            )
        )
        for lane, extent in enumerate(extents, chain.lane):
            taken[lane].append(extent)
    return chains


def _draw_frames(canvas: _Canvas, graph: Graph, marks: Marks, width: float) -> None:
    for columns, chains in lay_out(graph, canvas.words, marks, width):
        canvas.add_words(columns)
        for chain in chains:
            depth = (chain.lane + 0.5) * LANE_HEIGHT
            guide = canvas.box("g", "guide", "", chain.extent(0), depth)
            canvas.scene.boxes.append(guide._replace(outline=GUIDE, pen=1))
            for lane, bars in enumerate(chain.lanes):
                # A further lane touches the one above, which tells it from another frame's.
                for bar in bars:
                    _add_bar(canvas, graph, marks, chain.node, bar, depth + lane * BAR_HEIGHT)
        canvas.top += LANE_HEIGHT * max((c.lane + len(c.lanes) for c in chains), default=0)


def _add_bar(
    canvas: _Canvas, graph: Graph, all_marks: Marks, node: int, bar: Bar, depth: float
) -> None:
    if bar.edge is None:
        id_, marks = f"n{node}", all_marks.on_node(graph.nodes[node])
        kind = "frame again" if bar.wordless else "frame name target"
    else:
        id_, marks = f"e{bar.edge}", all_marks.on_edge(graph.edges[bar.edge])
        kind = "element wordless" if bar.wordless else "element"
    box = canvas.box(id_, " ".join([kind, *marks]), bar.label, bar[:2], depth)
    canvas.scene.boxes.append(
        box._replace(
            height=BAR_HEIGHT,
            ink=colour(marks),
            outline=colour(marks, otherwise=MUTED),
            pen=2 if "changed" in marks else 0 if bar.wordless else 1,
            dashes="dashed" if "provisional" in marks else "solid",
            fill=TARGET_FILL if "target" in kind else "white",
        )
    )


# Each labelled span underlined, dotted across its gaps, with its label below.


UNDERLINE_LANE_HEIGHT, LABEL_HEIGHT, INSET = 21, 15, 2


class _Span(NamedTuple):
    """The node of this number."""

    number: int
    words: Sequence[int]
    label: str
    marks: Collection[str]

    @property
    def extent(self) -> range:
        return range(self.words[0], self.words[-1] + 1)


def _draw_underlines(
    canvas: _Canvas,
    graph: Graph,
    marks: Marks,
    width: float,
    room: Iterable[tuple[Sequence[int], float]],
) -> None:
    """A label of the whole sentence underlines all of it."""
    spans = []
    for number, node in enumerate(graph.nodes):
        if covered := node.words or range(len(canvas.words)):
            marked = marks.on_node(node)
            spans.append(_Span(number, covered, questioned(node.label, marked), marked))
    spans.sort(key=lambda span: len(span.extent))
    labels = [(max(_runs_of(s.words), key=len), _label_width(s.label, bold=True)) for s in spans]
    for columns in _lines_of_words(canvas.words, [*labels, *room], width):
        canvas.add_words(columns)
        for lane in _lanes(spans, columns):
            for span in lane:
                _add_span(canvas, span, columns)
            canvas.top += UNDERLINE_LANE_HEIGHT
        canvas.top += ROW_GAP


def _lanes(spans: Sequence[_Span], columns: Columns) -> list[list[_Span]]:
    """Assign lanes, so that a span lies below the earlier ones that it overlaps on this line."""
    lanes: list[list[_Span]] = []
    depths = dict.fromkeys(columns, 0)
    for span in spans:
        if reach := [word for word in span.extent if word in columns]:
            depth = max(depths[word] for word in reach)
            depths.update(dict.fromkeys(reach, depth + 1))
            if depth == len(lanes):
                lanes.append([])
            lanes[depth].append(span)
    return lanes


def _stretches(span: _Span, columns: Columns) -> Iterator[tuple[bool, Stretch]]:
    """Whether each is under the span's words or in a gap, and where it starts and ends."""
    reach = (word for word in span.extent if word in columns)
    for is_own, group in groupby(reach, key=span.words.__contains__):
        run = list(group)
        yield is_own, (columns[run[0]][0], columns[run[-1]][1])


def _add_span(canvas: _Canvas, span: _Span, columns: Columns) -> None:
    id_, stretches = f"n{span.number}", list(_stretches(span, columns))
    provisional = "provisional" in span.marks
    for is_own, (start, end) in stretches:
        classes = " ".join(["rule" if is_own else "rule gap", *span.marks])
        rule = canvas.box(id_, classes, "", (start + INSET, end - INSET), 2)._replace(
            outline=colour(span.marks) if is_own else MUTED,
            pen=2 if is_own else 1,
            dashes="dotted" if not is_own else "dashed" if provisional else "solid",
        )
        canvas.scene.boxes.append(rule)
    if own := [stretch for is_own, stretch in stretches if is_own]:
        start, end = max(own, key=lambda stretch: stretch[1] - stretch[0])
        classes, label = " ".join(["group", *span.marks]), _fitted(span.label, end - start)
        box = canvas.box(id_, classes, label, (start, end), 4 + LABEL_HEIGHT / 2)
        canvas.scene.boxes.append(box._replace(height=LABEL_HEIGHT, ink=colour(span.marks)))
