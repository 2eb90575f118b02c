"""The basic arcs must make a tree, and the enhanced edges a connected graph."""

from collections.abc import Iterator, Sequence
from functools import lru_cache

from parser_backend.layers.ud import enhanced
from parser_backend.layers.ud.enhanced import read_deps, write_deps
from parser_backend.layers.ud.ids import TOP
from parser_backend.layers.ud.inventory import DEPRELS, universal
from parser_backend.layers.ud.notation import Entry
from parser_backend.layers.ud.value import BLANK, Analysis
from parser_backend.problem import Problem

_tidied = lru_cache(maxsize=1 << 12)(write_deps)
_UNREADABLE_EDGE = "`{}` is not an enhanced edge: write it as `2:obj`"


def check_tree(words: Sequence[Entry]) -> Iterator[Problem]:
    for word in words:
        if (word.row.head or 0) > len(words):
            advice = f"a head is a number from 1 to {len(words)}, or 0 for the root"
            yield word.problem("head", f"there is no word {word.row.head}: {advice}")
    roots = [word for word in words if word.row.head == 0]
    # CoNLL-X treebanks, which name their relations otherwise, attach several words to the root.
    is_ud = all(universal(word.row.deprel) in (BLANK, *DEPRELS) for word in roots)
    for word in roots[1:] if is_ud else ():
        message = f"`{roots[0].form}` is the root already: give `{word.form}` a head"
        yield word.problem("head", message, roots[0].id)
    for cycle in _cycles(words):
        if len(cycle) == 1:
            yield cycle[0].problem("head", f"`{cycle[0].form}` cannot be its own head")
        else:
            message = f"{_listed(cycle)} head each other in a cycle: attach one of them elsewhere"
            yield Problem("error", message, nodes=tuple(w.node for w in cycle), feature="head")


def check_enhanced(value: Analysis, nodes: Sequence[Entry]) -> Iterator[Problem]:
    rows = enhanced.rows_by_id(value)
    if not enhanced.is_enhanced(rows):
        return
    entries = dict(zip(rows, nodes, strict=True))
    excused = [id for id, row in rows.items() if row.deps == BLANK]
    for id, entry in entries.items():
        edges, unreadable = read_deps(entry.row.deps)
        faults = list(map(_UNREADABLE_EDGE.format, unreadable)) if unreadable else []
        for head, _ in edges:
            if head == id:
                faults.append(f"`{entry.form}` cannot be its own enhanced head")
            elif head not in rows and head != TOP:
                faults.append(f"there is no word or empty node {head}")
        if faults:
            excused.append(id)
            yield from (entry.problem("deps", fault) for fault in faults)
        elif len(edges) > 1 and (tidy := _tidied(edges)) != entry.row.deps:
            yield entry.problem("deps", "list each enhanced edge once, by head, then label", tidy)
    if lost := [entries[id] for id in enhanced.unreached(rows, excused)]:
        message = f"no enhanced path leads from the root to {_listed(lost)}: add an edge"
        yield Problem("error", message, nodes=tuple(e.node for e in lost), feature="deps")


def check_blanks(nodes: Sequence[Entry]) -> Iterator[Problem]:
    """One warning for each column that a finished tree would fill."""
    words = [entry for entry in nodes if entry.kind == "word"]
    has_graph = any(entry.kind == "empty" or entry.row.deps != BLANK for entry in nodes)
    unfilled = {
        "upos": [word for word in words if word.row.upos == BLANK],
        "head": [word for word in words if word.row.head is None],
        "deprel": [w for w in words if w.row.deprel == BLANK and w.row.head is not None],
        "deps": [entry for entry in nodes if has_graph and entry.row.deps == BLANK],
    }
    for column, blank in unfilled.items():
        if blank:
            which = "every word" if 1 < len(blank) == len(nodes) else _listed(blank)
            message = f"{column.upper()} is still blank for {which}"
            yield Problem("warning", message, nodes=tuple(e.node for e in blank), feature=column)


def _cycles(words: Sequence[Entry]) -> Iterator[list[Entry]]:
    heads = {number: word.row.head for number, word in enumerate(words, 1)}
    for start in range(1, len(words) + 1):
        path = []
        number: int | None = start
        while number in heads:
            path.append(number)
            number = heads.pop(number)
        if number in path:
            yield [words[n - 1] for n in sorted(path[path.index(number) :])]


def _listed(entries: Sequence[Entry]) -> str:
    names = [f"`{entry.form}`" for entry in entries]
    if len(names) > 4:
        names[3:] = [f"{len(names) - 3} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))
