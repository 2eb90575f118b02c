"""MUC, B-cubed, CEAF-e and LEA, each as what every mention adds to it.

The figures are those of the reference scorer (Pradhan et al. 2014), and of Moosavi and Strube
(2016) for LEA. Counting by mention lets agreement resample sentences.
"""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Sequence
from math import comb
from typing import NamedTuple, TypeAlias

METRICS = ("muc", "b_cubed", "ceaf_e", "lea")
BY_HEAD = "_by_head"


class Placed(NamedTuple):
    """A mention in terms that two annotations share. `owner` is whatever the caller counts by."""

    span: frozenset[Hashable]
    head: Hashable
    entity: Hashable
    owner: int = 0


Part: TypeAlias = tuple[int, str, float, float]
"""An owner, a metric, and what is held of what there is to hold."""


def parts(key: Sequence[Placed], response: Sequence[Placed]) -> Iterator[Part]:
    """What each mention of `key` adds to recall. Swap the two for precision.

    Entities with one mention are left out of both. A metric that ends in `BY_HEAD` takes two
    mentions for the same if their heads are.
    """
    key, response = _without_singletons(key), _without_singletons(response)
    for suffix, by_head in (("", False), (BY_HEAD, True)):
        found = _response_entities(key, response, by_head)
        for owner, metric, held, total in _parts(key, found, Counter(m.entity for m in response)):
            yield owner, metric + suffix, held, total


def _without_singletons(mentions: Sequence[Placed]) -> list[Placed]:
    sizes = Counter(mention.entity for mention in mentions)
    return [mention for mention in mentions if sizes[mention.entity] > 1]


def _response_entities(
    key: Sequence[Placed], response: Sequence[Placed], by_head: bool
) -> dict[int, Hashable]:
    """The response's entity for each key mention that it has. Likest spans pair off first."""
    waiting = defaultdict(list)
    for number, mention in enumerate(response):
        waiting[mention.head if by_head else mention.span].append(number)
    pairs = sorted(
        (len(mention.span ^ response[other].span), number, other)
        for number, mention in enumerate(key)
        for other in waiting[mention.head if by_head else mention.span]
    )
    found: dict[int, Hashable] = {}
    taken = set()
    for _, number, other in pairs:
        if number not in found and other not in taken:
            found[number] = response[other].entity
            taken.add(other)
    return found


def _parts(
    key: Sequence[Placed], found: dict[int, Hashable], response_sizes: Counter[Hashable]
) -> Iterator[Part]:
    sizes = Counter(mention.entity for mention in key)
    shared = Counter((key[number].entity, entity) for number, entity in found.items())
    links = Counter[Hashable]()
    for (entity, _), size in shared.items():
        links[entity] += comb(size, 2)
    likeness = {(k, r): 2 * n / (sizes[k] + response_sizes[r]) for (k, r), n in shared.items()}
    aligned, begun, met = _best_alignment(likeness), set(), set()
    for number, (_, _, entity, owner) in enumerate(key):
        pair = (entity, found[number]) if number in found else None
        if entity in begun:
            yield owner, "muc", float(pair in met), 1
        else:
            yield owner, "ceaf_e", aligned.get(entity, 0), 1
        yield owner, "b_cubed", shared[pair] / sizes[entity] if pair else 0, 1
        yield owner, "lea", links[entity] / comb(sizes[entity], 2), 1
        begun.add(entity)
        if pair:
            met.add(pair)


def _best_alignment(likeness: dict[tuple[Hashable, Hashable], float]) -> dict[Hashable, float]:
    """Pair entities one to one for the greatest sum, and give each key entity's likeness."""
    import networkx as nx

    graph: nx.Graph[Hashable] = nx.Graph()
    graph.add_weighted_edges_from(((0, k), (1, r), w) for (k, r), w in likeness.items())
    aligned = {}
    # Entities that share no mention cannot compete, so the time stays that of the largest tangle.
    for nodes in nx.connected_components(graph):
        for ends in nx.max_weight_matching(graph.subgraph(nodes)):
            (_, ours), (_, theirs) = sorted(ends, key=lambda end: end[0])
            aligned[ours] = likeness[ours, theirs]
    return aligned
