"""The arcs between words that a person has rejected, as places in an array of scores."""

from collections.abc import Iterator

from parser_backend.graph import ROOT, word_number
from parser_backend.guidance import Guidance


def rejected_arcs(guidance: Guidance, length: int) -> Iterator[tuple[int, int]]:
    """The row of each dependent, and the column of its parent.

    >>> list(rejected_arcs(Guidance([("w1.head", "root"), ("w0.head", "w1"), ("w0.upos", "X")]), 2))
    [(1, 0), (0, 2)]
    """
    for name, head in guidance.rejected:
        node, _, attribute = name.partition(".")
        # A coordination is named after the word that heads it.
        word, parent = word_number(node), word_number(head.rpartition(":")[2])
        parent = -1 if head == ROOT else parent
        if word is None or parent is None:
            continue
        if attribute == "head" and max(word, parent) < length:
            yield word, parent + 1
