"""How sure the model is of each cell of a UD analysis."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from parser_backend.decoding.arrays import Floats
from parser_backend.decoding.marginals import arc_marginals
from parser_backend.graph import ROOT, slot, word_id
from parser_backend.item import Guess
from parser_backend.layers.ud.prediction.morphology import Inventory
from parser_backend.layers.ud.value import BLANK, Row
from parser_backend.model import LabelScores
from parser_backend.model.guesses import Odds, guess, plausible


class Evidence(NamedTuple):
    """The scores that some rows were chosen from."""

    lemmas: Sequence[Odds]
    inventory: Inventory
    readings: Floats
    arcs: Floats
    relations: LabelScores


def guesses(evidence: Evidence, rows: Sequence[Row], fixed: Sequence[Row]) -> dict[str, Guess]:
    """By slot, for each cell that the model filled."""
    nodes = [ROOT, *map(word_id, range(len(rows)))]
    readings = np.exp(evidence.readings)
    odds = {name: plausible(readings, each) for name, each in evidence.inventory.columns.items()}
    odds["lemma"] = list(evidence.lemmas)
    odds["deprel"] = plausible(np.exp(evidence.relations.scores), evidence.relations.labels)
    heads = plausible(arc_marginals(evidence.arcs, single_root=True), nodes)
    found = {}
    for word, (node, row, said) in enumerate(zip(nodes[1:], rows, fixed, strict=True)):
        if said.head is None:
            found[slot(node, "head")] = guess(heads[word], nodes[row.head or 0])
        for column, column_odds in odds.items():
            if getattr(said, column) == BLANK and getattr(row, column) != BLANK:
                found[slot(node, column)] = guess(column_odds[word], getattr(row, column))
    return found
