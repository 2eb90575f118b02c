"""AMR as targets for the encoder's own heads, whose predictions are the parser's first pass."""

from collections import Counter, deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from parser_backend.layers.amr.concept_graph import ConceptGraph
from parser_backend.layers.amr.lexical_cues import bundled_associations
from parser_backend.layers.amr.prediction.first_pass import (
    ARCS,
    CONTINUED,
    CORES,
    NO_CORE,
    ROLES,
    SHELLS,
    TREE,
    core_label,
    rare_label,
    shell_label,
)
from parser_backend.layers.amr.value import Amr
from parser_backend.model.manifest import BUNDLED_MODEL
from parser_backend.sentence import Sentence
from parser_backend.training.examples import Target, graph_targets
from parser_backend.training.job import Annotated, annotated
from parser_backend.training.tasks.amr.alignment import AlignedGraph
from parser_backend.training.tasks.base import Task
from parser_backend.training.tasks.context import FrozenEncoder

_LEAST = {CORES: 8, SHELLS: 6, ROLES: 6}
"""How often a label must occur for a head to have it."""
_CHUNK = 256


@dataclass
class AmrTask(Task):
    """The words are aligned with the bundled model's syntax, since the new parser has none yet."""

    def targets(self, value: Amr, sentence: Sentence) -> dict[str, Target]:
        found = dict(self._targets[sentence.words, value])
        for head in _LEAST.keys() & found.keys():
            labels = [
                x if x is None or (head, x) in self._common else rare_label(x)
                for x in found[head].labels or ()
            ]
            found[head] = replace(found[head], labels=labels)
        return found

    @cached_property
    def _targets(self) -> dict[tuple[Sequence[str], Amr], dict[str, Target]]:
        dev = annotated((item for each in self.job.datasets for item in each.dev), self.layer)
        graphs = [*self.corpus, *dev]
        keys = ((sentence.words, value) for sentence, value in graphs)
        return dict(zip(keys, _targets_of(graphs), strict=True))

    @cached_property
    def _common(self) -> set[tuple[str, str | None]]:
        train = (self._targets[sentence.words, value] for sentence, value in self.corpus)
        times = Counter(
            (head, label)
            for targets in train
            for head in _LEAST.keys() & targets.keys()
            for label in targets[head].labels or ()
        )
        known = {(head, label) for head in _LEAST for label in self.labels_of(head)}
        return {key for key, count in times.items() if count >= _LEAST[key[0]]} | known


def _targets_of(graphs: Sequence[Annotated]) -> Iterator[dict[str, Target]]:
    encoder = FrozenEncoder(BUNDLED_MODEL)
    for start in range(0, len(graphs), _CHUNK):
        some = graphs[start : start + _CHUNK]
        syntaxes = encoder.read([each.sentence for each in some])
        for syntax, (sentence, value) in zip(syntaxes, some, strict=True):
            if syntax.words and len(value.trees) == 1:
                aligned = AlignedGraph.of(syntax, value, bundled_associations())
                yield word_targets(aligned, len(sentence.words)) if aligned.pieces else {}
            else:
                yield {}


def word_targets(aligned: AlignedGraph, length: int) -> dict[str, Target]:
    """Give each of `length` words its core and shell, and the graph and a tree between words."""
    syntax = aligned.syntax
    cores: list[str | None] = [NO_CORE] * length
    shells: list[str | None] = [None] * length
    word_of: dict[int, int] = {}
    for span, nodes, core, shell in aligned.pieces:
        for place in span.places:
            cores[syntax.words[place].number] = CONTINUED + core.kind
        head = syntax.head_of(span)
        word = syntax.words[head].number
        cores[word], shells[word] = core_label(core, syntax.lemmas[head]), shell_label(shell)
        word_of |= dict.fromkeys(nodes, word + 1)
    arcs: dict[tuple[int, int], str | None] = {
        (word_of[source], word_of[target]): role
        for source, role, target in aligned.graph.relations
        if source in word_of and target in word_of and word_of[source] != word_of[target]
    }
    tree = Target(parents=_parents(aligned.graph, word_of, length))
    words = {CORES: Target(cores), SHELLS: Target(shells), TREE: tree}
    return words | graph_targets(ARCS, ROLES, arcs)


def _parents(graph: ConceptGraph, word_of: dict[int, int], length: int) -> list[int | None]:
    """For each word with a concept, find the one through which the top first reaches it."""
    parents: list[int | None] = [None] * length
    above, waiting = {0: 0}, deque([0])
    while waiting:
        node = waiting.popleft()
        word = word_of.get(node)
        if word and parents[word - 1] is None and above[node] != word:
            parents[word - 1] = above[node]
        for other in graph.neighbours(node):
            if other not in above:
                above[other] = word or above[node]
                waiting.append(other)
    return parents
