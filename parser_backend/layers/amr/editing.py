"""Edits of an AMR's nodes and edges, and carrying it over a change of tokens.

| Action | Nodes | Key | Value | Effect |
|---|---|---|---|---|
| `add` | head, any words | role | concept, constant or fragment | a new node on those words |
| `loose` | any words | | concept or fragment | a new node that the parser is to attach |
| `set` | node | `concept` | concept or constant | renames it |
| `attach` | dependent, head | | role, or the old one | moves it, with all that is under it |
| `share` | dependent, head | | role | a further edge, which makes it re-entrant |
| `relabel` | head, dependent | old role | new role | two arguments swap their numbers |
| `invert` | head, dependent | | role | `:ARG0` becomes `:ARG0-of`, and back |
| `reify` | head, dependent | | role | `:location` becomes `be-located-at-91` |
| `remove-edge` | head, dependent | | role | a node with no other edge comes loose |
| `merge` | node, node | | | the second takes the first's edges and words |
| `name` | named entity | | fragment | it takes the fragment's type and `:wiki` |
| `replace` | words | | concept or fragment | in place of their nodes, or else loose |
| `dereify` | node | | | the reverse of `reify` |
| `delete` | node | | | with all that only it leads to; but the top goes alone |
| `top` | node | | | inverts the roles above it, which keeps the meaning |
| `negate` | node | | | adds `:polarity -`, or removes it |
| `align` | node, words | | | it gains the words, or loses them if it has them all |
| `tidy` | | | | names the variables of `(want-01 :ARG0 (boy))`, closes brackets, and indents |

Nodes have the graph's ids: `var_b` for a variable, `const_b_quant` for a constant, `w3` for a word.
An edge's head and dependent are as written and drawn. Its role may be left out to mean the first
edge between them. A role may lack its colon, and a bare `op` or `snt` gets the next number.

With `root` as the head, `attach` is `top`, and `add` makes a new top: the old one, if there is one,
goes under it by the role. A fragment is a graph in brackets, whose variables are renamed to fit.
"""

import re
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from parser_backend.graph import ROOT, slot, word_number
from parser_backend.guidance import EditIntent
from parser_backend.layers.amr import notation, roles
from parser_backend.layers.amr.alignments import aligned
from parser_backend.layers.amr.draft import AmrDraft, DraftArc, DraftNode, reach
from parser_backend.layers.amr.formatting import indented, rewrite
from parser_backend.layers.amr.value import (
    CONCEPT,
    MODES,
    STRING,
    SYMBOL,
    Amr,
    Instance,
    Words,
    is_literal,
    is_number,
    quote,
    unquote,
)
from parser_backend.layers.base import Carried, Edit
from parser_backend.problem import InputError, unknown_name
from parser_backend.retokenising import Retokenisation
from parser_backend.sentence import Sentence

# Resolving an edit's nodes, words and arcs, and validating typed roles and concepts.


def _nodes_of(draft: AmrDraft, edit: Edit, count: int) -> list[DraftNode]:
    if len(edit.nodes) < count:
        raise InputError(f"`{edit.action}` needs {'a node' if count == 1 else 'two nodes'}")
    return [draft.find(node) for node in edit.nodes[:count]]


def _words_of(edit: Edit, sentence: Sentence) -> Words:
    """The words that follow the first node."""
    words = set()
    for node in edit.nodes[1:]:
        if (word := word_number(node)) is None or word >= len(sentence.words):
            raise InputError(f"the sentence has no word `{node}`")
        words.add(word)
    return tuple(sorted(words))


def _arc_of(draft: AmrDraft, edit: Edit, role: str) -> tuple[DraftNode, DraftArc]:
    """The head, and its arc to the dependent. Without a role, the first such arc."""
    head, dependent = _nodes_of(draft, edit, 2)
    for arc in head.arcs:
        if arc.target is dependent and role in ("", arc.role, arc.role[1:]):
            return head, arc
    edge = f"`{role}`" if role else "edge"
    raise InputError(f"there is no {edge} from `{head.label}` to `{dependent.label}`")


def _instance(node: DraftNode) -> DraftNode:
    if not node.variable:
        raise InputError(f"`{node.label}` is a constant, and this needs a concept")
    return node


def _role_for(head: DraftNode, typed: str) -> str:
    """The role as AMR spells it. A bare `:op` or `:snt` gets the next number."""
    role = roles.respell(typed)
    if role in (":op", ":snt"):
        return roles.next_in_series(role, [arc.role for arc in head.arcs])
    if role == ":":
        raise InputError("choose a role, such as `:ARG0` or `:mod`")
    if not re.fullmatch(SYMBOL, role[1:]):
        raise InputError(f"`{typed}` cannot be a role, which is one word, such as `:ARG0`")
    return role if roles.is_standard(roles.base_of(role)) else f":{typed.strip().lstrip(':')}"


def _concept_for(typed: str) -> str:
    """Validate a typed concept, and join its words with hyphens.

    >>> _concept_for(" ice cream")
    'ice-cream'
    """
    if not (concept := "-".join(typed.split())):
        raise InputError("choose a concept, such as `boy` or `want-01`")
    if is_literal(concept):
        raise InputError(f"`{typed}` is a constant, which can only be added under a concept")
    if not re.fullmatch(SYMBOL, concept) or concept.startswith("#"):
        raise InputError(f"`{typed}` cannot be a concept: put it in quotes to make it a constant")
    return concept


def _is_constant(typed: str, head: DraftNode, role: str) -> bool:
    is_part_of_name = head.label == "name" and roles.numbering(role) is not None
    is_mode = role == ":mode" and typed in MODES
    return is_literal(typed) or is_mode or is_part_of_name or role == ":wiki"


def _constant_for(typed: str) -> str:
    """Spell typed text as a constant, with quotes if it needs them.

    >>> [_constant_for(typed) for typed in ("-", "6", "imperative", "Oslo", '"a b"')]
    ['-', '6', 'imperative', '"Oslo"', '"a b"']
    """
    if not typed:
        raise InputError("a constant cannot be empty")
    is_bare = typed in ("-", "+", *MODES) or is_number(typed)
    return typed if is_bare or re.fullmatch(STRING, typed) else quote(typed.strip('"'))


# Edits that move, add, change and remove edges.


def _attach(draft: AmrDraft, edit: Edit, sentence: Sentence) -> None:
    """Move a node under a new head. A head that lies below it first takes its old place."""
    if edit.nodes[1:2] == (ROOT,):
        _set_top(draft, edit, sentence)
        return
    dependent, head = _two_nodes(draft, edit)
    old, above_head = draft.declaration(dependent), draft.ancestry(head)
    is_below = any(node is dependent for node, _ in above_head)
    if edit.value or not (old or is_below):
        role = _role_for(head, edit.value)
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
    head.arcs.append(DraftArc(role, dependent))


def _share(draft: AmrDraft, edit: Edit, sentence: Sentence) -> None:
    dependent, head = _two_nodes(draft, edit)
    role = _role_for(head, edit.value)
    if any(arc.target is _instance(dependent) and arc.role == role for arc in head.arcs):
        raise InputError(f"`{dependent.label}` is already the `{role}` of `{head.label}`")
    if dependent in draft.roots[1:] and all(n is not dependent for n, _ in draft.ancestry(head)):
        _attach(draft, edit, sentence)
    else:
        head.arcs.append(DraftArc(role, _instance(dependent), declares=False))


def _relabel(draft: AmrDraft, edit: Edit, _sentence: Sentence) -> None:
    head, arc = _arc_of(draft, edit, edit.key)
    role = _role_for(head, edit.value)
    holder = next((other for other in head.arcs if other.role == role), None)
    if holder and roles.is_core(role) and roles.is_core(arc.role):
        holder.role = arc.role
    arc.role = role


def _invert(draft: AmrDraft, edit: Edit, _sentence: Sentence) -> None:
    _, arc = _arc_of(draft, edit, edit.value)
    if not roles.is_inverse(arc.role):
        _instance(arc.target)
    arc.role = roles.invert(arc.role)


def _remove_edge(draft: AmrDraft, edit: Edit, _sentence: Sentence) -> None:
    head, arc = _arc_of(draft, edit, edit.value)
    head.arcs.remove(arc)
    if arc.declares and arc.target.variable:
        draft.reattach(arc.target)


def _set_top(draft: AmrDraft, edit: Edit, _sentence: Sentence) -> None:
    node = _instance(*_nodes_of(draft, edit, 1))
    draft.lift(node)
    draft.roots.sort(key=lambda root: root is not node)


def _two_nodes(draft: AmrDraft, edit: Edit) -> tuple[DraftNode, DraftNode]:
    dependent, head = _nodes_of(draft, edit, 2)
    if dependent is head:
        raise InputError(f"`{head.label}` cannot be attached to itself")
    return dependent, _instance(head)


def _substitute(draft: AmrDraft, old: DraftNode, new: DraftNode) -> None:
    if declaration := draft.declaration(old):
        declaration[1].target = new
    else:
        draft.roots[draft.roots.index(old)] = new


# Edits that add, change and remove nodes.


def _add(draft: AmrDraft, edit: Edit, sentence: Sentence) -> None:
    typed, words = edit.value.strip(), _words_of(edit, sentence)
    known = set(draft.nodes())
    if not draft.roots or edit.nodes[:1] == (ROOT,):
        _add_top(draft, _new_instance(draft, typed), edit.key)
    else:
        head = _instance(*_nodes_of(draft, edit, 1))
        role = _role_for(head, edit.key)
        is_constant = not typed.startswith("(") and _is_constant(typed, head, role)
        new = DraftNode(_constant_for(typed)) if is_constant else _new_instance(draft, typed)
        head.arcs.append(DraftArc(role, new))
    _anchor(set(draft.nodes()) - known, words, sentence)


def _add_loose(draft: AmrDraft, edit: Edit, sentence: Sentence) -> None:
    words = _words_of(edit._replace(nodes=(ROOT, *edit.nodes)), sentence)
    draft.roots.append(_new_instance(draft, edit.value.strip()))
    _anchor(reach(draft.roots[-1:]), words, sentence)


def _set_concept(draft: AmrDraft, edit: Edit, _sentence: Sentence) -> None:
    (node,) = _nodes_of(draft, edit, 1)
    if edit.key not in ("", CONCEPT):
        raise InputError(f"a node has a `{CONCEPT}`, but no `{edit.key}`")
    spell = _concept_for if node.variable else _constant_for
    node.label = spell(edit.value.strip())


def _delete(draft: AmrDraft, edit: Edit, _sentence: Sentence) -> None:
    """Delete a node with its subtree. The top is deleted alone, since all the rest is under it."""
    (node,) = _nodes_of(draft, edit, 1)
    if node is draft.roots[0]:
        draft.keep_only([other for other in draft.nodes() if other.variable and other is not node])
    for head, arc in draft.arcs_to(node):
        head.arcs.remove(arc)
    draft.roots = [root for root in draft.roots if root is not node]


def _negate(draft: AmrDraft, edit: Edit, _sentence: Sentence) -> None:
    node = _instance(*_nodes_of(draft, edit, 1))
    others = [arc for arc in node.arcs if (arc.role, arc.target.label) != (":polarity", "-")]
    node.arcs = [DraftArc(":polarity", DraftNode("-")), *others] if others == node.arcs else others


def _align(draft: AmrDraft, edit: Edit, sentence: Sentence) -> None:
    """Align a node to these words, or unalign them if it has them all."""
    (node,), words = _nodes_of(draft, edit, 1), set(_words_of(edit, sentence))
    if not words:
        raise InputError("choose the words to align the node to")
    mentions = [arc for _, arc in draft.arcs_to(node)]
    if missing := words.difference(node.words, *(arc.mention_words for arc in mentions)):
        node.words = tuple(sorted({*node.words, *missing}))
        return
    node.words = tuple(word for word in node.words if word not in words)
    for arc in mentions:
        arc.mention_words = tuple(word for word in arc.mention_words if word not in words)


def _merge(draft: AmrDraft, edit: Edit, _sentence: Sentence) -> None:
    gone, kept = map(_instance, _nodes_of(draft, edit, 2))
    if gone is kept:
        raise InputError(f"`{gone.label}` cannot be merged with itself")
    draft.merge(gone, kept)


def _set_type(draft: AmrDraft, edit: Edit, _sentence: Sentence) -> None:
    entity, new = _instance(*_nodes_of(draft, edit, 1)), _new_instance(draft, edit.value.strip())
    wiki = [arc for arc in new.arcs if arc.role == ":wiki"]
    entity.label = new.label
    entity.arcs = [*wiki, *(arc for arc in entity.arcs if arc.role != ":wiki")]


def _replace(draft: AmrDraft, edit: Edit, sentence: Sentence) -> None:
    """Put a fragment in place of the nodes of some words. It inherits their other edges."""
    words = _words_of(edit._replace(nodes=(ROOT, *edit.nodes)), sentence)
    new = _new_instance(draft, edit.value.strip())
    _anchor(reach([new]), words, sentence)
    # A name that reaches beyond the words goes too, or it would say them twice.
    old = [
        node
        for node in draft.nodes()
        if not set(words).isdisjoint(node.words)
        and (set(node.words) <= set(words) or node.child(":name"))
    ]
    for node in old:
        node.arcs = [arc for arc in node.arcs if arc.role not in (":name", ":wiki")]
    old = [node for node in draft.nodes() if node in old]
    heir, *others = sorted(old, key=lambda node: not node.variable) or [new]
    for other in others:
        if other.variable:
            other.words = ()
            draft.merge(other, heir)
        for head, arc in draft.arcs_to(other):
            head.arcs.remove(arc)
    if heir is new:
        draft.roots.append(new)
    else:
        heir.label, heir.words, heir.arcs = new.label, words, [*new.arcs, *heir.arcs]
        heir.variable = heir.variable or new.variable


def _anchor(new: Iterable[DraftNode], words: Words, sentence: Sentence) -> None:
    """Align new nodes to `words`. A constant takes just the word that spells it, if any."""
    for node in new:
        spelled = tuple(word for word in words if sentence.words[word] == unquote(node.label))
        node.words = spelled if spelled and not node.variable else words


def _new_instance(draft: AmrDraft, typed: str) -> DraftNode:
    if not typed.startswith("("):
        return draft.create(_concept_for(typed))
    reading = notation.read(typed)
    if (fragment := reading.value) is None:
        raise InputError(f"the fragment cannot be read: {reading.problems[0].message}")
    if len(fragment.trees) > 1:
        raise InputError("a fragment is one graph, within one pair of brackets")
    return draft.adopt(fragment.unaligned())[0]


def _add_top(draft: AmrDraft, new: DraftNode, role: str) -> None:
    """Make `new` the top, with the old top, if any, under it."""
    if draft.roots:
        new.arcs.append(DraftArc(_role_for(new, role), draft.roots[0]))
    draft.roots[:1] = [new]


# Reification: a role turned into a concept that can be modified, and back.


class _Argument(NamedTuple):
    """A neighbour of a reification. `role` is as seen from there, and `holder` has the arc."""

    role: str
    node: DraftNode
    holder: DraftNode
    arc: DraftArc


def _reify(draft: AmrDraft, edit: Edit, _sentence: Sentence) -> None:
    head, arc = _arc_of(draft, edit, edit.value)
    role, is_reversed = roles.orient(arc.role)
    found = next((known for known in roles.REIFICATIONS if known.role == role), None)
    if not found:
        raise InputError(f"`{arc.role}` has no reification")
    ends = found.head_role, found.dependent_role
    node = draft.create(found.concept)
    node.words = arc.role_words
    node.arcs.append(
        DraftArc(ends[not is_reversed], arc.target, arc.declares, (), arc.mention_words)
    )
    head.arcs[head.arcs.index(arc)] = DraftArc(roles.invert(ends[is_reversed]), node)


def _dereify(draft: AmrDraft, edit: Edit, _sentence: Sentence) -> None:
    (node,) = _nodes_of(draft, edit, 1)
    role, head, dependent = _relation(draft, node)
    is_written_backwards = dependent.holder is not node and dependent.arc.declares
    if is_written_backwards or not head.node.variable:
        role, head, dependent = roles.invert(role), dependent, head
    declares = dependent.holder is node and dependent.arc.declares
    words = dependent.arc.mention_words if dependent.holder is node else ()
    arc = DraftArc(role, dependent.node, declares, node.words, words)
    _instance(head.node)
    if head.holder is node:
        head.node.arcs.append(arc)
    else:
        head.node.arcs[head.node.arcs.index(head.arc)] = arc
    dependent.holder.arcs.remove(dependent.arc)
    if node in draft.roots:
        _replace_root(draft, node, head, dependent)


def _replace_root(draft: AmrDraft, node: DraftNode, head: _Argument, dependent: _Argument) -> None:
    """Replace a reification at the root with a node that it declared."""
    heirs = [end.node for end in (head, dependent) if end.holder is node and end.arc.declares]
    place = draft.roots.index(node)
    draft.roots[place : place + 1] = [heir for heir in heirs if heir.variable][:1]
    for _, arc in draft.arcs_to(heirs[0]) if heirs and heirs[0].variable else ():
        arc.declares = False


def _relation(draft: AmrDraft, node: DraftNode) -> tuple[str, _Argument, _Argument]:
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


ACTIONS: dict[str, Callable[[AmrDraft, Edit, Sentence], None]] = {
    "add": _add,
    "loose": _add_loose,
    "set": _set_concept,
    "delete": _delete,
    "merge": _merge,
    "name": _set_type,
    "replace": _replace,
    "negate": _negate,
    "align": _align,
    "attach": _attach,
    "share": _share,
    "relabel": _relabel,
    "invert": _invert,
    "remove-edge": _remove_edge,
    "top": _set_top,
    "reify": _reify,
    "dereify": _dereify,
    "tidy": lambda draft, edit, sentence: None,
}


def apply(text: str, sentence: Sentence, edit: Edit) -> str:
    """Apply an edit to PENMAN text.

    >>> print(apply("(want-01 :ARG0 (boy))", Sentence(""), Edit("negate", ("var_w",))))
    (w / want-01 :polarity -
        :ARG0 (b / boy))
    """
    if edit.action not in ACTIONS:
        raise unknown_name("action", edit.action, ACTIONS)
    value = notation.read(text).require()
    has_words = any(word_number(node) is not None for node in edit.nodes)
    if has_words or edit.action in ("loose", "merge"):
        # One written alignment would silence the aligner, so its own are written in first.
        value = aligned(value, sentence)
    draft = AmrDraft(value)
    ACTIONS[edit.action](draft, edit, sentence)
    return (indented if edit.action == "tidy" else rewrite)(text, draft.settle())


def intent(edit: Edit, before: Mapping[str, str], after: Mapping[str, str]) -> EditIntent:
    """Say which decisions an edit was meant to make.

    A deleted node takes its edges along, and a move without a role leaves the role open.
    """
    everything = EditIntent.from_difference(before, after)
    if edit.action == "delete":
        return EditIntent()
    if edit.action == "relabel":
        return EditIntent([s for s in everything.decided if s.startswith(f"{edit.nodes[1]}.")])
    if edit.action == "replace":
        # What the words' nodes hang on, and what hangs on them, is still the parser's to decide.
        return EditIntent([name for name in everything.decided if name.endswith(f".{CONCEPT}")])
    if edit.action == "attach":
        attributes = ("head", "role") if edit.value else ("head",)
        return EditIntent({slot(edit.nodes[0], name) for name in attributes} & after.keys())
    return everything


# An AMR over changed tokens. Only its alignments have to follow.


MULTI_SENTENCE = "multi-sentence"


def carry(value: Amr, change: Retokenisation, text: str | None) -> Carried[Amr]:
    if all(change.images):
        carried = _moved(value, change)
        is_current = text is not None and notation.read(text).value == value
        return Carried(
            carried, text=notation.realign(text, carried) if text and is_current else None
        )
    return _half(value, change)


def join(first: tuple[Amr, Sentence], second: tuple[Amr, Sentence]) -> Carried[Amr]:
    """Join two AMRs under `multi-sentence`, renaming the second's clashing variables."""
    ours, theirs, shift = first[0], second[0], len(first[1].words)
    if ours.is_aligned or theirs.is_aligned:
        ours, theirs = aligned(*first), aligned(*second)
    theirs = theirs.realigned(
        lambda site: tuple(word + shift for word in site.target.words),
        lambda site: tuple(word + shift for word in site.role_words),
    )
    if not ours.trees or not theirs.trees:
        return Carried(ours if ours.trees else theirs)
    draft = AmrDraft(ours)
    top, (other, *loose) = draft.roots[0], draft.adopt(theirs)
    if top.label != MULTI_SENTENCE:
        whole = draft.create(MULTI_SENTENCE)
        whole.arcs.append(DraftArc(":snt1", top))
        draft.roots[0] = top = whole
    is_bare = other.label == MULTI_SENTENCE and not any(
        arc.target is other for node in reach([other]) for arc in node.arcs
    )
    for arc in other.arcs if is_bare else [DraftArc(":snt1", other)]:
        if roles.numbering(arc.role):
            arc.role = roles.next_in_series(":snt", [held.role for held in top.arcs])
        top.arcs.append(arc)
    draft.roots += loose
    return Carried(draft.settle(), (f"the two graphs were put under `{MULTI_SENTENCE}`",))


def _moved(value: Amr, change: Retokenisation) -> Amr:
    def images(words: Words) -> Words:
        known = (word for word in words if word < len(change.images))
        return tuple(dict.fromkeys(image for word in known for image in change.images[word]))

    return value.realigned(lambda s: images(s.target.words), lambda s: images(s.role_words))


def _half(value: Amr, change: Retokenisation) -> Carried[Amr]:
    """Keep the nodes whose words fall in this half of a split sentence.

    A node without words goes with the nearest one below it that has some, or else with its head.
    """
    anchored = aligned(value, change.old)
    here: dict[str, bool] = {}
    for site in anchored.sites:
        if isinstance(node := site.target, Instance):
            below = (word for s in Amr((node,)).sites for word in s.target.words)
            word = next((word for word in below if word < len(change.images)), None)
            inherited = here[site.head.variable] if site.head else bool(change.images[0])
            here[node.variable] = inherited if word is None else bool(change.images[word])
    draft = AmrDraft(_moved(value, change))
    draft.keep_only([draft.variables[variable] for variable in here if here[variable]])
    top = draft.roots[0] if draft.roots else None
    if top and top.label == MULTI_SENTENCE and len(top.arcs) == 1 and top.arcs[0].target.variable:
        draft.keep_only([node for node in draft.nodes() if node.variable and node is not top])
    half = draft.settle()
    choices = ("the graph was divided by the words of its concepts",) if value.trees else ()
    return Carried(half, choices)
