"""Coreference over a whole document: its picture, its checks and its scores."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence

from parser_backend.documents import DocumentScope, NamedSpan, Renaming, ScoredItem, Share
from parser_backend.graph import Edge, Graph, Node
from parser_backend.layers.base import Tally
from parser_backend.layers.coref import editing
from parser_backend.layers.coref.metrics import BY_HEAD, METRICS, Placed, parts
from parser_backend.layers.coref.value import (
    Mention,
    Mentions,
    Position,
    head_of,
    identified,
    parents_in,
    text_of,
)
from parser_backend.problem import Problem
from parser_backend.review.referee import Overlap
from parser_backend.sentence import Sentence

LAYER_NAME = "coref"
_MOST_DRAWN = 8
"""Of one chain's mentions. The rest are counted."""


class Chains(DocumentScope[Mentions]):
    def spans(self, value: Mentions, sentence: Sentence) -> list[NamedSpan]:
        return [
            NamedSpan(node, m.words, m.entity, m.type, text_of(m, sentence))
            for node, m in identified(value).items()
        ]

    def renamed(self, value: Mentions, renaming: Renaming, from_word: int = 0) -> Mentions:
        return editing.renamed(value, renaming, from_word)

    def graph(self, shares: Sequence[Share[Mentions]]) -> Graph:
        """A row of mentions after each entity that has several, or that is linked to another."""
        chains = _chains(shares)
        links = {
            (name, other, label): None
            for name, chain in chains.items()
            for _, mention in chain
            for other, label in _links(mention)
            if other in chains
        }
        linked = {name for link in links for name in link[:2]}
        drawn = [name for name, chain in chains.items() if len(chain) > 1 or name in linked]
        ids = {name: f"entity{number}" for number, name in enumerate(drawn)}
        nodes, edges = [], []
        for name, above in ids.items():
            chain = chains[name]
            nodes.append(Node(above, name, "concept", caption=chain[0][1].type))
            rows = [(text_of(m, share.sentence), f"sentence {share.number}") for share, m in chain]
            if len(rows) > _MOST_DRAWN:
                rows[_MOST_DRAWN - 1 :] = [(f"and {len(rows) - _MOST_DRAWN + 1} more", "")]
            for number, (text, place) in enumerate(rows):
                nodes.append(Node(node := f"{ids[name]}_{number}", text, "span", caption=place))
                edges.append(Edge(above, node, f"{node}.head", "arc"))
                above = node
        for number, (name, other, label) in enumerate(links):
            edges.append(
                Edge(ids[other], ids[name], f"{ids[name]}.link{number}", "secondary", label)
            )
        return Graph(tuple(nodes), tuple(edges))

    def check(self, shares: Sequence[Share[Mentions]]) -> Iterator[tuple[int, Problem]]:
        chains = _chains(shares)
        for name, chain in chains.items():
            first = chain[0][1]
            for share, mention in chain:
                said = f"`{text_of(mention, share.sentence)}`"
                if mention.type != first.type:
                    types = (
                        f"`{mention.type or 'none'}`, but its first has `{first.type or 'none'}`"
                    )
                    yield (
                        share.number,
                        Problem("warning", f"{said}, of `{name}`, has the type {types}"),
                    )
                for other in (other for other, _ in _links(mention) if other not in chains):
                    message = f"{said} is linked to `{other}`, which has no mention"
                    yield share.number, Problem("warning", message)

    def overlaps(
        self, one: Sequence[Share[Mentions]], other: Sequence[Share[Mentions]]
    ) -> list[dict[str, Overlap]]:
        first, second = (
            [
                _placed(mention, {}, [(place, n) for n in range(len(sentence.words))], 0, place)
                for place, (value, sentence, _) in enumerate(side)
                for mention in value
            ]
            for side in (one, other)
        )
        sums = [defaultdict[str, list[float]](lambda: [0.0] * 4) for _ in one]
        for column, sides in ((0, (first, second)), (2, (second, first))):
            for place, metric, held, total in parts(*sides):
                sums[place][metric][column] += held
                sums[place][metric][column + 1] += total
        return [{metric: Overlap(*counts) for metric, counts in each.items()} for each in sums]

    def compare(
        self, gold: Sequence[ScoredItem], predicted: Sequence[ScoredItem]
    ) -> dict[str, Tally]:
        key, response = list(_mentions_in(gold)), list(_mentions_in(predicted))
        recalls, precisions = _shares(key, response), _shares(response, key)
        tallies = {}
        for metric in (name + suffix for suffix in ("", BY_HEAD) for name in METRICS):
            if metric in recalls or metric in precisions:
                tallies[metric] = _tally(precisions.get(metric, 0), recalls.get(metric, 0))
        return tallies


def _chains(shares: Sequence[Share[Mentions]]) -> dict[str, list[tuple[Share[Mentions], Mention]]]:
    chains = defaultdict(list)
    for share in shares:
        for mention in share.value:
            chains[mention.entity].append((share, mention))
    return chains


def _links(mention: Mention) -> Iterator[tuple[str, str]]:
    yield from ((entity, relation or "bridge") for entity, relation in mention.bridges)
    yield from ((entity, "member") for entity in mention.split)


def _placed(
    mention: Mention,
    parents: Mapping[int, int],
    numbers: Sequence[Hashable],
    document: int,
    owner: int = 0,
) -> Placed:
    def place(position: Position) -> Hashable:
        return numbers[max(position.number - 1, 0)], position.number > 0, position.after

    span = frozenset(map(place, mention.positions))
    return Placed(span, place(head_of(mention, parents)), (document, mention.entity), owner)


def _mentions_in(items: Sequence[ScoredItem]) -> Iterator[Placed]:
    for item, document, numbers in items:
        annotation, tree = item.annotation(LAYER_NAME), item.annotation("ud")
        parents = parents_in([row.head for row in tree.value.words] if tree and tree.value else [])
        for mention in (annotation.value if annotation else None) or ():
            yield _placed(mention, parents, numbers, document)


def _shares(key: Sequence[Placed], response: Sequence[Placed]) -> dict[str, float]:
    held, totals = defaultdict[str, float](float), defaultdict[str, float](float)
    for _, metric, part, total in parts(key, response):
        held[metric] += part
        totals[metric] += total
    return {metric: held[metric] / total for metric, total in totals.items()}


_SCALE = 10**9


def _tally(precision: float, recall: float) -> Tally:
    """A tally with just this precision and recall. B-cubed and LEA share no count between them.

    >>> tally = _tally(0.5, 0.25)
    >>> tally.shared / tally.predicted, tally.shared / tally.gold
    (0.5, 0.25)
    """
    if not precision or not recall:
        return Tally(0, 1, 1)
    return Tally(_SCALE, round(_SCALE / recall), round(_SCALE / precision))
