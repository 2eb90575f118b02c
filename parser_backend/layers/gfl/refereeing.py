"""Several people's GFL. What is said of a disputed node is decided together with the node."""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import permutations

from parser_backend.layers.gfl.agreement import Precision, precisions
from parser_backend.layers.gfl.conflicts import first_conflict
from parser_backend.layers.gfl.draft import Draft
from parser_backend.layers.gfl.labels import Labels
from parser_backend.layers.gfl.support import supported_parents
from parser_backend.layers.gfl.value import (
    ROOT,
    Analysis,
    Arc,
    Coordination,
    Fudge,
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

_COMPOUNDS = {"coordination": "a coordination", "fudge": "a fudge expression"}
_NODES = ("multiword", *_COMPOUNDS, "selection")


class GflReferee(Referee[Analysis]):
    measures = (
        Measure("soft_com_prec", "softComPrec"),
        Measure("com_prec", "comPrec"),
        Measure("commitment", "Commitment, reconciled"),
        Measure("f1", "F1 on settled heads"),
        Measure("multiwords", "F1 on multiwords"),
        Measure("selection", "F1 on token selection"),
    )
    aspects = (*_NODES, "head", "anaphora")

    def overlaps(self, one: Analysis, other: Analysis, sentence: Sentence) -> Mapping[str, Overlap]:
        """As in the paper, each sentence weighs the same in the precisions."""
        found = {n: Overlap.of(t) for n, t in self.layer.compare(one, other, sentence).items()}
        if both := precisions(one, other):
            for name, first, second in zip(Precision._fields, *both, strict=True):
                found[name] = Overlap(first, 1, second, 1)
        return found

    def statements(self, values: Sequence[Analysis], sentence: Sentence) -> list[list[Statement]]:
        roots = {arc for value in values for arc in value.arcs if arc.head == ROOT}
        labels = Labels(Analysis.of(node for value in values for node in value.nodes), sentence)
        return [list(_statements(_rooted(value, roots), labels, sentence)) for value in values]

    def assemble(self, statements: Sequence[Statement], sentence: Sentence) -> Analysis:
        return _united(statements).analysis

    def clash(self, pool: Pool, sentence: Sentence) -> Sequence[Statement]:
        """Statements can be merged if some tree fits them all."""
        if against_multiword := next(_against_multiwords(pool), None):
            return against_multiword
        draft = _united(pool)
        sources: dict[Arc | Node, Statement] = {}
        for statement in pool:
            if statement.aspect == "head":
                sources[Arc(*map(draft.now, statement.content))] = statement
            elif statement.aspect in _NODES:
                sources.setdefault(draft.now(statement.content), statement)
        return [sources[part] for part in first_conflict(draft.analysis)]


def _united(statements: Iterable[Statement]) -> Draft:
    """Where one person has a multiword, what another says of its words is said of it."""
    said = list(statements)
    draft = Draft(
        Analysis.of(contents(said, *_NODES), contents(said, "head"), contents(said, "anaphora"))
    )
    draft.substitute({word(n): node for node in contents(said, "multiword") for n in node.words})
    return draft


def _against_multiwords(pool: Pool) -> Iterator[list[Statement]]:
    """A multiword clashes with another that overlaps it, and with structure among its words."""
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


def _rooted(value: Analysis, roots: set[Arc]) -> Analysis:
    """With those of others' `**` that go without saying in it."""
    unsaid = [arc for arc in roots - value.arcs if arc.dependent in value.nodes]
    parents = supported_parents(value).parents if unsaid else {}
    tops = [[node] for node, heads in parents.items() if heads == {ROOT}]
    implied = (arc for arc in unsaid if _standing_for(arc.dependent) in tops)
    return Analysis(value.nodes, value.arcs.union(implied), value.links)


def _standing_for(node: Node) -> list[Lexical]:
    """The lexical nodes that may be a node's top."""
    if isinstance(node, Lexical):
        return [node]
    leading = node.head if isinstance(node, Coordination) else node.top
    return [top for part in ([leading] if leading else node.parts) for top in _standing_for(part)]


def _heads_of(nodes: Iterable[Node]) -> list[Hashable]:
    return [("head", n) for node in nodes for top in _standing_for(node) for n in top.words]


def _statements(value: Analysis, labels: Labels, sentence: Sentence) -> Iterator[Statement]:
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
