"""What a gesture names: nodes, words and arcs, and the roles and concepts that a person typed."""

import re

from parser_backend.graph import word_number
from parser_backend.layers.amr import roles
from parser_backend.layers.amr.editing.draft import Arc, Draft, Vertex
from parser_backend.layers.amr.spelling import MODES, STRING, SYMBOL, is_literal, is_number, quote
from parser_backend.layers.amr.value import Words
from parser_backend.layers.base import Edit
from parser_backend.problem import InputError
from parser_backend.sentence import Sentence


def nodes_of(draft: Draft, edit: Edit, count: int) -> list[Vertex]:
    if len(edit.nodes) < count:
        raise InputError(f"`{edit.action}` needs {'a node' if count == 1 else 'two nodes'}")
    return [draft.find(node) for node in edit.nodes[:count]]


def words_of(edit: Edit, sentence: Sentence) -> Words:
    """The words that follow the first node."""
    words = set()
    for node in edit.nodes[1:]:
        if (word := word_number(node)) is None or word >= len(sentence.words):
            raise InputError(f"the sentence has no word `{node}`")
        words.add(word)
    return tuple(sorted(words))


def arc_of(draft: Draft, edit: Edit, role: str) -> tuple[Vertex, Arc]:
    """The head, and its arc to the dependent. Without a role, the first such arc."""
    head, dependent = nodes_of(draft, edit, 2)
    for arc in head.arcs:
        if arc.target is dependent and role in ("", arc.role, arc.role[1:]):
            return head, arc
    edge = f"`{role}`" if role else "edge"
    raise InputError(f"there is no {edge} from `{head.label}` to `{dependent.label}`")


def instance(node: Vertex) -> Vertex:
    if not node.variable:
        raise InputError(f"`{node.label}` is a constant, and this needs a concept")
    return node


def role_for(head: Vertex, typed: str) -> str:
    """The role as AMR spells it. A bare `:op` or `:snt` gets the next number."""
    role = roles.respell(typed)
    if role in (":op", ":snt"):
        return roles.next_in_series(role, [arc.role for arc in head.arcs])
    if role == ":":
        raise InputError("choose a role, such as `:ARG0` or `:mod`")
    if not re.fullmatch(SYMBOL, role[1:]):
        raise InputError(f"`{typed}` cannot be a role, which is one word, such as `:ARG0`")
    return role if roles.is_standard(roles.base_of(role)) else f":{typed.strip().lstrip(':')}"


def concept_for(typed: str) -> str:
    """
    >>> concept_for(" ice cream")
    'ice-cream'
    """
    if not (concept := "-".join(typed.split())):
        raise InputError("choose a concept, such as `boy` or `want-01`")
    if is_literal(concept):
        raise InputError(f"`{typed}` is a constant, which can only be added under a concept")
    if not re.fullmatch(SYMBOL, concept) or concept.startswith("#"):
        raise InputError(f"`{typed}` cannot be a concept: put it in quotes to make it a constant")
    return concept


def is_constant(typed: str, head: Vertex, role: str) -> bool:
    is_part_of_name = head.label == "name" and roles.numbering(role) is not None
    is_mode = role == ":mode" and typed in MODES
    return is_literal(typed) or is_mode or is_part_of_name or role == ":wiki"


def constant_for(typed: str) -> str:
    """
    >>> [constant_for(typed) for typed in ("-", "6", "imperative", "Oslo", '"a b"')]
    ['-', '6', 'imperative', '"Oslo"', '"a b"']
    """
    if not typed:
        raise InputError("a constant cannot be empty")
    is_bare = typed in ("-", "+", *MODES) or is_number(typed)
    return typed if is_bare or re.fullmatch(STRING, typed) else quote(typed.strip('"'))
