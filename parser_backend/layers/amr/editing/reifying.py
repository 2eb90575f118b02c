"""A role turned into a concept that can be modified, and back."""

from typing import NamedTuple

from parser_backend.layers.amr import roles
from parser_backend.layers.amr.editing import operands
from parser_backend.layers.amr.editing.draft import Arc, Draft, Vertex
from parser_backend.layers.base import Edit
from parser_backend.problem import InputError
from parser_backend.sentence import Sentence


class _Argument(NamedTuple):
    """A neighbour of a reification. `role` is as seen from there, and `holder` has the arc."""

    role: str
    node: Vertex
    holder: Vertex
    arc: Arc


def reify(draft: Draft, edit: Edit, _sentence: Sentence) -> None:
    head, arc = operands.arc_of(draft, edit, edit.value)
    role, is_reversed = roles.orient(arc.role)
    found = next((known for known in roles.REIFICATIONS if known.role == role), None)
    if not found:
        raise InputError(f"`{arc.role}` has no reification")
    ends = found.head_role, found.dependent_role
    node = draft.create(found.concept)
    node.words = arc.role_words
    node.arcs.append(Arc(ends[not is_reversed], arc.target, arc.declares, (), arc.mention_words))
    head.arcs[head.arcs.index(arc)] = Arc(roles.invert(ends[is_reversed]), node)


def dereify(draft: Draft, edit: Edit, _sentence: Sentence) -> None:
    (node,) = operands.nodes_of(draft, edit, 1)
    role, head, dependent = _relation(draft, node)
    is_written_backwards = dependent.holder is not node and dependent.arc.declares
    if is_written_backwards or not head.node.variable:
        role, head, dependent = roles.invert(role), dependent, head
    declares = dependent.holder is node and dependent.arc.declares
    words = dependent.arc.mention_words if dependent.holder is node else ()
    arc = Arc(role, dependent.node, declares, node.words, words)
    operands.instance(head.node)
    if head.holder is node:
        head.node.arcs.append(arc)
    else:
        head.node.arcs[head.node.arcs.index(head.arc)] = arc
    dependent.holder.arcs.remove(dependent.arc)
    if node in draft.roots:
        _replace_root(draft, node, head, dependent)


def _replace_root(draft: Draft, node: Vertex, head: _Argument, dependent: _Argument) -> None:
    """A node that the reification declared takes its place."""
    heirs = [end.node for end in (head, dependent) if end.holder is node and end.arc.declares]
    place = draft.roots.index(node)
    draft.roots[place : place + 1] = [heir for heir in heirs if heir.variable][:1]
    for _, arc in draft.arcs_to(heirs[0]) if heirs and heirs[0].variable else ():
        arc.declares = False


def _relation(draft: Draft, node: Vertex) -> tuple[str, _Argument, _Argument]:
    """The role that a node stands for, with that role's head and dependent."""
    candidates = [known for known in roles.REIFICATIONS if known.concept == node.label]
    if not candidates or not node.variable:
        raise InputError(f"`{node.label}` is not the reification of a role")
    arguments = [_Argument(arc.role, arc.target, node, arc) for arc in node.arcs]
    arguments += [_Argument(roles.invert(a.role), h, h, a) for h, a in draft.arcs_to(node)]
    by_role = {argument.role: argument for argument in arguments if argument.node is not node}
    for role, _, head_role, dependent_role in candidates:
        if len(arguments) == 2 and by_role.keys() == {head_role, dependent_role}:
            return role, by_role[head_role], by_role[dependent_role]
    role, _, head_role, dependent_role = candidates[0]
    raise InputError(
        f"`{node.label}` becomes `{role}` only if it has `{head_role}`, `{dependent_role}`"
        " and no other edge"
    )
