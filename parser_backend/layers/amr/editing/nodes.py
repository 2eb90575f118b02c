"""Gestures that add, change and remove nodes."""

from collections.abc import Iterable

from parser_backend.graph import ROOT
from parser_backend.layers.amr import notation
from parser_backend.layers.amr.editing import operands
from parser_backend.layers.amr.editing.draft import Arc, Draft, Vertex, reach
from parser_backend.layers.amr.ids import CONCEPT
from parser_backend.layers.amr.spelling import unquote
from parser_backend.layers.amr.value import Words
from parser_backend.layers.base import Edit
from parser_backend.problem import InputError
from parser_backend.sentence import Sentence


def add(draft: Draft, edit: Edit, sentence: Sentence) -> None:
    typed, words = edit.value.strip(), operands.words_of(edit, sentence)
    known = set(draft.nodes())
    if not draft.roots or edit.nodes[:1] == (ROOT,):
        _add_top(draft, _new_instance(draft, typed), edit.key)
    else:
        head = operands.instance(*operands.nodes_of(draft, edit, 1))
        role = operands.role_for(head, edit.key)
        is_constant = not typed.startswith("(") and operands.is_constant(typed, head, role)
        new = Vertex(operands.constant_for(typed)) if is_constant else _new_instance(draft, typed)
        head.arcs.append(Arc(role, new))
    _anchor(set(draft.nodes()) - known, words, sentence)


def add_loose(draft: Draft, edit: Edit, sentence: Sentence) -> None:
    words = operands.words_of(edit._replace(nodes=(ROOT, *edit.nodes)), sentence)
    draft.roots.append(_new_instance(draft, edit.value.strip()))
    _anchor(reach(draft.roots[-1:]), words, sentence)


def set_concept(draft: Draft, edit: Edit, _sentence: Sentence) -> None:
    (node,) = operands.nodes_of(draft, edit, 1)
    if edit.key not in ("", CONCEPT):
        raise InputError(f"a node has a `{CONCEPT}`, but no `{edit.key}`")
    spell = operands.concept_for if node.variable else operands.constant_for
    node.label = spell(edit.value.strip())


def delete(draft: Draft, edit: Edit, _sentence: Sentence) -> None:
    """The top goes alone, since all the rest is under it."""
    (node,) = operands.nodes_of(draft, edit, 1)
    if node is draft.roots[0]:
        draft.keep_only([other for other in draft.nodes() if other.variable and other is not node])
    for head, arc in draft.arcs_to(node):
        head.arcs.remove(arc)
    draft.roots = [root for root in draft.roots if root is not node]


def negate(draft: Draft, edit: Edit, _sentence: Sentence) -> None:
    node = operands.instance(*operands.nodes_of(draft, edit, 1))
    others = [arc for arc in node.arcs if (arc.role, arc.target.label) != (":polarity", "-")]
    node.arcs = [Arc(":polarity", Vertex("-")), *others] if others == node.arcs else others


def align(draft: Draft, edit: Edit, sentence: Sentence) -> None:
    """If the node has all these words it loses them, and otherwise it gains them."""
    (node,), words = operands.nodes_of(draft, edit, 1), set(operands.words_of(edit, sentence))
    if not words:
        raise InputError("choose the words to align the node to")
    mentions = [arc for _, arc in draft.arcs_to(node)]
    if missing := words.difference(node.words, *(arc.mention_words for arc in mentions)):
        node.words = tuple(sorted({*node.words, *missing}))
        return
    node.words = tuple(word for word in node.words if word not in words)
    for arc in mentions:
        arc.mention_words = tuple(word for word in arc.mention_words if word not in words)


def _anchor(new: Iterable[Vertex], words: Words, sentence: Sentence) -> None:
    """A constant takes just the word that spells it, if there is one."""
    for node in new:
        spelled = tuple(word for word in words if sentence.words[word] == unquote(node.label))
        node.words = spelled if spelled and not node.variable else words


def _new_instance(draft: Draft, typed: str) -> Vertex:
    if not typed.startswith("("):
        return draft.create(operands.concept_for(typed))
    reading = notation.read(typed)
    if (fragment := reading.value) is None:
        raise InputError(f"the fragment cannot be read: {reading.problems[0].message}")
    if len(fragment.trees) > 1:
        raise InputError("a fragment is one graph, within one pair of brackets")
    return draft.adopt(fragment.unaligned())[0]


def _add_top(draft: Draft, new: Vertex, role: str) -> None:
    """The old top, if there is one, goes under the new."""
    if draft.roots:
        new.arcs.append(Arc(operands.role_for(new, role), draft.roots[0]))
    draft.roots[:1] = [new]
