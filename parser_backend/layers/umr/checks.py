"""Checks of one sentence's UMR. What needs the other sentences is in `document`."""

from collections.abc import Iterator
from dataclasses import replace
from difflib import get_close_matches

from parser_backend.layers.amr import checks, roles
from parser_backend.layers.amr.value import Constant, name_sites
from parser_backend.layers.base import Conventions, LabelSet
from parser_backend.layers.umr.notation import link_id
from parser_backend.layers.umr.value import DOCUMENT_NAME, Link, Umr
from parser_backend.layers.umr.vocabulary import (
    ATTRIBUTES,
    CONSTANTS,
    RELATIONS,
    RENAMED_ROLES,
    ROLES,
)
from parser_backend.problem import Problem
from parser_backend.sentence import Sentence


def check(value: Umr, sentence: Sentence, conventions: Conventions) -> Iterator[Problem]:
    known = conventions.label_sets.get(roles.ROLE, LabelSet(frozenset(ROLES)))
    with_roles = replace(conventions, label_sets={roles.ROLE: known})
    for problem in checks.check(value.graph, sentence, with_roles):
        yield replace(problem, message=problem.message.replace("an AMR role", "a UMR role"))
    yield from _check_graph(value, known)
    for link in value.links:
        yield from _check_link(link, value)


def _check_graph(value: Umr, known: LabelSet) -> Iterator[Problem]:
    for named in map(checks.NamedSite, value.graph.sites, name_sites(value.graph)):
        role, target = named.site.role, named.site.target
        base = roles.base_of(role)
        if base in RENAMED_ROLES and base not in known.labels and not known.closed:
            yield named.on_role(f"UMR calls `{base}` `{RENAMED_ROLES[base]}`", RENAMED_ROLES[base])
        if not isinstance(target, Constant):
            continue
        if role in ATTRIBUTES and target.text not in ATTRIBUTES[role]:
            close = get_close_matches(target.text, ATTRIBUTES[role])
            yield named.on_target(f"`{target.text}` is not one of UMR's values of `{role}`", *close)
        elif DOCUMENT_NAME.fullmatch(target.text):
            yield named.on_target(f"the variable `{target.text}` is never declared")


def _check_link(link: Link, value: Umr) -> Iterator[Problem]:
    nodes = (link_id(link),)
    if link.relation not in RELATIONS[link.kind]:
        close = tuple(get_close_matches(link.relation.lower(), RELATIONS[link.kind]))
        message = f"`{link.relation}` is not one of UMR's `:{link.kind}` relations"
        yield Problem("warning", message, nodes=nodes, fixes=close)
    if link.source == link.target:
        yield Problem("warning", f"`{link.source}` is linked to itself", nodes=nodes)
    for end in dict.fromkeys(link.ends):
        is_known = end in value.graph.instances or end in CONSTANTS[link.kind]
        if not is_known and not DOCUMENT_NAME.fullmatch(end):
            message = f"`{end}` is no variable of this sentence, and does not name another's"
            yield Problem("warning", message, nodes=nodes, feature=end)
