"""Checks of an AMR. Most give warnings, since published corpora break them."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from difflib import get_close_matches
from typing import NamedTuple

from parser_backend.graph import has_cycle
from parser_backend.layers.amr import roles
from parser_backend.layers.amr.scoring import UNDECIDED
from parser_backend.layers.amr.value import (
    CONCEPT,
    Amr,
    Constant,
    Instance,
    Names,
    Reference,
    Site,
    Triple,
    is_roleset,
    lemma_of,
    looks_like_variable,
    name_sites,
    relation_at,
    relations,
    variable_id,
)
from parser_backend.layers.base import Conventions, LabelSet
from parser_backend.lexicons.base import Lexicon
from parser_backend.problem import Problem
from parser_backend.sentence import Sentence

MOST_FIXES = 4


class NamedSite(NamedTuple):
    """A site, with the names by which a problem points to it."""

    site: Site
    names: Names

    def on_target(self, message: str, *fixes: str) -> Problem:
        feature = CONCEPT if isinstance(self.site.target, Instance) else None
        return Problem("warning", message, None, (self.names.node,), feature, fixes[:MOST_FIXES])

    def on_role(self, message: str, *fixes: str) -> Problem:
        """Make a problem that points to the role.

        `fixes` are uninverted, and are turned the way that the role is written.
        """
        turned = [f"{fix}-of" if roles.is_inverse(self.site.role) else fix for fix in fixes]
        nodes, feature = (self.names.node,), self.names.role_feature
        return Problem("warning", message, None, nodes, feature, tuple(turned[:MOST_FIXES]))


def check(value: Amr, sentence: Sentence, conventions: Conventions) -> Iterator[Problem]:
    named_sites = list(map(NamedSite, value.sites, name_sites(value)))
    for tree in value.trees[1:]:
        message = f"`{tree.concept}` is not connected to the top: attach it, or delete it"
        yield Problem("error", message, nodes=(variable_id(tree.variable),))
    known = conventions.label_sets.get(roles.ROLE, LabelSet(frozenset()))
    for named in named_sites:
        yield from _check_role(named, known)
        yield from _check_constant(named, value)
        yield from _check_words(named, sentence)
        yield from _check_decided(named, sentence)
    yield from _check_cycles(named_sites, value)
    propbank = conventions.lexicons.get("propbank") if conventions.may_be_english else None
    held = _roles_by_variable(named_sites)
    for named in named_sites:
        if isinstance(node := named.site.target, Instance):
            yield from _check_repeats(node, held[node.variable])
            yield from _check_numbering(node, held[node.variable])
            if propbank and propbank.complete and is_roleset(node.concept):
                yield from _check_roleset(named, node, held[node.variable], propbank)


def _roles_by_variable(
    named_sites: Sequence[NamedSite],
) -> dict[str, list[tuple[Triple, NamedSite]]]:
    """Group roles by their source variable, including those that are written inverted."""
    held = defaultdict(list)
    for named in named_sites:
        _, target, head, role, _ = named.site
        if head and isinstance(target, Constant):
            held[head.variable].append((Triple(head.variable, role, target.text), named))
        elif relation := relation_at(named.site):
            held[relation.source].append((relation, named))
    return held


def _check_role(named: NamedSite, known: LabelSet) -> Iterator[Problem]:
    role = roles.base_of(named.site.role)
    if not role or role in known.labels or not roles.is_listable(role):
        return
    if known.closed or not roles.is_standard(role):
        choices = known.labels if known.closed else {*known.labels, *roles.MEANINGS}
        tidied = roles.respell(role)
        close = [tidied] if not roles.is_listable(tidied) else get_close_matches(tidied, choices)
        kind = "one of this corpus's roles" if known.closed else "an AMR role"
        yield named.on_role(f"`{role}` is not {kind}", *close)


def _check_constant(named: NamedSite, value: Amr) -> Iterator[Problem]:
    if not isinstance(constant := named.site.target, Constant):
        return
    if looks_like_variable(constant.text):
        close = sorted(v for v in value.instances if v[0] == constant.text[0])
        yield named.on_target(f"the variable `{constant.text}` is never declared", *close)
    elif roles.is_inverse(role := named.site.role):
        yield named.on_role(f"`{role}` is inverted, but a constant cannot have roles of its own")


def _check_words(named: NamedSite, sentence: Sentence) -> Iterator[Problem]:
    last, count = (
        max(named.site.target.words + named.site.role_words, default=0),
        len(sentence.words),
    )
    if 0 < count <= last:
        yield named.on_target(f"`~e.{last}` is past the last word, which is `~e.{count - 1}`")


def _check_decided(named: NamedSite, sentence: Sentence) -> Iterator[Problem]:
    """Report the placeholder concept left by adjudication, unless the sentence has that word."""
    node = named.site.target
    is_open = isinstance(node, Instance) and node.concept == UNDECIDED
    if is_open and UNDECIDED not in sentence.text.lower():
        yield replace(
            named.on_target("this concept is still undecided: choose one"), severity="error"
        )


def _check_cycles(named_sites: Sequence[NamedSite], value: Amr) -> Iterator[Problem]:
    """Report each cycle at its first re-entrancy."""
    closers = [
        (s, relation_at(s.site)) for s in named_sites if isinstance(s.site.target, Reference)
    ]
    edges = [(r.source, r.target) for r in relations(value)] if closers else []
    if not has_cycle(edges):
        return
    import networkx as nx

    graph: nx.DiGraph[str] = nx.DiGraph(edges)
    for component in nx.strongly_connected_components(graph):
        for named, relation in closers:
            if relation and {relation.source, relation.target} <= component:
                path = nx.shortest_path(graph, relation.target, relation.source)
                cycle = " → ".join(f"`{variable}`" for variable in [relation.source, *path])
                yield named.on_role(f"this role closes a cycle: {cycle}")
                break


def _check_repeats(node: Instance, held: Sequence[tuple[Triple, NamedSite]]) -> Iterator[Problem]:
    seen: defaultdict[str, set[str]] = defaultdict(set)
    for (_, role, target), named in held:
        if target in seen[role]:
            yield named.on_role(f"`{node.concept}` has `{role} {target}` twice")
        elif seen[role] and not roles.is_listable(role):
            numbered = roles.numbering(role)
            fixes = (
                [roles.next_in_series(numbered[0], [t.role for t, _ in held])] if numbered else []
            )
            yield named.on_role(f"`{node.concept}` already has an `{role}`", *fixes)
        seen[role].add(target)


def _check_numbering(node: Instance, held: Sequence[tuple[Triple, NamedSite]]) -> Iterator[Problem]:
    taken = {triple.role for triple, _ in held}
    if node.concept in ("and", "or") and [*filter(roles.numbering, taken)] == [":op2"]:
        return  # What follows an opening `And` is its second operand.
    for (_, role, _), named in held:
        series, number = roles.numbering(role) or ("", 1)
        if number > 1 and f"{series}{number - 1}" not in taken:
            message = f"the numbering has a gap: there is `{role}` but no `{series}{number - 1}`"
            yield named.on_role(message, roles.next_in_series(series, taken))


def _check_roleset(
    named: NamedSite, node: Instance, held: Collection[tuple[Triple, NamedSite]], propbank: Lexicon
) -> Iterator[Problem]:
    if not (roleset := propbank.entries.get(node.concept)):
        others = (entry.name for entry in propbank.evoked_by(lemma_of(node.concept)))
        yield named.on_target(f"PropBank has no roleset `{node.concept}`", *others)
        return
    defined = [f":{role.name}" for role in roleset.roles if roles.is_core(f":{role.name}")]
    free = [role for role in defined if all(role != triple.role for triple, _ in held)]
    for (_, role, _), argument in held:
        if roles.is_core(role) and role not in defined:
            yield argument.on_role(f"`{node.concept}` has no `{role}` in PropBank", *free)
