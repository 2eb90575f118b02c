"""The checks and the picture that follow each keystroke. Nothing here touches the database."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

from annotator.store.notation import Origin, trace
from parser_backend.drawing.folding import Folding, fold
from parser_backend.drawing.pictures import USUAL_WIDTH, draw, is_in_rows
from parser_backend.drawing.renderer import Renderer
from parser_backend.drawing.style import Marks
from parser_backend.graph import Graph, word_number
from parser_backend.guidance import Decision
from parser_backend.item import Guess
from parser_backend.layers.base import Conventions, Layer, Mention, Prediction
from parser_backend.problem import InputError, Problem, has_errors
from parser_backend.sentence import Json, Sentence

# What a model has decided of an annotation, and what a person has made of that.


DOUBTED_BELOW = 0.8


@dataclass(frozen=True)
class Proposal:
    """What the model predicted, and which parts a person has accepted or rejected.

    `decisions` are the model's, by slot. It has just `moved` some, after a person's edit.
    """

    decisions: dict[str, str] = field(default_factory=dict)
    doubtful: list[str] = field(default_factory=list)
    accepted: list[str] = field(default_factory=list)
    rejected: list[Decision] = field(default_factory=list)
    moved: list[str] = field(default_factory=list)

    def open_slots(self, decisions: Mapping[str, str]) -> set[str]:
        """The slots that hold a prediction which no person has accepted or changed."""
        origins = trace(decisions, self.decisions, set(self.accepted))
        return {slot for slot, origin in origins.items() if origin is Origin.PROPOSED}

    def marks(self, graph: Graph) -> Marks:
        decisions = graph.decisions()
        # A doubt may also be about a word that the model left out, which fills no slot.
        doubts = (
            slot
            for slot in self.doubtful
            if slot not in self.accepted
            and decisions.get(slot) == self.decisions.get(slot)
            and (slot in decisions or word_number(slot.partition(".")[0]) is not None)
        )
        provisional = self.open_slots(decisions)
        return Marks(provisional, list(doubts), provisional.intersection(self.moved))


def doubtful_slots(guesses: Mapping[str, Guess]) -> list[str]:
    return [slot for slot, guess in guesses.items() if guess.probability < DOUBTED_BELOW]


_LARGEST_EXACT_IN_A_BROWSER = 2**53


@dataclass(frozen=True)
class View:
    """The problems and the picture of a text. An unreadable text has no graph or picture.

    `offered` are the slots and nodes that the parser adds to the picture, but that the text lacks.
    `lost` are the proposal's slots that fragments no longer fill: typed again, they are a person's.
    `width` is where the picture's words wrap.
    """

    valid: bool
    problems: Sequence[Problem]
    mentions: Sequence[Mention]
    width: float | None
    graph: Graph | None = None
    svg: str | None = None
    provisional: Sequence[str] = ()
    doubts: Sequence[str] = ()
    measures: Mapping[str, Json] = field(default_factory=dict)
    offered: Sequence[str] = ()
    guesses: Mapping[str, Guess] = field(default_factory=dict)
    lost: Sequence[str] = ()
    folding: Folding = field(default_factory=Folding)


Offer: TypeAlias = Callable[[Any, Proposal], Prediction[Any] | None]


@dataclass(frozen=True)
class Viewer:
    """Checks and draws the annotations of one sentence on one layer.

    Words wrap at `width`, and `folds` are a person's choices. Without them, a picture is on one
    row, and not even names are folded.
    """

    renderer: Renderer
    layer: Layer[Any]
    sentence: Sentence
    conventions: Conventions
    picture: str = ""
    width: float | None = USUAL_WIDTH
    folds: Mapping[str, bool] | None = field(default_factory=dict)

    def view(self, text: str, proposal: Proposal, offer: Offer | None = None) -> View:
        reading = self.layer.review(text, self.sentence, self.conventions)
        # The official validator's errors show as errors, but keep no work from being done.
        valid, shown = not has_errors(reading.problems), map(Problem.as_validated, reading.problems)
        problems = sorted(shown, key=lambda problem: problem.severity != "error")
        if reading.value is None:
            return View(False, problems, reading.mentions, self.width)
        graph = self.layer.graph(reading.value, self.sentence)
        faulty = {node for p in problems if p.severity == "error" for node in p.nodes}
        gone = proposal.decisions.items() - graph.decisions().items()
        lost = [slot for slot, _ in gone] if self.layer.typed_in_fragments else []
        offered: list[str] = []
        completion = offer(reading.value, proposal) if offer and valid else None
        if completion:
            graph, proposal, offered = self._beside(graph, proposal, completion)
        marks = replace(proposal.marks(graph), faulty=faulty)
        measures = self.layer.editor().measures(reading.value, self.sentence)
        try:
            svg = self.svg(graph, marks)
        except InputError as error:
            svg, problems = None, [*problems, Problem("warning", str(error))]
        return View(
            valid,
            problems,
            reading.mentions,
            self.width,
            graph,
            svg,
            list(marks.provisional),
            list(marks.doubtful),
            {name: _exactly(value) for name, value in measures.items()},
            offered,
            dict(completion.guesses) if completion and offered else {},
            lost,
            self._folding(graph, marks),
        )

    def graph(self, text: str) -> Graph | None:
        value = self.layer.read(text, self.sentence).value
        return None if value is None else self.layer.graph(value, self.sentence)

    def file(self, graph: Graph, output: str, marks: Marks | None = None) -> bytes:
        picture, words = self.layer.editor().picture(self.picture), self.sentence.words
        folding = self._folding(graph, marks or Marks())
        return draw(self.renderer, graph, words, picture, output, marks, self.width, folding)

    def svg(self, graph: Graph, marks: Marks) -> str:
        document = self.file(graph, "svg", marks).decode()
        return document[document.index("<svg") :]

    def _folding(self, graph: Graph, marks: Marks) -> Folding:
        if self.folds is None or is_in_rows(graph, self.layer.editor().picture(self.picture)):
            return Folding()
        return fold(graph, marks, self.folds)

    def _beside(
        self, graph: Graph, proposal: Proposal, completion: Prediction[Any]
    ) -> tuple[Graph, Proposal, list[str]]:
        """Add a completion to the graph and the proposal, and list the added slots and nodes."""
        whole = _overlaid(graph, self.layer.graph(completion.value, self.sentence))
        added = dict(whole.decisions().items() - graph.decisions().items())
        nodes = {node.id for node in whole.nodes} - {node.id for node in graph.nodes}
        if not added:
            return graph, proposal, []
        doubtful = [slot for slot in proposal.doubtful if slot not in added]
        widened = replace(
            proposal,
            decisions=proposal.decisions | added,
            doubtful=[*doubtful, *(s for s in doubtful_slots(completion.guesses) if s in added)],
            accepted=[slot for slot in proposal.accepted if slot not in added],
        )
        return whole, widened, [*added, *nodes]


def _overlaid(own: Graph, offered: Graph) -> Graph:
    """Add to `own` the offered nodes that it lacks, and the edges whose slots it leaves open."""
    known, filled = {node.id for node in own.nodes}, own.decisions()
    nodes = (*own.nodes, *(node for node in offered.nodes if node.id not in known))
    edges = (*own.edges, *(edge for edge in offered.edges if edge.head_slot not in filled))
    return Graph(tuple(sorted(nodes, key=lambda node: node.words)), edges)


def _exactly(measure: Json) -> Json:
    huge = isinstance(measure, int) and measure > _LARGEST_EXACT_IN_A_BROWSER
    return str(measure) if huge else measure
