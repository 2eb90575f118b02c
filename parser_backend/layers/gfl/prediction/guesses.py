"""How sure the model is of each part of a FUDG analysis."""

from collections.abc import Collection

import numpy as np

from parser_backend import graph
from parser_backend.graph import slot, word_id
from parser_backend.item import Guess
from parser_backend.layers.gfl.mending import KEPT, LEFT_OUT, SELECTED
from parser_backend.layers.gfl.picture import to_graph
from parser_backend.layers.gfl.prediction.decoder import Decoder
from parser_backend.layers.gfl.value import Analysis, Lexical
from parser_backend.model.guesses import guess, plausible
from parser_backend.sentence import Sentence


def guesses(
    decoder: Decoder, value: Analysis, sentence: Sentence, attached: Collection[Lexical]
) -> dict[str, Guess]:
    """By slot: `selected` for each open word, and `head` and `words` for the model's nodes."""
    found = {}
    kept = {number for node in value.lexicals for number in node.words}
    for number, left_out in enumerate(decoder.left_out.tolist()):
        if number not in decoder.mentioned:
            odds = {KEPT: 1 - left_out, LEFT_OUT: left_out}
            chosen = KEPT if number in kept else LEFT_OUT
            found[slot(word_id(number), SELECTED)] = guess(odds, chosen)
    if not decoder.nodes:
        return found
    decisions = to_graph(value, sentence).decisions()
    # A candidate parent is named as a lexical node, even if it heads a coordination.
    name_of = {number: word_id(node.words[0]) for node in value.lexicals for number in node.words}
    names = [graph.ROOT, *(name_of[node.words[0]] for node in decoder.nodes)]
    marginals = plausible(decoder.marginals(), names)
    parent_odds = {node.words[0]: odds for node, odds in zip(decoder.nodes, marginals, strict=True)}
    parent_of = {
        node.words[0]: name_of[parent.words[0]] if parent.words else graph.ROOT
        for node, parent in decoder.parents.items()
    }
    labels, label_scores = decoder.labels
    for node in value.lexicals:
        name = word_id(node.words[0])
        decoded = [number for number in node.words if number in parent_of]
        top = next(number for number in decoded if parent_of[number] != name)
        if node not in attached:
            odds, chosen = dict(parent_odds[top]), decisions[slot(name, "head")]
            odds[chosen] = odds.pop(parent_of[top], 0.0)
            found[slot(name, "head")] = guess(odds, chosen)
        if joined := [number for number in decoded if number != top]:
            joins = np.exp(label_scores[joined, labels.index("MWE")])
            joins *= [parent_odds[number].get(name, 0.0) for number in joined]
            words = decisions[slot(name, "words")]
            found[slot(name, "words")] = guess({words: float(joins.prod())}, words)
    return found
