"""Exercises on any layer, and the GFL tutorial. Answers are judged by meaning, not spelling."""

import tomllib
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from annotator.plurals import count_of
from annotator.workbench.differences import attribute_of, differences, paired_graphs
from parser_backend.graph import Graph, slot, word_number
from parser_backend.layers import get_layer
from parser_backend.scoring.glossary import attribute_title
from parser_backend.sentence import Sentence

_MOST_NAMED = 3


@dataclass(frozen=True)
class Exercise:
    """A sentence with the answer that a learner should give.

    `key` names it within its course. An answer may differ in the `unjudged` attributes.
    """

    key: str
    layer: str
    title: str
    lesson: str
    task: str
    sentence: Sentence
    answer: str
    unjudged: Collection[str] = ()

    def graph(self) -> Graph:
        layer = get_layer(self.layer)
        return layer.graph(layer.read(self.answer, self.sentence).require(), self.sentence)

    def accepts(self, attempt: str) -> bool:
        layer = get_layer(self.layer)
        wanted, given = (layer.read(text, self.sentence).value for text in (self.answer, attempt))
        if given is None or given == wanted:
            return given is not None
        if not layer.anchored:
            # The same graph may be written from another end, which draws it differently.
            tallies = layer.compare(wanted, given, self.sentence).values()
            if all(tally.f1 in {None, 1} for tally in tallies):
                return True
        mine, reference = paired_graphs(layer, given, wanted, self.sentence)
        faults = {difference.attribute for difference in differences(mine, reference)}
        return faults <= set(self.unjudged) and _selected(mine) == _selected(reference)

    def faults(self, attempt: str) -> list[str]:
        """Say where a wrong attempt is wrong, without saying what would be right."""
        layer, sentence = get_layer(self.layer), self.sentence
        wanted, given = (layer.read(text, sentence).value for text in (self.answer, attempt))
        if given is None:
            return ["The text cannot be read: see the problem that is marked in it"]
        mine, reference = paired_graphs(layer, given, wanted, sentence)
        own = {node.id for node in mine.nodes}
        wrong, lacking = defaultdict[str, list[str]](list), defaultdict[str, list[str]](list)
        absent = set()
        for each in differences(mine, reference):
            node = each.slot.partition(".")[0]
            if each.attribute in self.unjudged:
                continue
            if node in own or word_number(node) is not None:
                # The difference calls a node as the answer does, which may be the answer.
                subject = _called(mine, node, sentence)
                (lacking if each.before is None else wrong)[each.attribute].append(subject)
            else:
                absent.add(node)
        faults = [
            *(f"Check the {attribute_title(key)} of {_listed(its)}" for key, its in wrong.items()),
            *(f"No {attribute_title(key)} yet for {_listed(its)}" for key, its in lacking.items()),
            *([f"{count_of(len(absent), 'node')} missing"] if absent else []),
        ]
        odd = [
            _called(mine, id_, sentence) for id_ in sorted(_selected(mine) ^ _selected(reference))
        ]
        return faults or ([f"Check what becomes of {_listed(odd)}"] if odd else [])


def _called(graph: Graph, node_id: str, sentence: Sentence) -> str:
    if (word := word_number(node_id)) is not None:
        return sentence.words[word]
    node = next(node for node in graph.nodes if node.id == node_id)
    return node.caption if node.kind == "group" and node.caption else node.label


def _listed(names: Sequence[str]) -> str:
    """
    >>> _listed(["a", "b", "a", "c", "d", "e"])
    '“a”, “b”, “c” and 2 more'
    """
    quoted = [f"“{name}”" for name in dict.fromkeys(names)]
    more = f" and {len(quoted) - _MOST_NAMED} more" if quoted[_MOST_NAMED:] else ""
    return ", ".join(quoted[:_MOST_NAMED]) + more


def attributes_in(graph: Graph) -> Mapping[str, bool]:
    """The kinds of decision in a graph, each with whether it is prominent in the picture."""
    shown = {s for edge in graph.edges if edge.kind != "secondary" for s in edge.slots} | {
        slot(node.id, key)
        for node in graph.nodes
        for key, value in node.features.items()
        if node.kind not in {"word", "empty"} or value == node.caption
    }
    prominent = set(map(attribute_of, shown))
    return {name: name in prominent for name in map(attribute_of, graph.decisions())}


def _selected(graph: Graph) -> set[str]:
    """Return the graph's words, which may be part of it though nothing is decided about them."""
    return {node.id for node in graph.nodes if node.kind == "word"}


LAYER = "gfl"
TITLE = "GFL tutorial"


@cache
def steps() -> list[Exercise]:
    course = tomllib.loads(Path(__file__).with_name("tutorial.toml").read_text(encoding="utf-8"))
    return [
        Exercise(layer=LAYER, sentence=Sentence.from_forms(step.pop("tokens").split()), **step)
        for step in course["step"]
    ]
