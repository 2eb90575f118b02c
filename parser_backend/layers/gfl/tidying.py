"""Typed text written afresh, with its comments and its variables' names."""

from collections import defaultdict

from parser_backend.layers.gfl.draft import Draft
from parser_backend.layers.gfl.labels import Labels
from parser_backend.layers.gfl.reading import Script, read_script
from parser_backend.layers.gfl.value import Coordination, Node
from parser_backend.layers.gfl.writing import write
from parser_backend.sentence import Sentence


def tidy(script: Script, draft: Draft, sentence: Sentence) -> str:
    """Each comment stays above or beside the line that is most like the one it had."""
    fresh = read_script(
        write(draft.analysis, sentence, labels_after(script, draft, sentence)), sentence
    )
    new_nodes = _nodes_by_line(fresh)
    old_nodes = _nodes_by_line(script)
    above: dict[int, list[str]] = defaultdict(list)
    beside: dict[int, list[str]] = defaultdict(list)
    waiting: list[str] = []
    for line in script.lines:
        comments = [lexeme.text.rstrip() for lexeme in line.lexemes if lexeme.kind == "comment"]
        if line.number not in old_nodes or not new_nodes:
            waiting += comments
        elif waiting or comments:
            nodes = set(map(draft.now, old_nodes[line.number]))
            likest = max(new_nodes, key=lambda number: len(new_nodes[number] & nodes))
            above[likest] += waiting
            beside[likest] += comments
            waiting = []
    lines = [
        text
        for number, line, *_ in fresh.lines
        for text in (*above[number], "  ".join([line, *beside[number]]))
        if text
    ]
    return "\n".join([*lines, *waiting, *(line.text for line in script.lines if line.set_aside)])


def labels_after(script: Script, draft: Draft, sentence: Sentence) -> Labels:
    """Labels under which each coordination keeps its variable, unless it gave way to a part."""
    variables: dict[Node, str] = {
        image: name
        for node, name in script.variables.items()
        if isinstance(image := draft.images[node], Coordination)
        and image not in map(draft.now, node.parts)
    }
    return Labels(draft.analysis, sentence, variables)


def _nodes_by_line(script: Script) -> dict[int, set[Node]]:
    found: dict[int, set[Node]] = {}
    for term in script.terms:
        meaning = script.interpretation.meanings.get(term, ())
        found.setdefault(term.place.line, set()).update(meaning)
    return found
