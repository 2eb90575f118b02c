"""A reviewer's way through one case: the differences, and what their choices make of them."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from annotator.drawing.pictures import USUAL_WIDTH, draw
from annotator.team.adjudication import Case
from annotator.team.overlay import Overlay, Part
from annotator.workbench.view import Viewer
from parser_backend.graph import Graph
from parser_backend.problem import InputError, Problem
from parser_backend.review.dispute import Choices, Fragment


@dataclass(frozen=True)
class Option:
    """What some of the versions say. They count from 0."""

    versions: Sequence[int]
    says: Sequence[str]


@dataclass(frozen=True)
class Question:
    """An `essential` one has to be answered with one of its options."""

    subject: str
    aspect: str
    words: Sequence[int]
    options: Sequence[Option]
    essential: bool


@dataclass(frozen=True)
class Edited:
    """The result as it was changed on the desk, and the choices that had been made by then."""

    text: str
    choices: dict[int, list[int]]


@dataclass(frozen=True)
class Deliberation:
    """`versions` are revisions' ids. `merge` asks to take all sides in these differences."""

    versions: list[int]
    choices: dict[int, list[int]] = field(default_factory=dict)
    merge: list[int] = field(default_factory=list)
    edited: Edited | None = None
    width: float = USUAL_WIDTH


@dataclass(frozen=True)
class Outcome:
    """`parts` are those of the picture that belong to a difference."""

    choices: Choices
    clashes: Sequence[Sequence[Fragment]]
    text: str
    problems: Sequence[Problem]
    picture: str
    graph: Graph
    svg: str | None
    parts: Sequence[Part]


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


def deliberate(case: Case, viewer: Viewer, asked: Deliberation) -> Outcome:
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
    return Outcome(choices, merger.clashes, text, shown, picture, graph, svg, overlay.parts)


def _completions(case: Case, choices: Choices, value_of: Callable[[Choices], Any]) -> list[Any]:
    """The result if one version were taken in all open differences, for each version."""
    open_ones, found = set(range(len(case.dispute.differences))) - choices.keys(), []
    for version in range(len(case.versions)) if open_ones else ():
        with suppress(InputError):
            found.append(value_of({**choices, **{number: [version] for number in open_ones}}))
    return found


def _problems(viewer: Viewer, text: str, completions: Sequence[Any]) -> list[Problem]:
    """What is only unfinished is no fault yet: an error must outlast all the completions."""
    layer, sentence, conventions = viewer.layer, viewer.sentence, viewer.conventions
    problems = list(layer.review(text, sentence, conventions).problems)
    for value in completions:
        lasting = layer.review(layer.write(value, sentence), sentence, conventions).problems
        faulty = {node for p in lasting if p.severity == "error" for node in p.nodes}
        problems = [p for p in problems if p.severity == "error" and faulty.intersection(p.nodes)]
    return problems


def _notation(case: Case, viewer: Viewer, value: Any, edited: Edited | None) -> str:
    """What was typed is kept where it can be, with its comments."""
    layer, sentence = viewer.layer, viewer.sentence
    canonical = layer.write(value, sentence)
    if edited:
        is_same = layer.read(edited.text, sentence).value == value
        return edited.text if is_same else layer.rewrite(edited.text, value, sentence)
    return next((r.text for r in case.versions if r.value == canonical), canonical)


def _check(asked: Deliberation, differences: int) -> None:
    made = [*asked.choices.items(), *(asked.edited.choices.items() if asked.edited else ())]
    made += [(number, []) for number in asked.merge]
    for number, taken in made:
        if number not in range(differences):
            raise InputError(f"there is no difference {number}: reload the page")
        if unknown := [version for version in taken if version not in range(len(asked.versions))]:
            raise InputError(f"there is no version {unknown[0]}: reload the page")
