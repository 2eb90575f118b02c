"""The checks and the picture that follow each keystroke. Nothing here touches the database."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from annotator.drawing.marks import Marks
from annotator.drawing.pictures import USUAL_WIDTH, draw
from annotator.drawing.renderer import Renderer
from annotator.store.provenance import Origin, trace
from parser_backend.graph import Graph, word_number
from parser_backend.item import Guess
from parser_backend.layers.base import Conventions, Layer, Mention
from parser_backend.problem import InputError, Problem, has_errors
from parser_backend.sentence import Json, Sentence

DOUBTED_BELOW = 0.8
_LARGEST_EXACT_IN_A_BROWSER = 2**53


@dataclass(frozen=True)
class Proposal:
    """What a model decided, by slot, and what a person has accepted of it."""

    decisions: dict[str, str] = field(default_factory=dict)
    doubtful: list[str] = field(default_factory=list)
    accepted: list[str] = field(default_factory=list)

    def marks(self, graph: Graph) -> Marks:
        decisions = graph.decisions()
        origins = trace(decisions, self.decisions, set(self.accepted))
        # A doubt may also be about a word that the model left out, which fills no slot.
        doubts = (
            slot
            for slot in self.doubtful
            if slot not in self.accepted
            and decisions.get(slot) == self.decisions.get(slot)
            and (slot in decisions or word_number(slot.partition(".")[0]) is not None)
        )
        proposed = {slot for slot, origin in origins.items() if origin is Origin.PROPOSED}
        return Marks(provisional=proposed, doubtful=list(doubts))


@dataclass(frozen=True)
class View:
    """There is no graph or picture while the text is unreadable."""

    valid: bool
    problems: Sequence[Problem]
    mentions: Sequence[Mention]
    graph: Graph | None = None
    svg: str | None = None
    provisional: Sequence[str] = ()
    doubts: Sequence[str] = ()
    measures: Mapping[str, Json] = field(default_factory=dict)


@dataclass(frozen=True)
class Viewer:
    """Shows one sentence on one layer."""

    renderer: Renderer
    layer: Layer[Any]
    sentence: Sentence
    conventions: Conventions
    picture: str = ""
    width: float = USUAL_WIDTH

    def view(self, text: str, proposal: Proposal) -> View:
        reading = self.layer.review(text, self.sentence, self.conventions)
        problems = sorted(reading.problems, key=lambda problem: problem.severity != "error")
        if reading.value is None:
            return View(False, problems, reading.mentions)
        graph = self.layer.graph(reading.value, self.sentence)
        faulty = {node for p in problems if p.severity == "error" for node in p.nodes}
        marks = replace(proposal.marks(graph), faulty=faulty)
        measures = self.layer.measures(reading.value, self.sentence)
        try:
            svg = self.svg(graph, marks)
        except InputError as error:
            svg, problems = None, [*problems, Problem("warning", str(error))]
        return View(
            not has_errors(problems),
            problems,
            reading.mentions,
            graph,
            svg,
            list(marks.provisional),
            list(marks.doubtful),
            {name: _exactly(value) for name, value in measures.items()},
        )

    def graph(self, text: str) -> Graph | None:
        value = self.layer.read(text, self.sentence).value
        return None if value is None else self.layer.graph(value, self.sentence)

    def file(self, graph: Graph, output: str, marks: Marks | None = None) -> bytes:
        picture = self.layer.picture(self.picture)
        return draw(self.renderer, graph, self.sentence.words, picture, output, marks, self.width)

    def svg(self, graph: Graph, marks: Marks) -> str:
        document = self.file(graph, "svg", marks).decode()
        return document[document.index("<svg") :]


def doubtful_slots(guesses: Mapping[str, Guess]) -> list[str]:
    return [slot for slot, guess in guesses.items() if guess.probability < DOUBTED_BELOW]


def _exactly(measure: Json) -> Json:
    huge = isinstance(measure, int) and measure > _LARGEST_EXACT_IN_A_BROWSER
    return str(measure) if huge else measure
