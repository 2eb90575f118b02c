"""What is wrong with a sentence's spans and relations, under its corpus's scheme."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace

from parser_backend.layers.base import Conventions
from parser_backend.layers.gfl.spelling import listed, quoted
from parser_backend.layers.relations.value import (
    LABEL,
    Attributes,
    Relation,
    Relations,
    edges_of,
    feature_of,
    node_ids,
    text_of,
)
from parser_backend.layers.spans.checks import unknown_label
from parser_backend.problem import Problem
from parser_backend.schemes import (
    ANY_TEXT,
    ATTRIBUTES,
    FREE_ATTRIBUTES,
    RELATIONS,
    Scheme,
    covers,
)
from parser_backend.sentence import Sentence


def check(
    value: Relations, sentence: Sentence, layer: str, conventions: Conventions
) -> Iterator[Problem]:
    ids, scheme = node_ids(value), conventions.scheme
    seen, sources = set(), {each.source for each in value.relations}
    for span in value.spans:
        node, text = ids[span.name], quoted(text_of(span, sentence))
        if span.label:
            yield from _unknown(conventions, layer, span.label, node, LABEL)
        elif scheme and scheme.labels:
            message = f"{text} is not a labelled span: label it, or name a span's words"
            yield Problem("error", message, None, (node,))
        yield from _of_attributes(conventions, span.attributes, span.label, node)
        # Events that share their trigger differ in their arguments.
        said = span.pieces, span.label, span.attributes
        if said in seen and span.name not in sources:
            yield Problem("warning", f"{text} is here twice", None, (node,))
        seen.add(said)
    labels = {span.name: span.label for span in value.spans}
    for each, edge in zip(value.relations, edges_of(value), strict=True):
        node, place = edge.head, edge.head_slot
        yield from _unknown(conventions, RELATIONS, each.label, node, place)
        yield from _of_attributes(conventions, each.attributes, each.label, node, place)
        if each.source == each.target:
            message = f"{quoted(each.label)} leads from a span to itself"
            yield Problem("warning", message, None, (node,), place)
        if scheme and (defined := scheme.relation(each.label)):
            broken = broken_rule(scheme, each, labels[each.source], labels.get(each.target))
            if fault := broken or _wrong_arrow(each, defined.kind == "symmetric"):
                yield Problem("error", fault, None, (node,), place)


def _unknown(
    conventions: Conventions, label_set: str, label: str, node: str, feature: str
) -> Iterator[Problem]:
    """Only a closed set is held to, since an open one grows with each save."""
    if conventions.forbids(label_set, label):
        kind = label_set if label_set in (RELATIONS, ATTRIBUTES) else "labels"
        message, nearest = unknown_label(label, conventions.label_sets[label_set].labels, kind)
        fixes = [f"-{x}->" for x in nearest] if label_set == RELATIONS else nearest
        yield Problem("error", message, None, (node,), feature, tuple(fixes))


def _of_attributes(
    conventions: Conventions, said: Attributes, label: str, node: str, place: str = ""
) -> Iterator[Problem]:
    counts, scheme = Counter(key for key, _ in said), conventions.scheme
    for key, text in (each for each in said if each[0] not in FREE_ATTRIBUTES):
        feature = place or feature_of(key)
        for problem in _unknown(conventions, ATTRIBUTES, key, node, feature):
            yield replace(problem, fixes=()) if text or place else problem
        if scheme and (fault := _attribute_fault(scheme, key, text, label)):
            yield Problem("error", fault, None, (node,), feature)
        if counts.pop(key, 1) > 1:
            yield Problem("warning", f"{quoted(key)} has several values", None, (node,), feature)


def broken_rule(scheme: Scheme, relation: Relation, source: str, target: str | None) -> str | None:
    """Say how a relation between spans of these labels breaks the scheme's rules, if it does."""
    rules = [each for each in scheme.relations if each.name == relation.label]
    if not rules or any(each.joins(source, target) for each in rules):
        return None
    fitting = [each for each in rules if covers(each.sources, source)]
    if fitting and target is not None:
        wanted = _either(label for each in fitting for label in each.targets)
        side = f"leads from {_either([source])} to {wanted}, and not to {_either([target])}"
    else:
        wanted = _either(label for each in rules for label in each.sources)
        side = f"leads from {wanted}, and not from {_either([source])}"
    return f"{quoted(relation.label)} {side}"


def _either(labels: Iterable[str]) -> str:
    return listed((quoted(x) if x else "a span with no label" for x in dict.fromkeys(labels)), "or")


def _wrong_arrow(relation: Relation, is_symmetric: bool) -> str | None:
    label = relation.label
    if relation.symmetric == is_symmetric:
        return None
    if relation.symmetric:
        return f"{quoted(label)} has a direction: write {quoted(f'-{label}->')}"
    return f"{quoted(label)} holds both ways: write {quoted(f'<-{label}->')}"


def _attribute_fault(scheme: Scheme, key: str, text: str, label: str) -> str | None:
    if not (defined := scheme.attribute(key)):
        return None
    if not covers(defined.labels, label):
        return f"{quoted(key)} is for {_either(defined.labels)}, and not for {_either([label])}"
    if not defined.values:
        return f"{quoted(key)} takes no value" if text else None
    if text in defined.values or ANY_TEXT in defined.values:
        return None
    return f"{quoted(key)} takes {_either(defined.values)} after `=`"
