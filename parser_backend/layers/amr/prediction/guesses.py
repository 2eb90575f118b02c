"""How sure the model is of each concept, role and head that it chose."""

from parser_backend.graph import ROOT, slot
from parser_backend.item import Guess
from parser_backend.layers.amr.ids import CONCEPT, name_sites, variable_id
from parser_backend.layers.amr.prediction.layout import Arm, Layout
from parser_backend.layers.amr.prediction.sketch import Concept
from parser_backend.layers.amr.value import Instance
from parser_backend.model.guesses import Odds, guess


def guesses(layout: Layout) -> dict[str, Guess]:
    """By slot, for all that was not written before."""
    value, found = layout.value, {}
    concepts = {variable: concept for concept, variable in layout.variables.items()}
    for site, names in zip(value.sites, name_sites(value), strict=True):
        if not site.head:
            if not layout.top.written:
                found[slot(names.node, CONCEPT)] = guess(layout.top.odds, layout.top.label)
                found[names.head_slot] = guess(_head_odds(layout, layout.top), ROOT)
            continue
        head = concepts[site.head.variable]
        # Added branches come last, so they are counted from the end.
        from_end = site.path[-1] - len(site.head.branches)
        if -from_end > len(layout.arms[head]):
            continue
        arm = layout.arms[head][from_end]
        head_id = variable_id(site.head.variable)
        others = _head_odds(layout, arm.end) if isinstance(site.target, Instance) else {}
        found[names.head_slot] = guess(others | {head_id: _likelihood(arm)}, head_id)
        found[names.role_slot] = guess({arm.turned(r): p for r, p in arm.link.odds}, site.role)
        if arm.declares and not arm.end.written:
            found[slot(names.node, CONCEPT)] = guess(arm.end.odds, arm.end.label)
    return found


def _likelihood(arm: Arm) -> float:
    """That there is a relation this way round, whatever its role."""
    return min(1.0, sum(probability for _, probability in arm.link.odds))


def _head_odds(layout: Layout, concept: Concept) -> Odds:
    return {
        ROOT if parent is concept else variable_id(layout.variables[parent]): probability
        for parent, probability in concept.parents.items()
        if parent in layout.variables
    }
