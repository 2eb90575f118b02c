"""Between an analysis and a plain tree over words."""

from collections import defaultdict
from collections.abc import Mapping

from parser_backend.layers.gfl.constraints import Budget, TooTangledError
from parser_backend.layers.gfl.support import some_tree, supported_parents
from parser_backend.layers.gfl.tree import Attachment, Label, Tree, normalise
from parser_backend.layers.gfl.value import (
    ROOT,
    Analysis,
    Arc,
    Coordination,
    Lexical,
    Node,
    in_order,
    words_of,
)
from parser_backend.problem import InputError
from parser_backend.sentence import Sentence


def from_tree(tree: Tree) -> Analysis:
    """The analysis that supports only this tree, once it is normalised."""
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

    return Analysis.of(
        arcs=(
            Arc(node(head), node(number))
            for number, (head, label) in enumerate(tree, 1)
            if head is not None and label == "_"
        )
    )


def from_attachments(attachments: Mapping[int, Attachment], length: int) -> Analysis:
    """The inverse of `settled_attachments`: a word without an attachment may have any head."""
    whole = from_tree(tuple(attachments.get(number, Attachment(0)) for number in range(length)))

    def is_stated(arc: Arc) -> bool:
        node = arc.dependent
        while isinstance(node, Coordination):
            node = node.head
        return arc.head != ROOT or any(
            number in attachments and attachments[number].label != "MWE"
            for number in words_of(node)
        )

    return Analysis.of(whole.nodes, filter(is_stated, whole.arcs))


def to_tree(analysis: Analysis, sentence: Sentence) -> Tree:
    """A tree that the analysis supports, in which whatever has no head goes to the root.

    >>> tree = (Attachment(2), Attachment(0), Attachment(2, "MWE"), Attachment(None))
    >>> to_tree(from_tree(tree), Sentence.from_forms(["I", "give", "up", "."])) == tree
    True
    """
    try:
        parents = some_tree(analysis, Budget())
    except TooTangledError:
        parents = None
    if parents is None:
        raise InputError("no tree was found that fits the annotation")
    return tuple(_attachments(analysis, sentence, parents).values())


def settled_attachments(analysis: Analysis, sentence: Sentence) -> dict[int, Attachment]:
    """By word, the attachments that all the supported trees share.

    A lone unattached top is among them, since only the root can be its head.
    """
    supported = supported_parents(analysis).parents
    settled = {node: min(parents) for node, parents in supported.items() if len(parents) == 1}
    return _attachments(analysis, sentence, settled)


def _attachments(
    analysis: Analysis, sentence: Sentence, parents: Mapping[Lexical, Lexical]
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


def _labels(analysis: Analysis, parents: Mapping[Lexical, Lexical]) -> dict[Lexical, Label]:
    """A part's label goes to the one of its nodes that hangs from the coordination's head."""
    labels: dict[Lexical, Label] = {}
    for whole in in_order(analysis.nodes):
        if not isinstance(whole, Coordination):
            continue
        head_words = set(words_of(whole.head))
        for part in in_order(whole.parts - {whole.head}):
            for node in Analysis.of([part]).lexicals:
                if head_words.intersection(parents.get(node, ROOT).words):
                    labels[node] = "CONJ" if part in whole.conjuncts else "COORD"
    return labels
