"""Converting between an analysis and a plain tree over words, as in Tweebank."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Literal, NamedTuple, TypeAlias

from parser_backend.layers.gfl.constraints import (
    Budget,
    TooComplexError,
    some_tree,
    supported_parents,
)
from parser_backend.layers.gfl.value import (
    MAX_DEPTH,
    ROOT,
    Coordination,
    GflAnalysis,
    GflArc,
    Lexical,
    Node,
    in_order,
    words_of,
)
from parser_backend.problem import InputError
from parser_backend.sentence import Sentence

Label = Literal["_", "MWE", "CONJ", "COORD"]


class Attachment(NamedTuple):
    """A word's head and label in a plain tree.

    `head` is 0 for the root, a word's number from 1, or None if the word is left out.
    """

    head: int | None
    label: Label = "_"


Tree: TypeAlias = tuple[Attachment, ...]


def normalise(tree: Tree) -> Tree:
    """Put a plain tree into canonical form. Any heads and labels are accepted.

    A multiword's first word heads its other words and its dependents. A coordination's first
    coordinator heads its conjuncts and its other coordinators.

    >>> wake_up_now = (Attachment(2, "MWE"), Attachment(0), Attachment(2))
    >>> [tuple(attachment) for attachment in normalise(wake_up_now)]
    [(0, '_'), (1, 'MWE'), (1, '_')]
    """
    return _normalise_coordinators(normalise_multiwords(tree))


def normalise_multiwords(tree: Tree) -> Tree:
    """Make each multiword's first word its head, and repair impossible arcs."""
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
    """Put first coordinators on top. Drop labels that GFL cannot say: too deep, or no conjunct."""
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


def from_tree(tree: Tree) -> GflAnalysis:
    """Convert a plain tree to the analysis that supports only that tree, once normalised."""
    tree = normalise(tree)
    under: dict[tuple[int | None, Label], list[int]] = defaultdict(list)
    for number, (head, label) in enumerate(tree, 1):
        under[head, label].append(number)

    def node(number: int) -> Node:
        if number == 0:
            return ROOT
        lexical = Lexical(tuple(n - 1 for n in (number, *under[number, "MWE"])))
        if not under[number, "CONJ"]:
            return lexical
        coordinators = frozenset({lexical, *map(node, under[number, "COORD"])})
        return Coordination(frozenset(map(node, under[number, "CONJ"])), coordinators)

    return GflAnalysis.of(
        arcs=(
            GflArc(node(head), node(number))
            for number, (head, label) in enumerate(tree, 1)
            if head is not None and label == "_"
        )
    )


def from_attachments(attachments: Mapping[int, Attachment], length: int) -> GflAnalysis:
    """Convert partial attachments to an analysis. A word without one may have any head.

    This is the inverse of `settled_attachments`.
    """
    whole = from_tree(tuple(attachments.get(number, Attachment(0)) for number in range(length)))

    def is_stated(arc: GflArc) -> bool:
        node = arc.dependent
        while isinstance(node, Coordination):
            node = node.head
        return arc.head != ROOT or any(
            number in attachments and attachments[number].label != "MWE"
            for number in words_of(node)
        )

    return GflAnalysis.of(whole.nodes, filter(is_stated, whole.arcs))


def to_tree(analysis: GflAnalysis, sentence: Sentence) -> Tree:
    """Convert an analysis to a tree that it supports. Nodes without a head go to the root.

    >>> tree = (Attachment(2), Attachment(0), Attachment(2, "MWE"), Attachment(None))
    >>> to_tree(from_tree(tree), Sentence.from_forms(["I", "give", "up", "."])) == tree
    True
    """
    try:
        parents = some_tree(analysis, Budget())
    except TooComplexError:
        parents = None
    if parents is None:
        raise InputError("no tree was found that fits the annotation")
    return tuple(_attachments(analysis, sentence, parents).values())


def settled_attachments(analysis: GflAnalysis, sentence: Sentence) -> dict[int, Attachment]:
    """By word, the attachments that all the supported trees share.

    A lone unattached top is among them, since only the root can be its head.
    """
    supported = supported_parents(analysis).parents
    settled = {node: min(parents) for node, parents in supported.items() if len(parents) == 1}
    return _attachments(analysis, sentence, settled)


def _attachments(
    analysis: GflAnalysis, sentence: Sentence, parents: Mapping[Lexical, Lexical]
) -> dict[int, Attachment]:
    """By word, its attachment if it is left out, in a multiword, or has one of `parents`."""
    found = dict.fromkeys(range(len(sentence.words)), Attachment(None))
    labels = _labels(analysis, parents)
    for node in analysis.lexicals:
        first, *others = node.words
        found.update(dict.fromkeys(others, Attachment(first + 1, "MWE")))
        if node in parents:
            head = parents[node].words[0] + 1 if parents[node].words else 0
            found[first] = Attachment(head, labels.get(node, "_") if head else "_")
        else:
            del found[first]
    return found


def _labels(analysis: GflAnalysis, parents: Mapping[Lexical, Lexical]) -> dict[Lexical, Label]:
    """Find the `CONJ` and `COORD` labels: each goes to the node under the coordination's head."""
    labels: dict[Lexical, Label] = {}
    for whole in in_order(analysis.nodes):
        if not isinstance(whole, Coordination):
            continue
        head_words = set(words_of(whole.head))
        for part in in_order(whole.parts - {whole.head}):
            for node in GflAnalysis.of([part]).lexicals:
                if head_words.intersection(parents.get(node, ROOT).words):
                    labels[node] = "CONJ" if part in whole.conjuncts else "COORD"
    return labels
