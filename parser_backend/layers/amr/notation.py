"""The layer's notation: indented PENMAN, with alignments as `~e.3`."""

import re
from collections.abc import Iterator

import penman
from penman.tree import Node as PenmanNode

from parser_backend.layers.amr.ids import CONCEPT, name_sites
from parser_backend.layers.amr.lexing import ALIGNMENT
from parser_backend.layers.amr.spelling import write_alignment
from parser_backend.layers.amr.syntax import Places, parse
from parser_backend.layers.amr.value import Amr, Constant, Instance, Target
from parser_backend.layers.base import Mention, Reading
from parser_backend.problem import LINE_BREAK

INDENT = 4

_OLD_ALIGNMENT = re.compile(rf"^[ \t]*{ALIGNMENT}")


def read(text: str) -> Reading[Amr]:
    """
    >>> read("(i / i :mod (b / i))").require().instances["b"].concept
    'i'
    """
    value, problems, places = parse(text)
    return Reading(value, problems, tuple(_mentions(value, places)) if value else ())


def write(value: Amr, *, one_line: bool = False) -> str:
    """
    >>> print(write(read("(s/sleep-01~e.1 :polarity - :ARG0(c/cat))").require()))
    (s / sleep-01~e.1 :polarity -
        :ARG0 (c / cat))
    """
    indent = None if one_line else INDENT
    return "\n".join(penman.format(to_penman(tree), indent, compact=True) for tree in value.trees)


def realign(text: str, value: Amr) -> str:
    """`text`, which is `value` but for its alignments, with the alignments of `value`.

    >>> realign("(r/rain-01~e.7)  # wet", read("(r / rain-01~e.1)").require())
    '(r/rain-01~e.1)  # wet'
    """
    lines = LINE_BREAK.split(text)
    marks = []
    for site, places in zip(value.sites, parse(text).places, strict=True):
        marks += [(places.role, site.role_words), (places.target, ())]
        marks.append((places.concept or places.target, site.target.words))
    for place, words in reversed(dict(marks).items()):
        if place:
            line, end = lines[place.line - 1], place.column - 1 + place.length
            rest = _OLD_ALIGNMENT.sub("", line[end:])
            lines[place.line - 1] = line[:end] + write_alignment(words) + rest
    return "\n".join(lines)


def to_penman(instance: Instance) -> penman.Tree:
    return penman.Tree(_node(instance))


def _node(instance: Instance) -> PenmanNode:
    concept = ("/", instance.concept + write_alignment(instance.words))
    branches = ((b.role + write_alignment(b.words), _target(b.target)) for b in instance.branches)
    return instance.variable, [concept, *branches]


def _target(target: Target) -> PenmanNode | str:
    if isinstance(target, Instance):
        return _node(target)
    text = target.text if isinstance(target, Constant) else target.variable
    return text + write_alignment(target.words)


def _mentions(value: Amr, places: tuple[Places, ...]) -> Iterator[Mention]:
    for names, (target, role, concept) in zip(name_sites(value), places, strict=True):
        if role:
            yield Mention(role, names.node, names.role_feature)
        yield Mention(target, names.node)
        if concept:
            yield Mention(concept, names.node, CONCEPT)
