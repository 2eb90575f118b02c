"""How alike two AMRs are. The sub-scores name nodes by their concepts, so they need no matching."""

from collections import Counter

from parser_backend.graph import ROOT
from parser_backend.layers.amr import ids, roles
from parser_backend.layers.amr.spelling import unquote
from parser_backend.layers.amr.triples import Triple, attributes, relations
from parser_backend.layers.amr.value import Amr, Constant, Instance
from parser_backend.layers.base import Claim, Tally
from parser_backend.scoring import PROVEN


def match(gold: Amr, predicted: Amr) -> dict[str, Tally]:
    from parser_backend.layers.amr.smatch import smatch  # SciPy is slow to import.

    found = smatch(gold, predicted)
    return {"smatch": found.tally, PROVEN: Tally(int(found.optimal), 1, 1)}


def claims(value: Amr) -> dict[str, list[Claim]]:
    concept = {variable: node.concept for variable, node in value.instances.items()}
    related = relations(value)
    heads = Counter(relation.target for relation in related)

    def spelled(relation: Triple) -> str:
        return f"{concept[relation.source]} {relation.role} {concept[relation.target]}"

    said = {
        "concepts": list(concept.values()),
        "roles": [spelled(relation) for relation in related if roles.is_core(relation.role)],
        "names": [
            f"{concept[entity]} {_name(value.instances[name])}"
            for entity, role, name in related
            if role == ":name"
        ],
        "negation": [concept[t.source] for t in attributes(value) if t[1:] == (":polarity", "-")],
        "reentrancies": [spelled(relation) for relation in related if heads[relation.target] > 1],
    }
    return {metric: [Claim((), text.lower()) for text in texts] for metric, texts in said.items()}


def correspondence(one: Amr, other: Amr) -> dict[str, str]:
    """Variables correspond as Smatch matches them, and constants by their variable and role."""
    from parser_backend.layers.amr.smatch import smatch

    variables = smatch(one, other, seconds=2).variables
    pairs = {ROOT: ROOT} | {ids.variable_id(a): ids.variable_id(b) for a, b in variables.items()}
    free = _constants(other)
    for same_text in (True, False):
        for node, (variable, role, text) in _constants(one).items():
            wanted = (variables.get(variable), role, text)[: 2 + same_text]
            alike = (n for n, theirs in free.items() if theirs[: len(wanted)] == wanted)
            if node not in pairs and (counterpart := next(alike, None)):
                pairs[node] = counterpart
                del free[counterpart]
    return pairs


def _name(name: Instance) -> str:
    parts = sorted(name.branches, key=lambda branch: roles.numbering(branch.role) or ("", 0))
    return " ".join(unquote(b.target.text) for b in parts if isinstance(b.target, Constant))


def _constants(value: Amr) -> dict[str, Triple]:
    return {
        names.node: Triple(site.head.variable, site.role, site.target.text)
        for site, names in zip(value.sites, ids.name_sites(value), strict=True)
        if site.head and isinstance(site.target, Constant)
    }
