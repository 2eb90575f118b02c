"""Why an analysis supports no tree: the fewest statements that cannot all hold."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import TypeAlias

from parser_backend.layers.gfl.constraints import Budget, TooTangledError
from parser_backend.layers.gfl.labels import Labels
from parser_backend.layers.gfl.picture import node_ids
from parser_backend.layers.gfl.reading import Script
from parser_backend.layers.gfl.support import some_tree
from parser_backend.layers.gfl.value import Analysis, Arc, Coordination, Node, in_order
from parser_backend.layers.gfl.wording import listed, quoted
from parser_backend.problem import Place, Problem
from parser_backend.sentence import Sentence

MAX_CONFLICTS = 10

Statement: TypeAlias = Arc | Node
"""An arc, a fudge expression or a coordination."""


def find_conflicts(
    analysis: Analysis, sentence: Sentence, script: Script | None = None
) -> Iterator[Problem]:
    """An error for each conflict, which quotes the `script` if the analysis was typed."""
    budget = Budget()
    try:
        if some_tree(analysis, budget) is not None:
            return
    except TooTangledError:
        message = "the fudge expressions overlap too much to be checked: mark some tops with `*`"
        yield Problem("warning", message)
        return
    ids = node_ids(analysis)
    statements = _in_order(analysis)
    budget = Budget()
    with suppress(TooTangledError):
        for _ in range(MAX_CONFLICTS):
            conflict = _smallest_conflict(statements, budget)
            yield _explained(conflict, ids, Labels(analysis, sentence), script)
            statements.remove(conflict[-1])
            statements = [s for s in statements if conflict[-1] not in _stated([s]).nodes]
            if some_tree(_stated(statements), budget) is not None:
                return


def first_conflict(analysis: Analysis) -> list[Statement]:
    """Empty unless it is certain that no tree fits."""
    with suppress(TooTangledError):
        if some_tree(analysis, Budget()) is None:
            return _smallest_conflict(_in_order(analysis), Budget())
    return []


def _in_order(analysis: Analysis) -> list[Statement]:
    rank = {node: number for number, node in enumerate(node_ids(analysis))}
    arcs = sorted(analysis.arcs, key=lambda arc: (rank[arc.dependent], rank[arc.head]))
    return [*(node for node in rank if node.parts), *arcs]


def _stated(statements: Sequence[Statement]) -> Analysis:
    arcs = [statement for statement in statements if isinstance(statement, Arc)]
    return Analysis.of((node for node in statements if not isinstance(node, Arc)), arcs)


def _smallest_conflict(statements: list[Statement], budget: Budget) -> list[Statement]:
    """Drop ever shorter runs of statements, as long as the rest still clash."""
    run = len(statements)
    with suppress(TooTangledError):
        while run > 1:
            run = (run + 1) // 2
            for start in reversed(range(0, len(statements), run)):
                rest = statements[:start] + statements[start + run :]
                if some_tree(_stated(rest), budget) is None:
                    statements = rest
    return statements


def _explained(
    conflict: Sequence[Statement], ids: Mapping[Node, str], labels: Labels, script: Script | None
) -> Problem:
    arcs = [statement for statement in conflict if isinstance(statement, Arc)]
    involved = _stated(conflict).nodes
    coordinations = in_order(node for node in involved if isinstance(node, Coordination))
    cited = list(dict.fromkeys([*conflict, *coordinations]))
    place = None
    if script:
        places = sorted({_fragment_place(statement, script) for statement in cited})
        quotes = [f"{quoted(script.text_at(place))} (line {place.line})" for place in places]
        place = places[-1]
    else:
        quotes = [quoted(labels.statement(statement)) for statement in cited]
    dependents = list(dict.fromkeys(arc.dependent for arc in arcs))
    if len(arcs) == 2 and len(dependents) == 1:
        message = f"{quoted(labels[dependents[0]])} has two heads, in {listed(quotes)}: keep one"
    elif len(arcs) == len(conflict) and set(dependents) == {arc.head for arc in arcs}:
        message = f"there is a cycle in {listed(quotes)}: remove an arc, or turn one round"
    elif len(quotes) == 1:
        message = f"no tree fits {quotes[0]}: it gives a node two heads, or makes a cycle"
    else:
        message = f"no tree fits {listed(quotes)} together: change or remove one of them"
    ends = (end for s in conflict for end in (s if isinstance(s, Arc) else [s]))
    return Problem(
        "error", message, place, tuple(ids[n] for n in dict.fromkeys([*dependents, *ends]))
    )


def _fragment_place(statement: Statement, script: Script) -> Place:
    """Where the fragment that makes a statement was typed."""
    meanings = script.interpretation.meanings
    if isinstance(statement, Arc):
        inside = script.interpretation.arcs[statement].place
    else:
        defining = (t for t in script.terms if t.definition or len(t.contents) > 1)
        inside = next(term.place for term in defining if meanings.get(term) == (statement,))
    return max(fragment.place for fragment in script.fragments if fragment.place[:2] <= inside[:2])
