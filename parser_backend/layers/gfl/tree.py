"""A full FUDG analysis as a plain tree over words, as in Tweebank."""

from typing import Literal, NamedTuple, TypeAlias

from parser_backend.layers.gfl.value import MAX_DEPTH

Label = Literal["_", "MWE", "CONJ", "COORD"]


class Attachment(NamedTuple):
    """`head` is 0 for the root, a word's number from 1, or None if the word is left out."""

    head: int | None
    label: Label = "_"


Tree: TypeAlias = tuple[Attachment, ...]


def normalise(tree: Tree) -> Tree:
    """The one way to write what a tree says. Any heads and labels at all are accepted.

    A multiword's first word heads its other words and its dependents. A coordination's first
    coordinator heads its conjuncts and its other coordinators.

    >>> wake_up_now = (Attachment(2, "MWE"), Attachment(0), Attachment(2))
    >>> [tuple(attachment) for attachment in normalise(wake_up_now)]
    [(0, '_'), (1, 'MWE'), (1, '_')]
    """
    return _normalise_coordinators(normalise_multiwords(tree))


def normalise_multiwords(tree: Tree) -> Tree:
    """`tree` with each multiword headed by its first word, and any impossible arc mended."""
    tree = mend(tree)
    return _regroup(tree, "MWE", _groups(tree, "MWE"))


def mend(tree: Tree) -> Tree:
    """Attach to the root each word whose head is not in the tree, and one word of each cycle."""
    kept = {number for number, (head, _) in enumerate(tree, 1) if head is not None}
    mended = [
        Attachment(head, label) if head in kept else Attachment(None if head is None else 0)
        for head, label in tree
    ]
    reached_from: dict[int, int] = {}
    for start in sorted(kept):
        number = start
        while number and number not in reached_from:
            reached_from[number] = start
            number = mended[number - 1].head or 0
        if reached_from.get(number) == start:
            mended[number - 1] = Attachment(0)
    return tuple(mended)


def _groups(tree: Tree, label: Label) -> dict[int, list[int]]:
    """The sets of words that arcs with `label` connect, each under its highest word."""
    groups: dict[int, list[int]] = {}
    for number in range(1, len(tree) + 1):
        top = number
        while tree[top - 1].label == label:
            top = tree[top - 1].head or 0
        groups.setdefault(top, []).append(number)
    return {top: group for top, group in groups.items() if len(group) > 1}


def _regroup(tree: Tree, label: Label, groups: dict[int, list[int]]) -> Tree:
    """Put the first word of each group in the place of its highest, with the others under it."""
    if not groups:
        return tree
    first_of = {number: group[0] for group in groups.values() for number in group}

    def moved(attachment: Attachment) -> Attachment:
        head = attachment.head
        # A further coordinator keeps its own modifiers and the rest of its multiword.
        stays = label == "COORD" and (
            attachment.label == "MWE" or (attachment.label == "_" and head not in groups)
        )
        if head is None or stays:
            return attachment
        return attachment._replace(head=first_of.get(head, head))

    regrouped = [moved(attachment) for attachment in tree]
    for top, (first, *others) in groups.items():
        regrouped[first - 1] = moved(tree[top - 1])
        for number in others:
            regrouped[number - 1] = Attachment(first, label)
    return tuple(regrouped)


def _nesting(tree: Tree, attachment: Attachment) -> int:
    """How many coordinations hold a word, one within another."""
    levels = 0
    while attachment.head and attachment.label in ("CONJ", "COORD"):
        attachment, levels = tree[attachment.head - 1], levels + 1
    return levels


def _normalise_coordinators(tree: Tree) -> Tree:
    """Labels go where GFL could not say them: too deep, or on coordinators of nothing."""
    tree = _regroup(tree, "COORD", _groups(tree, "COORD"))
    tree = tuple(
        attachment if _nesting(tree, attachment) <= MAX_DEPTH else Attachment(attachment.head)
        for attachment in tree
    )
    coordinating = {head for head, label in tree if label == "CONJ"}
    return tuple(
        Attachment(head, "_" if label == "COORD" and head not in coordinating else label)
        for head, label in tree
    )
