"""From the ClearNLP dependencies of spaCy's English models to UD.

There a preposition heads its object and a copula its predicate, and conjuncts form a chain.
"""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

from parser_backend.pipeline.adapters.analyses import Word

_RENAMED = {
    "nsubjpass": "nsubj:pass",
    "csubjpass": "csubj:pass",
    "auxpass": "aux:pass",
    "dobj": "obj",
    "dative": "iobj",
    "attr": "xcomp",
    "acomp": "xcomp",
    "oprd": "xcomp",
    "poss": "nmod:poss",
    "relcl": "acl:relcl",
    "prt": "compound:prt",
    "neg": "advmod",
    "predet": "det:predet",
    "preconj": "cc:preconj",
    "quantmod": "advmod",
    "meta": "dep",
    "npadvmod": "obl:unmarked",
    "intj": "discourse",
    "nmod": "compound",
    "prep": "obl",
    "agent": "obl:agent",
    "pobj": "obl",
    "pcomp": "advcl",
}
_PREPOSITIONS = ("prep", "agent", "dative")
_NOMINALS = ("NOUN", "PROPN", "PRON", "NUM", "SYM", "DET")


def is_clear_style(labels: Collection[str]) -> bool:
    return {"prep", "pobj", "dobj"} <= set(labels)


@dataclass(eq=False)
class _Node:
    number: int
    word: Word
    label: str
    head: "_Node | None" = None


def to_ud(words: Sequence[Word], people: Iterable[tuple[int, int]] = ()) -> list[Word]:
    """Convert a tree. `people` are the spans of words that name a person.

    >>> sail = [Word(head=n, deprel=label) for n, label in enumerate(["ROOT", "prep", "pobj"])]
    >>> [(word.head, word.deprel) for word in to_ud(sail)]
    [(0, 'ROOT'), (3, 'case'), (1, 'obl')]
    """
    nodes = [_Node(n, word, word.deprel or "dep") for n, word in enumerate(words, 1)]
    for node in nodes:
        node.head = nodes[node.word.head - 1] if node.word.head else None
    for node in nodes:
        _lower_copula(node, nodes)
    for node in reversed(nodes):
        _lower_preposition(node, nodes)
    _flatten_coordination(nodes)
    for start, end in people:
        _flatten_name(nodes[start:end], nodes)
    labels = [_label(node) for node in nodes]
    return [
        node.word._replace(head=node.head.number if node.head else 0, deprel=label)
        for node, label in zip(nodes, labels, strict=True)
    ]


def _dependents(head: _Node, nodes: Sequence[_Node], *labels: str) -> list[_Node]:
    return [node for node in nodes if node.head is head and (not labels or node.label in labels)]


def _swap(old: _Node, new: _Node, label: str, nodes: Sequence[_Node]) -> None:
    """Put a dependent in its head's place, with the head under it."""
    for node in _dependents(old, nodes):
        node.head = new
    new.head, new.label = old.head, old.label
    old.head, old.label = new, label


def _lower_copula(node: _Node, nodes: Sequence[_Node]) -> None:
    if node.word.lemma != "be" or node.label in ("aux", "auxpass"):
        return
    if _dependents(node, nodes, "expl"):
        for subject in _dependents(node, nodes, "attr"):
            subject.label = "nsubj"
        return
    places = [each for each in _dependents(node, nodes, "prep") if each.number > node.number]
    if predicates := _dependents(node, nodes, "attr", "acomp") or places:
        _swap(node, predicates[0], "cop", nodes)


def _lower_preposition(node: _Node, nodes: Sequence[_Node]) -> None:
    if objects := _dependents(node, nodes, "pobj", "pcomp"):
        is_clause = objects[0].label == "pcomp" and objects[0].word.upos != "ADP"
        modifies = node.label in _PREPOSITIONS
        _swap(node, objects[0], "mark" if is_clause else "case", nodes)
        if modifies and objects[0].label != "agent":
            objects[0].label = "pcomp" if is_clause else "prep"


def _flatten_coordination(nodes: Sequence[_Node]) -> None:
    """All conjuncts hang on the first, and a conjunction or a comma on the one after it."""
    for node in nodes:
        while node.label == "conj" and node.head and node.head.label == "conj" and node.head.head:
            node.head = node.head.head
    for node in nodes:
        if node.head and node.number > node.head.number and node.label in ("cc", "punct"):
            first = node.head.head if node.head.label == "conj" else node.head
            later = (c for c in _dependents(first or node, nodes, "conj") if c.number > node.number)
            if node.label == "cc" or node.word.lemma == ",":
                node.head = next(later, node.head)


def _flatten_name(name: Sequence[_Node], nodes: Sequence[_Node]) -> None:
    """In UD, a person's name is headed by its first word."""
    *others, last = name
    if others and all(node.label == "compound" and node.head in name for node in others):
        _swap(last, others[0], "flat", nodes)
        for node in others[1:]:
            node.head, node.label = others[0], "flat"


def _label(node: _Node) -> str:
    is_under_nominal = node.head is not None and node.head.word.upos in _NOMINALS
    if node.label == "aux" and node.word.xpos == "TO":
        return "mark"
    if is_under_nominal and node.label in ("prep", "pobj"):
        return "nmod"
    if is_under_nominal and node.label == "pcomp":
        return "acl"
    if is_under_nominal and node.label == "npadvmod":
        return "nmod:unmarked"
    return _RENAMED.get(node.label, node.label)
