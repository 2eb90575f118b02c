"""GFL's promiscuity, commitment and agreement (Schneider et al. 2013), and its adjudication."""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import permutations
from math import log, prod
from typing import NamedTuple

from parser_backend.layers.gfl.constraints import (
    Budget,
    Parents,
    TooComplexError,
    choices,
    first_conflict,
    loose_parents,
    supported_parents,
    symmetric_fudges,
)
from parser_backend.layers.gfl.draft import GflDraft
from parser_backend.layers.gfl.spelling import NodeLabels
from parser_backend.layers.gfl.value import (
    ROOT,
    Coordination,
    Fudge,
    GflAnalysis,
    GflArc,
    Lexical,
    Node,
    in_order,
    position,
    word,
    words_of,
)
from parser_backend.review.referee import (
    Measure,
    Overlap,
    Pool,
    Referee,
    Statement,
    contents,
    spelled,
)
from parser_backend.sentence import Sentence

# Promiscuity and commitment: how many trees an analysis leaves open.


class Promiscuity(NamedTuple):
    """The number of supported trees, or an upper bound if it is not `exact`."""

    trees: int
    exact: bool = True


def promiscuity(analysis: GflAnalysis) -> Promiscuity:
    """Count the trees that an analysis supports, summing over the choices of fudge tops."""
    symmetric = symmetric_fudges(analysis)
    budget = Budget()
    try:
        options = choices(analysis, budget, symmetric)
        trees = sum(count_trees(analysis.lexicals, parents, budget) for parents in options)
    except TooComplexError:
        return Promiscuity(_upper_bound(analysis), exact=False)
    return Promiscuity(trees * prod(len(fudge.parts) for fudge in symmetric))


def commitment(trees: int, lexical_nodes: int) -> float | None:
    """Measure how fully an analysis specifies its tree.

    It is 1 if one tree is left, 0 if all are, and None if there is no tree or no node.

    >>> round(commitment(trees=6, lexical_nodes=6), 3)
    0.816
    """
    if not trees or not lexical_nodes:
        return None
    return 1.0 if trees == 1 else 1 - log(trees) / log(_all_trees(lexical_nodes))


def count_trees(nodes: Sequence[Lexical], parents: Parents, budget: Budget) -> int:
    """The number of trees within `parents`, by the matrix-tree theorem on a smaller graph.

    A node with one parent is merged into it. The free nodes are merged into one, which divides
    the count by the number of all nodes for each that goes (Cayley's formula for forests).
    """
    budget.spend(len(nodes) + sum(map(len, parents.values())))
    free = [node for node in nodes if node not in parents]
    merged = {node: min(allowed) for node, allowed in parents.items() if len(allowed) == 1}
    merged |= dict.fromkeys(free[1:], min(free, default=ROOT))
    groups = _groups([ROOT, *nodes], merged)
    if groups is None:
        return 0
    kept = [node for node in nodes if node not in merged]
    budget.spend(len(kept) ** 3 // 10)
    laplacian = []
    for node in kept:
        weights = Counter(groups[parent] for parent in parents.get(node, groups))
        weights[node] -= weights.total()
        laplacian.append([-weights[other] for other in kept])
    return _determinant(laplacian) * prod(len(nodes) + 1 for _ in free[1:])


def _upper_bound(analysis: GflAnalysis) -> int:
    nodes, parents = analysis.lexicals, loose_parents(analysis)
    try:
        return count_trees(nodes, parents, Budget())
    except TooComplexError:
        every_pick = prod(len(parents.get(node, nodes)) for node in nodes)
        return min(every_pick, _all_trees(len(nodes)))


def _all_trees(lexical_nodes: int) -> int:
    return int((lexical_nodes + 1) ** (lexical_nodes - 1))


def _groups(
    nodes: Sequence[Lexical], merged: dict[Lexical, Lexical]
) -> dict[Lexical, Lexical] | None:
    """Where each node ends up when it follows `merged`, or None if some go round in a cycle."""
    groups: dict[Lexical, Lexical] = {}
    for node in nodes:
        path = [node]
        while path[-1] in merged and path[-1] not in groups:
            path.append(merged[path[-1]])
            if len(path) > len(nodes):
                return None
        groups.update(dict.fromkeys(path, groups.get(path[-1], path[-1])))
    return groups


def _determinant(laplacian: list[list[int]]) -> int:
    """Compute a determinant in integers, by Bareiss's elimination.

    A Laplacian with a zero pivot is singular.
    """
    rows, previous = laplacian, 1
    while rows and previous:
        (pivot, *above), *below = rows
        rows = [
            [
                (entry * pivot - first * top) // previous
                for entry, top in zip(rest, above, strict=True)
            ]
            for first, *rest in below
        ]
        previous = pivot
    return previous


# Agreement between two partial analyses, as Schneider et al. (2013) define it.


class Precision(NamedTuple):
    """The precision of one analysis given another, scaled by its commitment."""

    commitment: float
    com_prec: float
    soft_com_prec: float


def reconcile(one: GflAnalysis, other: GflAnalysis) -> tuple[GflAnalysis, GflAnalysis]:
    """Bring two analyses onto the same lexical nodes.

    A multiword that only one has becomes a fudge expression, and a word that only one mentions
    may have any head in the other.
    """
    common = set(one.lexicals) & set(other.lexicals)
    relaxed = []
    for analysis in (one, other):
        draft = GflDraft(analysis)
        own = (node for node in analysis.lexicals if len(node.words) > 1 and node not in common)
        draft.substitute({node: Fudge(frozenset(map(word, node.words))) for node in own})
        relaxed.append(draft.analysis)
    lexicals = {node for analysis in relaxed for node in analysis.lexicals}
    first, second = (GflAnalysis.of(each.nodes | lexicals, each.arcs) for each in relaxed)
    return first, second


def precisions(one: GflAnalysis, other: GflAnalysis) -> tuple[Precision, Precision] | None:
    """The precision of each analysis given the other, or None if neither mentions a word."""
    first, second = reconcile(one, other)
    if not first.lexicals:
        return None
    both = promiscuity(GflAnalysis.of(first.nodes | second.nodes, first.arcs | second.arcs)).trees
    ours, theirs = (supported_parents(analysis).parents for analysis in (first, second))
    shared = sum(len(ours[node] & theirs[node]) for node in first.lexicals)

    def precision(analysis: GflAnalysis, parents: int) -> Precision:
        trees = promiscuity(analysis).trees
        if not (committed := commitment(trees, len(analysis.lexicals))):
            return Precision(0, 0, 0)
        # Where counts are only upper bounds, that of both may be the looser.
        held = min(both, trees) / trees
        return Precision(committed, committed * held, committed * shared / parents)

    return (
        precision(first, sum(map(len, ours.values()))),
        precision(second, sum(map(len, theirs.values()))),
    )


_COMPOUNDS = {"coordination": "a coordination", "fudge": "a fudge expression"}
_NODES = ("multiword", *_COMPOUNDS, "selection")


class GflReferee(Referee[GflAnalysis]):
    measures = (
        Measure("soft_com_prec", "softComPrec"),
        Measure("com_prec", "comPrec"),
        Measure("commitment", "Commitment, reconciled"),
        Measure("f1", "F1 on settled heads"),
        Measure("multiwords", "F1 on multiwords"),
        Measure("selection", "F1 on token selection"),
    )
    aspects = (*_NODES, "head", "anaphora")

    def overlaps(
        self, one: GflAnalysis, other: GflAnalysis, sentence: Sentence
    ) -> Mapping[str, Overlap]:
        """Score agreement. As in the paper, each sentence weighs the same in the precisions."""
        found = {n: Overlap.of(t) for n, t in self.layer.compare(one, other, sentence).items()}
        if both := precisions(one, other):
            for name, first, second in zip(Precision._fields, *both, strict=True):
                found[name] = Overlap(first, 1, second, 1)
        return found

    def statements(
        self, values: Sequence[GflAnalysis], sentence: Sentence
    ) -> list[list[Statement]]:
        roots = {arc for value in values for arc in value.arcs if arc.head == ROOT}
        labels = NodeLabels(
            GflAnalysis.of(node for value in values for node in value.nodes), sentence
        )
        return [list(_statements(_rooted(value, roots), labels, sentence)) for value in values]

    def assemble(self, statements: Sequence[Statement], sentence: Sentence) -> GflAnalysis:
        return _united(statements).analysis

    def clash(self, pool: Pool, sentence: Sentence) -> Sequence[Statement]:
        """Find statements that no tree fits together. Empty if the pool can be merged."""
        if against_multiword := next(_against_multiwords(pool), None):
            return against_multiword
        draft = _united(pool)
        sources: dict[GflArc | Node, Statement] = {}
        for statement in pool:
            if statement.aspect == "head":
                sources[GflArc(*map(draft.now, statement.content))] = statement
            elif statement.aspect in _NODES:
                sources.setdefault(draft.now(statement.content), statement)
        return [sources[part] for part in first_conflict(draft.analysis)]


def _united(statements: Iterable[Statement]) -> GflDraft:
    """Merge statements into an analysis. Those on a word of a multiword apply to all of it."""
    said = list(statements)
    draft = GflDraft(
        GflAnalysis.of(contents(said, *_NODES), contents(said, "head"), contents(said, "anaphora"))
    )
    draft.substitute({word(n): node for node in contents(said, "multiword") for n in node.words})
    return draft


def _against_multiwords(pool: Pool) -> Iterator[list[Statement]]:
    """Yield each multiword's conflicts: overlapping multiwords, and structure among its words."""
    multiwords = [statement for statement in pool if statement.aspect == "multiword"]
    yield from ([a, b] for a, b in permutations(multiwords, 2) if set(a.words) & set(b.words))
    for multiword in multiwords:
        inside = set(map(word, multiword.words))
        arcs = [s for s in pool if s.aspect == "head" and s.content.dependent in inside]
        if len({arc.content.dependent for arc in arcs}) > 1:
            yield [multiword, *arcs]
        yield from ([multiword, arc] for arc in arcs if arc.content.head in inside)
        for whole in (s for s in pool if s.aspect == "coordination"):
            if len(whole.content.parts & inside) > 1:
                yield [multiword, whole]


def _rooted(value: GflAnalysis, roots: set[GflArc]) -> GflAnalysis:
    """Add those of the other annotators' root marks (`**`) that this analysis implies."""
    unsaid = [arc for arc in roots - value.arcs if arc.dependent in value.nodes]
    parents = supported_parents(value).parents if unsaid else {}
    tops = [[node] for node, heads in parents.items() if heads == {ROOT}]
    implied = (arc for arc in unsaid if _standing_for(arc.dependent) in tops)
    return GflAnalysis(value.nodes, value.arcs.union(implied), value.links)


def _standing_for(node: Node) -> list[Lexical]:
    """The lexical nodes that may be a node's top."""
    if isinstance(node, Lexical):
        return [node]
    leading = node.head if isinstance(node, Coordination) else node.top
    return [top for part in ([leading] if leading else node.parts) for top in _standing_for(part)]


def _heads_of(nodes: Iterable[Node]) -> list[Hashable]:
    return [("head", n) for node in nodes for top in _standing_for(node) for n in top.words]


def _statements(value: GflAnalysis, labels: NodeLabels, sentence: Sentence) -> Iterator[Statement]:
    def gist(node: Node) -> str:
        return f"“{spelled(min(_standing_for(node)).words, sentence).lower()}”"

    def declared(node: Node) -> Statement:
        says, words = labels.statement(node), words_of(node)
        if node.parts:
            aspect = "fudge" if isinstance(node, Fudge) else "coordination"
            topics, needs = _heads_of(node.parts), needed(node.parts)
            return Statement(aspect, node, says, _COMPOUNDS[aspect], words, topics, needs)
        if len(words) > 1:
            return Statement("multiword", node, says, "a multiword", words, words)
        return Statement("selection", node, "", gist(node), words, words)

    def needed(nodes: Iterable[Node]) -> list[Statement]:
        return [declared(node) for node in nodes if node != ROOT]

    yield from map(declared, in_order(value.nodes))
    for arc in sorted(value.arcs, key=lambda arc: (position(arc.dependent), position(arc.head))):
        about = words_of(arc.dependent), _heads_of([arc.dependent]), needed(arc)
        yield Statement("head", arc, labels.statement(arc), gist(arc.dependent), *about)
    for ends in value.ordered_links:
        says, anaphor = " = ".join(labels[end] for end in ends), ends[-1]
        about = words_of(anaphor), [("link", anaphor)], needed(ends)
        yield Statement("anaphora", frozenset(ends), says, gist(anaphor), *about)
