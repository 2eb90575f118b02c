"""Nodes that no word spells, and the neighbour whose word says them too.

`teacher` says a `person` as well as `teach-01`, and `unkind` a `-` as well as `kind-01`.
"""

from collections.abc import Iterator

from parser_backend.layers.amr.aligning.concepts import ConceptGraph, stem
from parser_backend.layers.amr.aligning.cues import NEGATIVE_PREFIXES

_SAID_WITH = {
    "have-degree-91": (":ARG3", ":ARG2"),
    "have-quant-91": (":ARG3", ":ARG2"),
    "have-org-role-91": (":ARG2", ":ARG3"),
    "have-rel-role-91": (":ARG2", ":ARG3"),
    "rate-entity-91": (":ARG2", ":ARG3", ":ARG4"),
    "ordinal-entity": (":value",),
    "percentage-entity": (":value",),
    "string-entity": (":value",),
    "url-entity": (":value",),
    "date-entity": (":weekday", ":dayperiod", ":season", ":time", ":year", ":month", ":day"),
    "describe-01": (":ARG0",),
    "cite-01": (":ARG2",),
    "relative-position": (":direction", ":quant"),
}
_QUANTITY_ROLES = (":unit", ":scale", ":quant")
_NOMINALS = {"person", "thing", "government-organization", "molecular-physical-entity"}
_DEGREE_ENDINGS = {"more": "er", "most": "est"}


def usual_hosts(graph: ConceptGraph, node: int) -> Iterator[int]:
    """The neighbours that AMR's conventions put into one word with this node, likeliest first."""
    label = graph.nodes[node].label
    children = {role: target for _, role, target in graph.outgoing(node)}
    roles = _QUANTITY_ROLES if label.endswith("-quantity") else _SAID_WITH.get(label, ())
    yield from (children[role] for role in (":name", *roles) if role in children)
    if label == "cause-01":
        yield from (end for end in children.values() if graph.nodes[end].label == "amr-unknown")
    if label in _NOMINALS:
        # What a nominal is named after is written inside it, and so comes after it.
        predicates = [source for source, role, _ in graph.incoming(node) if role.startswith(":ARG")]
        yield from sorted(source for source in predicates if source > node)
    for source, role, _ in graph.incoming(node):
        commanded = label in ("you", "we") and ":mode" in graph.constants(source)
        if role == ":mode" or commanded:
            yield source


def affix_hosts(graph: ConceptGraph, node: int, keys: dict[int, str]) -> Iterator[int]:
    """The neighbours whose word, given in `keys`, has an affix or a part that says this node."""
    label = graph.nodes[node].label
    near = graph.neighbours(node)
    if label == "ever":
        near += [each for host in near for each in graph.constants(host).values()]
    if label in ("-", *_DEGREE_ENDINGS):
        near += [beyond for each in near if each not in keys for beyond in graph.neighbours(each)]
    for host in near:
        if host in keys and _has_affix(keys[host], stem(graph.nodes[host].label), label):
            yield host


def _has_affix(key: str, concept: str, label: str) -> bool:
    if key == concept:
        return False
    if label == "-":
        prefixed = key.startswith(NEGATIVE_PREFIXES) and not concept.startswith(key[:3])
        return prefixed or key.endswith(("less", "lessly", "n't")) or key in ("cannot", "never")
    if len(label) > 3 and stem(label) in key:
        return True
    if label == "possible-01":
        return key.endswith(("able", "ible", "ably", "ibly"))
    return label in _DEGREE_ENDINGS and (
        key.endswith(_DEGREE_ENDINGS[label]) or key in ("worse", "worst")
    )
