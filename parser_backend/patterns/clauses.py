"""Reading the clauses of Grew's language."""

import re
from collections.abc import Callable
from typing import TypeVar
from unicodedata import normalize

from parser_backend.patterns import expressions
from parser_backend.patterns.scanning import Name, Scanner
from parser_backend.patterns.shapes import SHAPES
from parser_backend.patterns.syntax import (
    LABEL,
    LABEL_FEATURES,
    NUMBER,
    Bound,
    Clause,
    Comparison,
    Condition,
    Distance,
    EdgeClause,
    Feature,
    NodeClause,
    Relation,
    Shape,
    Test,
)

T = TypeVar("T")

NAME = r"[^\W\d]\w*\$?"
FEATURE = r"\w+(?:\[\w+\])?"
VALUE = r"""(?:[^\s\[\]{}(),;|=<>"%*!^/+-]|-(?![>\[]))+"""
EDGE_LABEL = rf"{VALUE}(?:/\w+)?"
DECIMAL = r"-?[0-9]{1,9}(?:\.[0-9]{1,9})?"
OF_A_NAME = rf'{NAME}\.[\w"]'

_ORDER = r"<=|>=|<|>"
_RESERVED = re.compile(rf"__(?!(?:{NUMBER[2:]}|RAW_MISC__|MISC__.+)$).*__")


def read_braced(scanner: Scanner, read: Callable[[Scanner], T]) -> list[T]:
    """Its items are parted by `;`, or start a line each."""
    opening, items = scanner.need(r"\{", "`{`"), []
    while not scanner.take(r"\}"):
        if scanner.at_end:
            scanner.fail("this `{` is never closed", opening.offset)
        items.append(read(scanner))
        if not (_ends_item(scanner) or scanner.at_end):
            scanner.expected("`;` or `}`")
        scanner.take(";")
    return items


def read_clause(scanner: Scanner) -> Clause:
    if scanner.sees(r"(length|delta)\s*\("):
        distance = read_distance(scanner)
        return _bound(scanner, distance, scanner.need(f"=|<>|{_ORDER}", "`=`, `<` or `>`"))
    if scanner.take(r"\*"):
        return _edge(scanner, None, None)
    if scanner.take(r"global\.(?=is_)"):
        return read_shape(scanner)
    if scanner.take("!"):
        owner, feature = read_feature(scanner)
        return Condition(owner, Test(feature, negated=True))
    if scanner.sees(OF_A_NAME):
        return _comparison(scanner)
    return _after_name(scanner, read_name(scanner, "a clause, such as `V [upos=VERB]`"))


def _after_name(scanner: Scanner, name: Name) -> Clause:
    if scanner.take(":"):
        return _edge(scanner, name, read_name(scanner))
    if scanner.sees(r"\["):
        alternatives = [_tests(scanner)]
        while scanner.take(r"\|"):
            alternatives.append(_tests(scanner))
        return NodeClause(name, tuple(alternatives))
    if sign := scanner.take(r"->>|<<|>>|><|<>|<|>|~"):
        other = read_name(scanner)
        if sign in (">", ">>"):
            return Relation(other, "<" * len(sign), name)
        return Relation(name, sign, other)
    if scanner.sees("-"):
        return _edge(scanner, None, name)
    if not _ends_item(scanner):
        scanner.expected(f"`[`, an arrow, `<`, `<<` or `~` after `{name}`")
    return NodeClause(name, ((),))


def read_shape(scanner: Scanner) -> Shape:
    """Its layer is filled in from its block."""
    written = scanner.need(r"is_\w*", "a property, such as `is_tree`")
    name = re.sub("^is_(not_)?", "", written)
    if name not in SHAPES:
        known = ", ".join(f"is_{name}" for name in SHAPES)
        scanner.fail(f"there is no `{written}`: choose from {known}", written.offset)
    return Shape("", name, wanted=not written.startswith("is_not_"))


def read_name(scanner: Scanner, wanted: str = "the name of a node") -> Name:
    return scanner.need(NAME, wanted)


def read_feature(scanner: Scanner) -> Feature:
    owner = read_name(scanner, "a feature, such as `V.lemma`")
    scanner.need(r"\.", f"a feature, such as `{owner}.lemma`")
    return Feature(owner, read_feature_name(scanner))


def read_distance(scanner: Scanner) -> Distance:
    measure = scanner.need("length|delta", "`length` or `delta`")
    scanner.need(r"\(", "`(`")
    left, _, right = read_name(scanner), scanner.need(",", "`,`"), read_name(scanner)
    scanner.need(r"\)", "`)`")
    return Distance(measure, left, right)


def read_value(scanner: Scanner, wanted: str = "a value", plain: str = VALUE) -> str:
    return scanner.string() if scanner.sees('"') else str(scanner.need(plain, wanted))


def read_test(scanner: Scanner) -> Test:
    if scanner.take("!"):
        return Test(read_feature_name(scanner), negated=True)
    feature = read_feature_name(scanner)
    operator = scanner.take("=|<>|!=")
    if operator is None or (operator == "=" and scanner.take(r"\*")):
        return Test(feature)
    return _choices(scanner, feature, negated=operator != "=")


def read_labels(scanner: Scanner) -> tuple[Test, ...]:
    """What stands in an arrow's brackets."""
    if not scanner.sees(r"!|\w+\s*(=|<>)"):
        return (_choices(scanner, LABEL, negated=bool(scanner.take(r"\^"))),)
    tests = list[Test]()
    while not tests or scanner.take(","):
        start = scanner.offset
        tests.append(read_test(scanner))
        check_label_feature(scanner, tests[-1].feature, start)
    return tuple(tests)


def check_label_feature(scanner: Scanner, feature: str, offset: int) -> None:
    if feature not in LABEL_FEATURES:
        known = ", ".join(f"`{each}`" for each in LABEL_FEATURES)
        scanner.fail(f"an edge's label has no feature `{feature}`: it has {known}", offset)


def read_feature_name(scanner: Scanner) -> str:
    if scanner.sees('"'):
        return scanner.string()
    name = scanner.need(FEATURE, "a feature")
    if _RESERVED.fullmatch(name):
        scanner.refuse(f"the feature `{name}` is not supported", name.offset)
    return str(name)


def _ends_item(scanner: Scanner) -> bool:
    starts_line = not scanner.text[: scanner.offset].rpartition("\n")[2].strip()
    return starts_line or bool(scanner.sees("[;}]"))


def _choices(scanner: Scanner, feature: str, *, negated: bool) -> Test:
    values, found = set[str](), list[expressions.Expression]()
    while not (values or found) or scanner.take(r"\|"):
        if scanner.sees(expressions.STARTS):
            found.append(expressions.read_expression(scanner))
            continue
        # Labels and lexical units are written with a dot: `n.person`, `run.v`.
        dotted = scanner.sees(rf"[^\W\d]\w*\.[^\W\d]\w*(?!{VALUE})")
        if dotted and feature not in (LABEL, "unit"):
            scanner.refuse(
                f"lexicons such as `{dotted[0]}` are not supported: put a value in quotes,"
                " and compare two nodes outside the brackets"
            )
        wanted = "a value, in quotes if it is not a plain word"
        value = read_value(scanner, wanted, EDGE_LABEL if feature == LABEL else VALUE)
        values.add(normalize("NFC", value))
    return Test(feature, frozenset(values), tuple(found), negated)


def _node_test(scanner: Scanner) -> Test:
    test = read_test(scanner)
    if test.values and scanner.take("/"):
        return test._replace(otherwise=read_test(scanner))
    return test


def _bound(scanner: Scanner, measured: Distance | Feature, operator: str) -> Bound:
    return Bound(measured, operator, float(scanner.need(DECIMAL, "a number")))


def _tests(scanner: Scanner) -> tuple[Test, ...]:
    scanner.need(r"\[", "`[`")
    tests = []
    while not scanner.take(r"\]"):
        tests.append(_node_test(scanner))
        if not scanner.sees(r"\]"):
            scanner.need(",", "`,` or `]`")
    return tuple(tests)


def _edge(scanner: Scanner, name: Name | None, head: Name | None) -> EdgeClause:
    tests: tuple[Test, ...] = ()
    if not scanner.take("->"):
        scanner.need(r"-\[", "`->` or `-[`")
        tests = read_labels(scanner)
        scanner.need(r"\]->", "`|` or `]->`")
    loose_end = head is not None and name is None and scanner.take(r"\*")
    return EdgeClause(name, head, None if loose_end else read_name(scanner), tests)


def _comparison(scanner: Scanner) -> Comparison | Condition | Bound:
    left = read_feature(scanner)
    operator = (scanner.take(f"=|<>|!=|{_ORDER}") or "").replace("!=", "<>")
    if not operator or (operator == "=" and scanner.take(r"\*")):
        return Condition(left.owner, Test(left.name))
    if scanner.sees(OF_A_NAME):
        return Comparison(left, operator, read_feature(scanner))
    if operator not in ("=", "<>"):
        return _bound(scanner, left, operator)
    return Condition(left.owner, _choices(scanner, left.name, negated=operator == "<>"))
