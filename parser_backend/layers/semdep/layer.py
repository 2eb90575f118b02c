"""The semantic dependency layer, with its checks and its measures of agreement."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from parser_backend.graph import Graph, has_cycle, word_id
from parser_backend.layers.base import (
    Carried,
    Claim,
    Conventions,
    Edit,
    Editor,
    Layer,
    Prediction,
    Reading,
)
from parser_backend.layers.gfl.spelling import listed
from parser_backend.layers.phrases import Phrases
from parser_backend.layers.semdep import editing, notation
from parser_backend.layers.semdep.editing import carry, join
from parser_backend.layers.semdep.value import (
    FEATURES,
    FLAGS,
    INVENTORY,
    UNATTACHED,
    Dependencies,
    SemdepArc,
    WordEntry,
    graph,
    label_feature,
    without,
)
from parser_backend.problem import Problem, Severity
from parser_backend.retokenising import Retokenisation
from parser_backend.review.referee import Coding, Measure, Referee, Statement, cell, contents
from parser_backend.sentence import Sentence

if TYPE_CHECKING:
    from parser_backend.model.network import Scores

# What is impossible, unusual or unfinished in a graph.


_NUMBERED_ARGUMENT = re.compile(r"(\w+_)?ARG[0-9]")


def _check(
    value: Dependencies, words: Sequence[str], conventions: Conventions
) -> Iterator[Problem]:
    for word, entry in enumerate(value.entries):
        if entry.unattached and word in value.attached:
            message = f"`{words[word]}` is called unattached, but is a top or has an arc"
            yield Problem("error", message, None, (word_id(word),), UNATTACHED, ("",))
        if entry.sense and conventions.forbids("sense", entry.sense):
            message = f"`{entry.sense}` is not among this corpus's senses"
            yield Problem("error", message, None, (word_id(word),), "sense")
    for arcs in value.outgoing.values():
        yield from _check_labels(arcs, words, conventions)
    yield from _check_cycles(value, words)
    if value.arcs and not value.tops:
        yield Problem("warning", "no word is the top yet")


def _check_labels(
    arcs: Sequence[SemdepArc], words: Sequence[str], conventions: Conventions
) -> Iterator[Problem]:
    seen = set()
    for arc in arcs:
        if arc.label == "_":
            yield _at(arc, "error", "`_` cannot be a label: in SDP files it means no arc")
        elif conventions.forbids("label", arc.label):
            yield _at(arc, "error", f"`{arc.label}` is not among this corpus's labels")
        elif arc.label in seen and _NUMBERED_ARGUMENT.fullmatch(arc.label):
            yield _at(arc, "warning", f"`{words[arc.head]}` has an `{arc.label}` already")
        seen.add(arc.label)


def _check_cycles(value: Dependencies, words: Sequence[str]) -> Iterator[Problem]:
    """SemEval's graphs have no cycles. In enhanced UD, each relative clause makes one."""
    edges = [arc.ends for arc in value.arcs if not arc.label.endswith(":relcl")]
    if not has_cycle(edges):
        return
    import networkx as nx

    graph = nx.DiGraph(edges)
    for cycle in sorted(map(sorted, nx.strongly_connected_components(graph))):
        if len(cycle) > 1:
            message = f"{listed([f'`{words[word]}`' for word in cycle])} make a cycle"
            yield Problem("warning", message, nodes=tuple(map(word_id, cycle)))


def _at(arc: SemdepArc, severity: Severity, message: str) -> Problem:
    return Problem(severity, message, None, (word_id(arc.dependent),), label_feature(arc))


# Several people's semantic dependencies. The arcs between two words are decided together.


class SemdepReferee(Referee[Dependencies]):
    measures = (
        Measure("labelled", "Labelled F1"),
        Measure("unlabelled", "Unlabelled F1"),
        Measure("tops", "F1 on tops"),
        Measure("senses", "F1 on senses"),
        Measure("label_alpha", "Alpha on labels", "alpha"),
    )
    aspects = ("arc", *FLAGS, *FEATURES)

    def codings(self, value: Dependencies, sentence: Sentence) -> Mapping[str, Coding]:
        return {"label_alpha": {arc.ends: arc.label for arc in value.arcs}}

    def statements(
        self, values: Sequence[Dependencies], sentence: Sentence
    ) -> list[list[Statement]]:
        return [list(_statements(value, sentence.words)) for value in values]

    def assemble(self, statements: Sequence[Statement], sentence: Sentence) -> Dependencies:
        entries: list[dict[str, Any]] = [{} for _ in sentence.words]
        for key in (*FEATURES, *FLAGS):
            for word, text in contents(statements, key):
                entries[word][key] = key in FLAGS or text
        arcs = frozenset(contents(statements, "arc"))
        return Dependencies(tuple(WordEntry(**entry) for entry in entries), arcs)


def _statements(value: Dependencies, words: Sequence[str]) -> Iterator[Statement]:
    for arc in sorted(value.arcs):
        says = f"{words[arc.head]} {arc.label}: {words[arc.dependent]}"
        yield Statement("arc", arc, says, arc.label, arc.ends, [frozenset(arc.ends)])
    for word, entry in enumerate(value.entries):
        for key, said in entry._asdict().items():
            if said:
                yield cell(key, word, key if key in FLAGS else said)


class SemanticDependencies(Layer[Dependencies]):
    """`notation` shows how it is written, and `editing` lists its gestures.

    >>> layer, sentence = SemanticDependencies(), Sentence.from_forms(["Birds", "sing"])
    >>> layer.edit("sing top", sentence, Edit("attach", ("w0", "w1"), value="ARG1"))
    'sing top ARG1: Birds'
    """

    name = "semdep"
    title = "SemDep"
    pictures = ("arcs", "graph")
    inventory = INVENTORY

    def empty(self, sentence: Sentence) -> Dependencies:
        return Dependencies((WordEntry(),) * len(sentence.words))

    def names(self, sentence: Sentence) -> tuple[str, ...]:
        return Phrases(sentence).names

    def interpret(self, text: str, sentence: Sentence) -> Reading[Dependencies]:
        return notation.read(text, sentence)

    def write(self, value: Dependencies, sentence: Sentence) -> str:
        return notation.write(value, sentence)

    def check(
        self, value: Dependencies, sentence: Sentence, conventions: Conventions
    ) -> Iterable[Problem]:
        return _check(value, sentence.words, conventions)

    def graph(self, value: Dependencies, sentence: Sentence) -> Graph:
        return graph(value, sentence)

    def edit(
        self, text: str, sentence: Sentence, edit: Edit, conventions: Conventions | None = None
    ) -> str:
        edited = editing.apply(self.read(text, sentence).require(), edit)
        return notation.rewrite(text, edited, sentence)

    def referee(self) -> SemdepReferee:
        return SemdepReferee(self)

    def claims(self, value: Dependencies, sentence: Sentence) -> Mapping[str, Collection[Claim]]:
        """As in SemEval's scorer, a top counts as an arc from a word before the first."""
        tops = [Claim((word,)) for word in value.tops]
        return {
            "labelled": [*tops, *(Claim(arc.ends, arc.label) for arc in value.arcs)],
            "unlabelled": [*tops, *(Claim(arc.ends) for arc in value.arcs)],
            "tops": tops,
            "senses": [Claim((n,), e.sense) for n, e in enumerate(value.entries) if e.sense],
        }

    def predict(
        self, scores: "Scores", sentence: Sentence, fixed: Dependencies | None
    ) -> Prediction[Dependencies]:
        from parser_backend.layers.semdep import prediction

        return prediction.predict(scores, sentence, fixed or self.empty(sentence))

    def without(
        self, value: Dependencies, sentence: Sentence, slots: Collection[str]
    ) -> Dependencies:
        return without(value, slots)

    def carry(
        self, value: Dependencies, change: Retokenisation, text: str | None = None
    ) -> Carried[Dependencies]:
        return carry(value, change)

    def join(
        self,
        first: tuple[Dependencies, Sentence],
        second: tuple[Dependencies, Sentence],
        joined: Sentence,
    ) -> Carried[Dependencies]:
        return Carried(join(first[0], second[0]))

    def labels(self, value: Dependencies) -> Mapping[str, Collection[str]]:
        return {
            "label": {arc.label for arc in value.arcs},
            "sense": {entry.sense for entry in value.entries if entry.sense},
        }

    def editor(self) -> "SemdepEditor":
        return SemdepEditor(self)


class SemdepEditor(Editor[Dependencies]):
    def rewrite(self, text: str, value: Dependencies, sentence: Sentence) -> str:
        return notation.rewrite(text, value, sentence)
