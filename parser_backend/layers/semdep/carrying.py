"""A graph carried over a change of tokens."""

from collections.abc import Sequence

from parser_backend.layers.base import Carried
from parser_backend.layers.semdep.value import Arc, Dependencies, Entry
from parser_backend.retokenising import Retokenisation


def carry(value: Dependencies, change: Retokenisation) -> Carried[Dependencies]:
    """A split word lives on in its first piece with a letter or digit. Joined words pool arcs."""
    old, new = change.old.words, change.new.words
    heirs = {word: _heir(image, new) for word, image in enumerate(change.images) if image}
    arcs: dict[tuple[int, int], Arc] = {}
    choices = []
    for head, dependent, label in sorted(value.arcs):
        is_lost = head in heirs or dependent in heirs
        if head in heirs and dependent in heirs and heirs[head] != heirs[dependent]:
            moved = Arc(heirs[head], heirs[dependent], label)
            is_lost = arcs.setdefault(moved.ends, moved) != moved
        if is_lost:
            choices.append(f"the arc `{label}` from `{old[head]}` to `{old[dependent]}` is gone")
    entries = []
    for word, form in enumerate(new):
        sources = [source for source in change.sources(word) if heirs[source] == word]
        # Of joined words, the one that takes part in the graph speaks for all.
        sources.sort(key=lambda source: source not in value.attached)
        said = [source for source in sources if value.entries[source] != Entry()]
        entries.append(_pooled([value.entries[source] for source in said], sources, value))
        is_split = any(len(change.images[source]) > 1 for source in sources)
        if len(said) > 1 or (is_split and (said or sources[0] in value.attached)):
            choices.append(f"`{form}` has the annotation of `{old[(said or sources)[0]]}`")
    return Carried(Dependencies(tuple(entries), frozenset(arcs.values())), tuple(choices))


def join(first: Dependencies, second: Dependencies) -> Dependencies:
    """Each keeps its tops."""
    offset = len(first.entries)
    moved = {Arc(arc.head + offset, arc.dependent + offset, arc.label) for arc in second.arcs}
    return Dependencies(first.entries + second.entries, first.arcs | moved)


def _heir(pieces: Sequence[int], words: Sequence[str]) -> int:
    return next((piece for piece in pieces if any(map(str.isalnum, words[piece]))), pieces[0])


def _pooled(entries: Sequence[Entry], sources: Sequence[int], value: Dependencies) -> Entry:
    if not entries:
        return Entry()
    unattached = entries[0].unattached and value.attached.isdisjoint(sources)
    return entries[0]._replace(top=any(entry.top for entry in entries), unattached=unattached)
