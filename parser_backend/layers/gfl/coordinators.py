"""A guess at which words coordinate some chosen nodes, for when a person does not say."""

import re
from collections.abc import Sequence

from parser_backend.layers.gfl.value import Analysis, Lexical, Node, in_order, words_of
from parser_backend.sentence import Sentence

_COORDINATOR = re.compile(
    "and|or|but|nor|yet|plus|n|and then|as well as|rather than|[&+/,;]"
    "|und|oder|aber|et|ou|mais|ni|y|e|o|pero|och|og|eller|и|или|но|και|ή|و|أو|和|或|と|や"
)
_CORRELATIVES = frozenset({"both", "either", "neither"})
_LONGEST_GUESSED = 3


def pick_coordinators(nodes: Sequence[Node], analysis: Analysis, sentence: Sentence) -> list[Node]:
    """Known coordinators among the nodes, else one between the last two, else a short word.

    >>> from parser_backend.layers.gfl.value import word
    >>> sentence = Sentence.from_forms("salt and pepper".split())
    >>> pick_coordinators([word(0), word(2)], Analysis(), sentence)
    [Lexical(words=(1,))]
    """

    def form(node: Node) -> str:
        return " ".join(sentence.words[number] for number in words_of(node)).casefold()

    if len(nodes) < 2:
        return []
    first, *inner, last = in_order(nodes)
    if known := [node for node in inner if _COORDINATOR.fullmatch(form(node))]:
        return [first, *known] if form(first) in _CORRELATIVES else known
    before = (first, *inner)[-1]
    taken = {part for node in analysis.nodes for part in node.parts} | set(nodes)
    gap = range(max(words_of(before), default=0) + 1, min(words_of(last), default=0))
    between = (n for n in map(analysis.lexical_at, gap) if n not in taken and form(n) != ",")
    if known := [node for node in between if _COORDINATOR.fullmatch(form(node))]:
        return [known[-1]]
    shortest_other = min(len(form(node)) for node in nodes if node != before)
    is_short = len(form(before)) <= min(_LONGEST_GUESSED, shortest_other - 1)
    return [before] if inner and isinstance(before, Lexical) and is_short else []
