"""A reviewer's way through one dispute: its differences, and what their choices make of them."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from annotator.store.notation import value_of as stored_value
from annotator.team.adjudication import Case
from annotator.workbench.view import Viewer
from parser_backend.drawing.pictures import USUAL_WIDTH, draw
from parser_backend.drawing.style import Marks, decision_shown
from parser_backend.graph import Edge, Graph, Node, slot
from parser_backend.layers import get_layer
from parser_backend.layers.base import GeneratedWord
from parser_backend.problem import InputError, Problem
from parser_backend.scoring.adjudication import Choices, Fragment

# Several versions in one graph: what is settled, and beside it each option that is still open.


_OPEN = "open"
_NOT_DECIDED_THEMSELVES = ("root", "span", "null")


@dataclass
class OverlayPart:
    """What an option adds to the graph: edges by number, and nodes by id."""

    difference: int
    versions: Sequence[int] = ()
    edges: list[int] = field(default_factory=list)
    nodes: list[str] = field(default_factory=list)


class Overlay:
    """Builds one graph of what is settled and each open option, marked with its versions."""

    def __init__(self, settled: Graph) -> None:
        self.parts: list[OverlayPart] = []
        self._settled = settled
        self._nodes = {node.id: node for node in settled.nodes}
        self._order = list(self._nodes)
        self._edges = list(settled.edges)
        self._backers: defaultdict[str | int, set[int]] = defaultdict(set)
        self._readings: defaultdict[str, dict[str, set[int]]] = defaultdict(dict)

    def attribute(self, difference: int, without: Graph) -> None:
        """Note what a decided difference has added, given the graph without it."""
        known = set(map(_sense, without.edges))
        edges = [n for n, edge in enumerate(self._settled.edges) if _sense(edge) not in known]
        before = {node.id: _said_of(node) for node in without.nodes}
        nodes = [n.id for n in self._settled.nodes if before.get(n.id) != _said_of(n)]
        self.parts.append(OverlayPart(difference, (), edges, nodes))

    def offer(self, difference: int, versions: Sequence[int], graph: Graph) -> None:
        """Add an option, given the graph that would result from it."""
        part, ids, previous = OverlayPart(difference, versions), {}, None
        for node in graph.nodes:
            previous = ids[node.id] = self._place(node, part, previous)
        settled = set(map(_sense, self._settled.edges))
        for edge in (edge for edge in graph.edges if _sense(edge) not in settled):
            moved = Edge(ids[edge.head], ids[edge.dependent], _OPEN, edge.kind, edge.label)
            if moved not in self._edges:
                self._edges.append(moved)
            part.edges.append(self._edges.index(moved))
            self._backers[part.edges[-1]].update(versions)
        self.parts.append(part)

    def drawn(self) -> tuple[Graph, Marks]:
        edges = (
            edge._replace(label=_backed(edge.label, self._backers.get(number, ())))
            for number, edge in enumerate(self._edges)
        )
        nodes = tuple(self._labelled(self._nodes[id_]) for id_ in self._order)
        marks = Marks(provisional={_OPEN, *(slot(node.id, _OPEN) for node in nodes)})
        return Graph(nodes, tuple(edges)), marks

    def _place(self, node: Node, part: OverlayPart, previous: str | None) -> str:
        """The id that an option's node has here."""
        if settled := self._nodes.get(node.id):
            if _said_of(settled) != _said_of(node):
                part.nodes.append(node.id)
                backers = self._readings[node.id].setdefault(decision_shown(node), set())
                backers.update(part.versions)
            return node.id
        id_ = f"{node.id} {node.label}"
        if id_ not in self._nodes:
            self._nodes[id_] = replace(node, id=id_)
            self._order.insert(self._order.index(previous) + 1 if previous else 0, id_)
        if node.kind not in _NOT_DECIDED_THEMSELVES:
            part.nodes.append(id_)
            self._backers[id_].update(part.versions)
        return id_

    def _labelled(self, node: Node) -> Node:
        if node.id in self._backers:
            node = replace(node, label=_backed(node.label, self._backers[node.id]))
        elif readings := self._readings.get(node.id):
            news = [_backed(t, by) for t, by in readings.items() if t != decision_shown(node)]
            shown = " | ".join(news) or decision_shown(node)
            in_caption = node.kind in ("word", "empty")
            node = replace(node, caption=shown) if in_caption else replace(node, label=shown)
        else:
            return node
        return replace(node, features={_OPEN: decision_shown(node)})


def _sense(edge: Edge) -> tuple[str, str, str, bool]:
    """Identify an edge, ignoring where an AMR declares its variable."""
    return edge.head, edge.dependent, edge.label, edge.kind == "secondary"


def _said_of(node: Node) -> tuple[str, dict[str, str]]:
    """Return a node's label and features, without those that an edge shows."""
    return node.label, {k: v for k, v in node.features.items() if k not in ("deprel", "deps")}


def _backed(label: str, versions: Iterable[int]) -> str:
    """
    >>> _backed("obj", {2, 0}), _backed("", [1]), _backed("obj", [])
    ('1,3: obj', '2', 'obj')
    """
    keys = ",".join(str(version + 1) for version in sorted(versions))
    return (" " if label.startswith(":") else ": ").join(filter(None, (keys, label)))


@dataclass(frozen=True)
class Option:
    """What some of the versions say. They count from 0."""

    versions: Sequence[int]
    says: Sequence[str]


@dataclass(frozen=True)
class Question:
    """One difference to decide. An `essential` one must be answered with one of its options."""

    subject: str
    aspect: str
    words: Sequence[int]
    options: Sequence[Option]
    essential: bool


@dataclass(frozen=True)
class Edited:
    """The result as it was changed in the editor, and the choices that had been made by then."""

    text: str
    choices: dict[int, list[int]]


@dataclass(frozen=True)
class ResolutionRequest:
    """A reviewer's choices so far.

    `versions` are revisions' ids. `merge` asks to take all sides in these differences.
    """

    versions: list[int]
    choices: dict[int, list[int]] = field(default_factory=dict)
    merge: list[int] = field(default_factory=list)
    edited: Edited | None = None
    width: float = USUAL_WIDTH


@dataclass(frozen=True)
class Resolution:
    """What a reviewer's choices give.

    `parts` are those of the picture that belong to a difference. `words` are what the result
    reads as, once all is decided.
    """

    choices: Choices
    clashes: Sequence[Sequence[Fragment]]
    text: str
    problems: Sequence[Problem]
    picture: str
    graph: Graph
    svg: str | None
    parts: Sequence[OverlayPart]
    words: Sequence[GeneratedWord] | None


def generated_versions(case: Case) -> list[Sequence[GeneratedWord] | None]:
    """What each version reads as, on a layer that can say."""
    editor = get_layer(case.layer).editor()
    return [editor.generate(stored_value(version, case.sentence)) for version in case.versions]


def questions(case: Case) -> list[Question]:
    dispute = case.dispute
    return [
        Question(
            dispute.subject(difference),
            difference.aspect,
            difference.words,
            [Option(group, difference.wording(group[0])) for group in difference.options()],
            difference.is_essential,
        )
        for difference in dispute.differences
    ]


def resolve(case: Case, viewer: Viewer, asked: ResolutionRequest) -> Resolution:
    dispute, edited = case.dispute, asked.edited
    _check(asked, len(dispute.differences))
    merger = dispute.merge(asked.choices, dict.fromkeys(asked.merge))
    choices = asked.choices | {n: list(range(len(case.versions))) for n in merger.merged}
    start = edited and viewer.layer.read(edited.text, viewer.sentence).require()

    def value_of(chosen: Choices) -> Any:
        if edited is None:
            return dispute.result(chosen)
        since = (n for n in {*chosen, *edited.choices} if chosen.get(n) != edited.choices.get(n))
        return dispute.amended(start, {n: chosen.get(n, ()) for n in sorted(since)})

    value = value_of(choices)
    text = _notation(case, viewer, value, edited)
    shown = _problems(viewer, text, _completions(case, choices, value_of))

    def graph_of(chosen: Choices) -> Graph:
        return dispute.referee.graph(value_of(chosen), viewer.sentence)

    overlay = Overlay(graph_of(choices))
    for number, difference in enumerate(dispute.differences):
        # An option that cannot stand beside the edits is refused if it is chosen.
        with suppress(InputError):
            if number in choices:
                undone = {n: taken for n, taken in choices.items() if n != number}
                overlay.attribute(number, graph_of(undone))
            else:
                for group in difference.options():
                    overlay.offer(number, group, graph_of({**choices, number: group[:1]}))
    graph, marks = overlay.drawn()
    marks = replace(marks, faulty={n for p in shown if p.severity == "error" for n in p.nodes})
    picture = dispute.referee.picture
    try:
        words = viewer.sentence.words
        svg = draw(viewer.renderer, graph, words, picture, "svg", marks, viewer.width).decode()
    except InputError as error:
        svg, shown = None, [*shown, Problem("warning", str(error))]
    is_decided = len(choices) == len(dispute.differences)
    said = viewer.layer.editor().generate(value) if is_decided else None
    return Resolution(
        choices, merger.clashes, text, shown, picture, graph, svg, overlay.parts, said
    )


def _completions(case: Case, choices: Choices, value_of: Callable[[Choices], Any]) -> list[Any]:
    """The result if one version were taken in all open differences, for each version."""
    open_ones, found = set(range(len(case.dispute.differences))) - choices.keys(), []
    for version in range(len(case.versions)) if open_ones else ():
        with suppress(InputError):
            found.append(value_of({**choices, **{number: [version] for number in open_ones}}))
    return found


def _problems(viewer: Viewer, text: str, completions: Sequence[Any]) -> list[Problem]:
    """Check the result. An error counts only if it stays however the rest is decided."""
    layer, sentence, conventions = viewer.layer, viewer.sentence, viewer.conventions
    problems = list(layer.review(text, sentence, conventions).problems)
    for value in completions:
        lasting = layer.review(layer.write(value, sentence), sentence, conventions).problems
        faulty = {node for p in lasting if p.severity == "error" for node in p.nodes}
        problems = [p for p in problems if p.severity == "error" and faulty.intersection(p.nodes)]
    return problems


def _notation(case: Case, viewer: Viewer, value: Any, edited: Edited | None) -> str:
    """Write the result, keeping the typed text and its comments where possible."""
    layer, sentence = viewer.layer, viewer.sentence
    canonical = layer.write(value, sentence)
    if edited:
        is_same = layer.read(edited.text, sentence).value == value
        return edited.text if is_same else layer.editor().rewrite(edited.text, value, sentence)
    return next((r.text for r in case.versions if r.value == canonical), canonical)


def _check(asked: ResolutionRequest, differences: int) -> None:
    made = [*asked.choices.items(), *(asked.edited.choices.items() if asked.edited else ())]
    made += [(number, []) for number in asked.merge]
    for number, taken in made:
        if number not in range(differences):
            raise InputError(f"there is no difference {number}: reload the page")
        if unknown := [version for version in taken if version not in range(len(asked.versions))]:
            raise InputError(f"there is no version {unknown[0]}: reload the page")
