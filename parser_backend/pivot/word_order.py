"""Putting a sentence's words into English order, by moving subtrees across their heads."""

from collections import Counter
from collections.abc import Container, Iterable

from parser_backend.links import Translation, WordTree

_LEAST_SEEN, _LEAST_MOVED = 5, 0.6
_AT_THE_END = ("punct", "conj", "parataxis", "advcl", "discourse")
"""What is moved behind a head still comes before these."""


def arc_kind(tree: WordTree, word: int) -> str:
    side = "before" if word < tree.parents[word] else "after"
    return f"{tree.word_classes[word]} {tree.relations[word]} {side}"


def learn_moves(translations: Iterable[Translation]) -> list[str]:
    """List the kinds of arc whose dependent is mostly on the other side in the English source."""
    seen, moved = Counter[str](), Counter[str]()
    for each in translations:
        ranked = sorted(each.links, key=lambda link: link.probability)
        places = {link.target: link.source for link in ranked}
        for word, parent in enumerate(each.tree.parents):
            if word in places and places[word] != places.get(parent, places[word]):
                seen[kind := arc_kind(each.tree, word)] += 1
                moved[kind] += (word < parent) != (places[word] < places[parent])
    return sorted(x for x, n in seen.items() if n >= _LEAST_SEEN and moved[x] >= _LEAST_MOVED * n)


def english_order(tree: WordTree, moves: Container[str]) -> list[int]:
    """List a sentence's words with these kinds of arc turned round. The others keep their order.

    >>> tree = WordTree(("PRON", "NOUN", "VERB", "PUNCT"), (2,) * 4, ("nsubj", "obj", "", "punct"))
    >>> english_order(tree, {"NOUN obj before"})
    [0, 2, 1, 3]
    """
    ends = list(range(len(tree.parents)))
    for word, head in enumerate(tree.parents):
        if word > head and not tree.relations[word].startswith(_AT_THE_END):
            ends[head] = word

    def among_siblings(word: int) -> tuple[float, int]:
        head = tree.parents[word]
        if word == head or arc_kind(tree, word) not in moves:
            return word, word
        return ends[head] + 0.5 if word < head else -1, word

    def place(word: int) -> list[tuple[float, int]]:
        return [*map(among_siblings, reversed(tree.lineages[word])), (word, word)]

    return sorted(range(len(tree.parents)), key=place)
