"""Gestures that move, add, change and remove edges."""

from parser_backend.graph import ROOT
from parser_backend.layers.amr import roles
from parser_backend.layers.amr.editing import operands
from parser_backend.layers.amr.editing.draft import Arc, Draft, Vertex
from parser_backend.layers.base import Edit
from parser_backend.problem import InputError
from parser_backend.sentence import Sentence


def attach(draft: Draft, edit: Edit, sentence: Sentence) -> None:
    """If the head lies below the dependent, it first moves up into the dependent's place."""
    if edit.nodes[1:2] == (ROOT,):
        set_top(draft, edit, sentence)
        return
    dependent, head = _two_nodes(draft, edit)
    old, above_head = draft.declaration(dependent), draft.ancestry(head)
    is_below = any(node is dependent for node, _ in above_head)
    if edit.value or not (old or is_below):
        role = operands.role_for(head, edit.value)
    else:
        role = old[1].role if old else roles.invert(above_head[0][1].role)
    if is_below:
        parent, arc = above_head[0]
        parent.arcs.remove(arc)
        _substitute(draft, dependent, head)
    elif old and old[0] is head:
        old[1].role = role
        return
    elif old:
        old[0].arcs.remove(old[1])
    elif dependent is draft.roots[0]:
        loose = above_head[-1][0] if above_head else head
        draft.roots = [loose, *(root for root in draft.roots[1:] if root is not loose)]
    else:
        draft.roots.remove(dependent)
    # A re-entrancy that says the same would now be a repetition.
    head.arcs = [arc for arc in head.arcs if arc.target is not dependent or arc.role != role]
    head.arcs.append(Arc(role, dependent))


def share(draft: Draft, edit: Edit, sentence: Sentence) -> None:
    dependent, head = _two_nodes(draft, edit)
    role = operands.role_for(head, edit.value)
    if any(arc.target is operands.instance(dependent) and arc.role == role for arc in head.arcs):
        raise InputError(f"`{dependent.label}` is already the `{role}` of `{head.label}`")
    if dependent in draft.roots[1:] and all(n is not dependent for n, _ in draft.ancestry(head)):
        attach(draft, edit, sentence)
    else:
        head.arcs.append(Arc(role, operands.instance(dependent), declares=False))


def relabel(draft: Draft, edit: Edit, _sentence: Sentence) -> None:
    head, arc = operands.arc_of(draft, edit, edit.key)
    arc.role = operands.role_for(head, edit.value)


def invert(draft: Draft, edit: Edit, _sentence: Sentence) -> None:
    _, arc = operands.arc_of(draft, edit, edit.value)
    if not roles.is_inverse(arc.role):
        operands.instance(arc.target)
    arc.role = roles.invert(arc.role)


def remove_edge(draft: Draft, edit: Edit, _sentence: Sentence) -> None:
    head, arc = operands.arc_of(draft, edit, edit.value)
    head.arcs.remove(arc)
    if arc.declares and arc.target.variable:
        draft.rehouse(arc.target)


def set_top(draft: Draft, edit: Edit, _sentence: Sentence) -> None:
    node = operands.instance(*operands.nodes_of(draft, edit, 1))
    draft.lift(node)
    draft.roots.sort(key=lambda root: root is not node)


def _two_nodes(draft: Draft, edit: Edit) -> tuple[Vertex, Vertex]:
    dependent, head = operands.nodes_of(draft, edit, 2)
    if dependent is head:
        raise InputError(f"`{head.label}` cannot be attached to itself")
    return dependent, operands.instance(head)


def _substitute(draft: Draft, old: Vertex, new: Vertex) -> None:
    if declaration := draft.declaration(old):
        declaration[1].target = new
    else:
        draft.roots[draft.roots.index(old)] = new
