"""Relations over a whole document: which span each name means, and the checks and scores."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from parser_backend.documents import DocumentScope, NamedSpan, ScoredItem, Share
from parser_backend.graph import Edge, EdgeKind, Graph, Node
from parser_backend.layers.base import Conventions, Tally
from parser_backend.layers.gfl.spelling import quoted
from parser_backend.layers.relations.checks import broken_rule
from parser_backend.layers.relations.value import (
    Markable,
    Relations,
    node_ids,
    text_of,
    words_in_name,
)
from parser_backend.problem import Problem
from parser_backend.review.referee import Overlap
from parser_backend.sentence import Sentence

DISTANT, ALL = "distant_relations", "all_relations"


class Key(NamedTuple):
    """A span of a document: the place of the sentence in which it starts, and its name."""

    place: int
    name: str


class Resolved:
    """A document's spans, each with its parts by their sentences' places, and its relations.

    A name means the sentence's own span, or else the nearest in another, an earlier one first.
    """

    def __init__(self, values: Sequence[Relations]) -> None:
        self.parts: dict[Key, list[tuple[int, Markable]]] = {}
        self.places: defaultdict[str, list[int]] = defaultdict(list)
        self._own: dict[tuple[int, str], Key] = {}
        for place, value in enumerate(values):
            for span in value.spans:
                earlier = self.places[span.name]
                if not span.continued or not earlier:
                    earlier.append(place)
                key = self._own[place, span.name] = Key(earlier[-1], span.name)
                self.parts.setdefault(key, []).append((place, span))
        self.relations = [
            (place, self._own[place, each.source], each, self.find(place, each.target))
            for place, value in enumerate(values)
            for each in value.relations
        ]
        """Each with its sentence's place, its source, and its target if that is there."""

    def find(self, place: int, name: str) -> Key | None:
        if own := self._own.get((place, name)):
            return own
        found = min(self.places.get(name, ()), key=lambda other: abs(other - place), default=None)
        return None if found is None else Key(found, name)

    def is_ambiguous(self, place: int, name: str) -> bool:
        return (place, name) not in self._own and len(self.places.get(name, ())) > 1

    def span(self, key: Key) -> Markable:
        return self.parts[key][0][1]


@dataclass(frozen=True)
class DocumentRelations(DocumentScope[Relations]):
    layer: str

    def spans(self, value: Relations, sentence: Sentence) -> list[NamedSpan]:
        ids, links = node_ids(value), defaultdict(list)
        for each in value.relations:
            links[each.source].append((each.label, each.target))
        return [
            NamedSpan(
                ids[span.name],
                span.words,
                span.name,
                span.label,
                text_of(span, sentence),
                tuple(links[span.name]),
                span.continued,
            )
            for span in value.spans
        ]

    def graph(self, shares: Sequence[Share[Relations]]) -> Graph:
        """The relations between sentences. Each sentence's picture has the others."""
        whole, nodes, edges = Resolved([share.value for share in shares]), dict[Key, Node](), []

        def node(key: Key) -> str:
            if key not in nodes:
                span, (_, sentence, number) = whole.span(key), shares[key.place]
                caption = f"{span.label}, sentence {number}".removeprefix(", ")
                nodes[key] = Node(
                    f"n{len(nodes)}", text_of(span, sentence), "span", caption=caption
                )
            return nodes[key].id

        for number, (_, source, each, target) in enumerate(whole.relations):
            if target and target.place != source.place:
                ends = node(source), node(target)
                kind: EdgeKind = "link" if each.symmetric else "arc"
                edges.append(Edge(*ends, f"{ends[1]}.head:{number}", kind, each.label))
        return Graph(tuple(nodes.values()), tuple(edges))

    def check(self, shares: Sequence[Share[Relations]]) -> Iterator[tuple[int, Problem]]:
        return self.check_under(shares, Conventions())

    def check_under(
        self, shares: Sequence[Share[Relations]], conventions: Conventions
    ) -> Iterator[tuple[int, Problem]]:
        whole, scheme = Resolved([share.value for share in shares]), conventions.scheme
        for key, ((_, start), *rest) in whole.parts.items():
            _, sentence, number = shares[key.place]
            said = quoted(text_of(start, sentence))
            if start.continued:
                yield number, Problem("warning", f"{said} continues a span that is not there")
            for place, _ in (each for each in rest if each[1].label != start.label):
                message = f"this continues {said}, but not with its label {quoted(start.label)}"
                yield shares[place].number, Problem("warning", message)
        for place, source, each, target in whole.relations:
            said = f"{quoted(each.label)} leads to {quoted(words_in_name(each.target))}"
            fault = None
            if target is None:
                fault = f"{said}, which is no longer a span of this document"
            elif whole.is_ambiguous(place, each.target):
                fault = f"{said}, a name that several sentences have: the nearest is taken"
            elif scheme and target.place != place:
                fault = broken_rule(
                    scheme, each, whole.span(source).label, whole.span(target).label
                )
            if fault:
                yield shares[place].number, Problem("warning", fault)

    def overlaps(
        self, one: Sequence[Share[Relations]], other: Sequence[Share[Relations]]
    ) -> list[dict[str, Overlap]]:
        sides = []
        for shares in (one, other):
            numbers = [[(n, w) for w in range(len(s.sentence.words))] for n, s in enumerate(shares)]
            claims = _claims([share.value for share in shares], numbers)
            sides.append({claim: place for place, is_distant, claim in claims if is_distant})
        sums = [[0] * 4 for _ in one]
        for column, (ours, theirs) in ((0, sides), (2, sides[::-1])):
            for claim, place in ours.items():
                sums[place][column] += claim in theirs
                sums[place][column + 1] += 1
        return [{DISTANT: Overlap(*counts)} for counts in sums]

    def compare(
        self, gold: Sequence[ScoredItem], predicted: Sequence[ScoredItem]
    ) -> dict[str, Tally]:
        wanted, found = list(self._claims_in(gold)), list(self._claims_in(predicted))
        tallies = {}
        for metric in (DISTANT, ALL):
            ours, theirs = (
                Counter(claim for is_distant, claim in side if is_distant or metric == ALL)
                for side in (wanted, found)
            )
            tallies[metric] = Tally((ours & theirs).total(), ours.total(), theirs.total())
        return tallies

    def _claims_in(self, items: Sequence[ScoredItem]) -> Iterator[tuple[bool, Hashable]]:
        for _, group in groupby(items, key=lambda each: each.document):
            own = [(each.item.annotation(self.layer), each.words) for each in group]
            values = [(annotation and annotation.value) or Relations() for annotation, _ in own]
            yield from (claim[1:] for claim in _claims(values, [words for _, words in own]))


def _claims(
    values: Sequence[Relations], numbers: Sequence[Sequence[Hashable]]
) -> Iterator[tuple[int, bool, Hashable]]:
    """Each relation's place, whether it leaves its sentence, and what it says of which words."""
    whole = Resolved(values)

    def letters(key: Key) -> Hashable:
        parts = whole.parts[key]
        words = frozenset(numbers[place][word] for place, span in parts for word in span.words)
        return words, parts[0][1].pieces[0].skip, parts[-1][1].pieces[-1].trim

    for place, source, each, target in whole.relations:
        # A target in a sentence that is not compared is known only by its name.
        ends = letters(source), letters(target) if target else each.target
        is_distant = not target or target.place != source.place
        yield place, is_distant, (each.label, frozenset(ends) if each.symmetric else ends)
