"""Edits of semantic dependencies, and carrying them over a change of tokens.

An arc from `root` makes a word a top.

| Action | Nodes | Key | Value |
|---|---|---|---|
| `attach` | dependent, head | `replace`, if its other heads go | a label, if it is to change |
| `detach` | dependent | | |
| `remove-edge` | head, dependent | | |
| `set` | word | `sense`, `lemma` or `pos` | the text, or nothing to clear it |
| `set` | word | `top` or `unattached` | anything, or nothing to clear it |

`detach` takes all of a word's heads away. A word that is set `unattached` loses its dependents too.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

from parser_backend.graph import ROOT, word_number
from parser_backend.layers.base import Carried, Edit
from parser_backend.layers.semdep.value import (
    FEATURES,
    FLAGS,
    TOP,
    UNATTACHED,
    UNSPECIFIED,
    Dependencies,
    SemdepArc,
    WordEntry,
)
from parser_backend.problem import InputError, unknown_name
from parser_backend.retokenising import Retokenisation


def apply(value: Dependencies, edit: Edit) -> Dependencies:
    action = edit.chosen_from(_ACTIONS, "edit of semantic dependencies")
    return action(value, edit._replace(value=edit.value.strip()))


def _attach(value: Dependencies, edit: Edit) -> Dependencies:
    dependent = _word(value, edit.nodes[0])
    value = _saying(value, dependent, unattached=False)
    others = _detach(value, edit) if edit.key == "replace" else value
    if edit.nodes[1] == ROOT:
        return _saying(others, dependent, top=True)
    head = _word(value, edit.nodes[1])
    if head == dependent:
        raise InputError("a word cannot be its own head")
    old = {arc for arc in value.arcs if arc.ends == (head, dependent)}
    label = edit.value or next((arc.label for arc in old), UNSPECIFIED)
    arcs = others.arcs - old | {SemdepArc(head, dependent, label)}
    return _saying(replace(others, arcs=arcs), head, unattached=False)


def _detach(value: Dependencies, edit: Edit) -> Dependencies:
    word = _word(value, edit.nodes[0])
    return _saying(_without(value, lambda arc: arc.dependent == word), word, top=False)


def _remove_edge(value: Dependencies, edit: Edit) -> Dependencies:
    dependent = _word(value, edit.nodes[1])
    if edit.nodes[0] == ROOT:
        changed = _saying(value, dependent, top=False)
    else:
        ends = _word(value, edit.nodes[0]), dependent
        changed = _without(value, lambda arc: arc.ends == ends)
    if changed == value:
        raise InputError("there is no edge from `{}` to `{}`".format(*edit.nodes))
    return changed


def _set(value: Dependencies, edit: Edit) -> Dependencies:
    word = _word(value, edit.nodes[0])
    if edit.key in FEATURES:
        return _saying(value, word, **{edit.key: edit.value})
    if edit.key not in FLAGS:
        raise unknown_name("feature", edit.key, (*FEATURES, *FLAGS))
    if not edit.value:
        return _saying(value, word, **{edit.key: False})
    if edit.key == UNATTACHED:
        value = _without(value, lambda arc: word in arc.ends)
    return _saying(value, word, top=edit.key == TOP, unattached=edit.key == UNATTACHED)


def _word(value: Dependencies, node: str) -> int:
    word = word_number(node)
    if word is None or word >= len(value.entries):
        raise InputError(f"the sentence has no word `{node}`")
    return word


def _saying(value: Dependencies, word: int, **said: Any) -> Dependencies:
    entries = list(value.entries)
    entries[word] = entries[word]._replace(**said)
    return replace(value, entries=tuple(entries))


def _without(value: Dependencies, is_doomed: Callable[[SemdepArc], bool]) -> Dependencies:
    return replace(value, arcs=frozenset(arc for arc in value.arcs if not is_doomed(arc)))


_ACTIONS: dict[str, tuple[Callable[[Dependencies, Edit], Dependencies], int]] = {
    "attach": (_attach, 2),
    "detach": (_detach, 1),
    "remove-edge": (_remove_edge, 2),
    "set": (_set, 1),
}


# A graph carried over a change of tokens.


def carry(value: Dependencies, change: Retokenisation) -> Carried[Dependencies]:
    """Move a graph onto changed tokens.

    A split word lives on in its first piece with a letter or digit. Joined words pool arcs.
    """
    old, new = change.old.words, change.new.words
    heirs = {word: _heir(image, new) for word, image in enumerate(change.images) if image}
    arcs: dict[tuple[int, int], SemdepArc] = {}
    choices = []
    for head, dependent, label in sorted(value.arcs):
        is_lost = head in heirs or dependent in heirs
        if head in heirs and dependent in heirs and heirs[head] != heirs[dependent]:
            moved = SemdepArc(heirs[head], heirs[dependent], label)
            is_lost = arcs.setdefault(moved.ends, moved) != moved
        if is_lost:
            choices.append(f"the arc `{label}` from `{old[head]}` to `{old[dependent]}` is gone")
    entries = []
    for word, form in enumerate(new):
        sources = [source for source in change.sources(word) if heirs[source] == word]
        # Of joined words, the one that takes part in the graph speaks for all.
        sources.sort(key=lambda source: source not in value.attached)
        said = [source for source in sources if value.entries[source] != WordEntry()]
        entries.append(_pooled([value.entries[source] for source in said], sources, value))
        is_split = any(len(change.images[source]) > 1 for source in sources)
        if len(said) > 1 or (is_split and (said or sources[0] in value.attached)):
            choices.append(f"`{form}` has the annotation of `{old[(said or sources)[0]]}`")
    return Carried(Dependencies(tuple(entries), frozenset(arcs.values())), tuple(choices))


def join(first: Dependencies, second: Dependencies) -> Dependencies:
    """Combine two sentences' graphs. Each keeps its tops."""
    offset = len(first.entries)
    moved = {SemdepArc(arc.head + offset, arc.dependent + offset, arc.label) for arc in second.arcs}
    return Dependencies(first.entries + second.entries, first.arcs | moved)


def _heir(pieces: Sequence[int], words: Sequence[str]) -> int:
    return next((piece for piece in pieces if any(map(str.isalnum, words[piece]))), pieces[0])


def _pooled(entries: Sequence[WordEntry], sources: Sequence[int], value: Dependencies) -> WordEntry:
    if not entries:
        return WordEntry()
    unattached = entries[0].unattached and value.attached.isdisjoint(sources)
    return entries[0]._replace(top=any(entry.top for entry in entries), unattached=unattached)
