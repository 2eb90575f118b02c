"""What the networks learn from: words, and the right answer for some of the heads."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from parser_backend.model.manifest import HeadDescription, HeadKind

NO_SPAN = ""
"""The first label of a head for spans."""

_DETERMINISM = 0.999


@dataclass(frozen=True)
class Target:
    """One head's answers, a word at a time: a label, a parent (0 is the root), or both.

    Or else the arcs of a graph, with or without a label for each, or spans with a label for each.
    """

    labels: Sequence[str | None] | None = None
    parents: Sequence[int | None] | None = None
    """None among the labels or the parents means that the answer there is not known."""
    weight: float = 1.0
    arcs: Sequence[tuple[int, int]] | None = None
    """Each as its parent and its dependent, numbered as `parents` are."""
    spans: Sequence[tuple[int, int]] | None = None
    """Each as a slice of the words."""
    unknown: Collection[tuple[int, int]] = ()
    """The arcs or spans that may be there or not. All other unlisted ones are not."""
    among: Mapping[int, Collection[str]] = field(default_factory=dict)
    """For a word whose label is not known, the labels that it may have."""
    forests: Sequence[Sequence[Collection[int]]] = ()
    """Where no parent is given, the trees that may be the right one. See `training.forests`."""
    costs: Mapping[str, float] = field(default_factory=dict)
    """Labels that are worse than others to choose wrongly. The same in all of a head's targets."""

    @property
    def kind(self) -> HeadKind:
        """The kind of head that can learn this."""
        if self.spans is not None:
            return "span_labels"
        if self.arcs is not None:
            return "graph_arcs" if self.labels is None else "graph_labels"
        if self.parents is None:
            return "word_labels"
        return "arcs" if self.labels is None else "arc_labels"

    @property
    def says_anything(self) -> bool:
        if self.kind == "graph_arcs":
            return bool(self.arcs) or not self.unknown
        answers = self.parents if self.labels is None else self.labels
        return bool(self.among or self.forests) or any(x is not None for x in answers or ())


@dataclass
class Example:
    """A text with targets by the name of their head. A new name here makes a new head."""

    forms: tuple[str, ...]
    targets: Mapping[str, Target]
    glued: Sequence[bool] | None = None
    states: NDArray[np.float32] | None = None
    """Those that the starting model's encoder gives it, if they are needed."""
    pieces: int = 0
    """How many word pieces it has, if an encoder is to read it."""
    features: NDArray[np.floating[Any]] | None = None
    language: int = 0
    """These two are the input of a context network, if the model has one."""

    def __len__(self) -> int:
        return self.pieces or len(self.forms)


def graph_targets(
    scorer: str, labeller: str, arcs: Mapping[tuple[int, int], str | None]
) -> dict[str, Target]:
    """For the two heads that learn a graph. An arc from the root marks a top, and has no label."""
    labelled = sorted(arc for arc in arcs if arc[0])
    labels = Target([arcs[arc] for arc in labelled], arcs=labelled)
    return {scorer: Target(arcs=sorted(arcs))} | ({labeller: labels} if labelled else {})


def describe_heads(
    examples: Iterable[Mapping[str, Target]], known: Mapping[str, HeadDescription]
) -> dict[str, HeadDescription]:
    """Describe the heads that the examples' targets call for. Known labels keep their places.

    >>> example = {"tags": Target(labels=["V", ","])}
    >>> describe_heads([example], {"tags": HeadDescription("word_labels", ("V", "N"))})
    {'tags': HeadDescription(kind='word_labels', labels=('V', 'N', ','), deterministic=())}
    """
    kinds: dict[str, HeadKind] = {}
    seen: dict[str, set[str]] = defaultdict(set)
    graphs: dict[str, list[Target]] = defaultdict(list)
    for example in examples:
        for name, target in example.items():
            kinds[name] = target.kind
            seen[name].update(label for label in target.labels or () if label is not None)
            if target.kind == "graph_labels":
                graphs[name].append(target)
    heads = dict(known)
    for name, kind in kinds.items():
        old = known[name].labels if name in known else (NO_SPAN,) * (kind == "span_labels")
        labels = (*old, *sorted(seen[name].difference(old)))
        # A few more graphs can show that a known label is not deterministic, but not that it is.
        undecided = {*labels[len(old) :], *(known[name].deterministic if name in known else ())}
        single = undecided - _repeatable(graphs[name]) if kind == "graph_labels" else set()
        heads[name] = HeadDescription(kind, labels, tuple(sorted(single)))
    return heads


def _repeatable(graphs: Iterable[Target]) -> set[str]:
    """All labels but those that hardly any word has on two arcs, as in Thomson et al. (2014)."""
    users: Counter[str] = Counter()
    single: Counter[str] = Counter()
    for graph in graphs:
        parents = (parent for parent, _ in graph.arcs or ())
        for (_, label), count in Counter(zip(parents, graph.labels or (), strict=True)).items():
            users[str(label)] += 1
            single[str(label)] += count == 1
    return {label for label in users if single[label] <= _DETERMINISM * users[label]}
