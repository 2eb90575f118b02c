"""Reading the clauses of Grew's language."""

from parser_backend.patterns import expressions
from parser_backend.patterns.scanning import Name, Scanner
from parser_backend.patterns.syntax import (
    ENHANCED,
    LABEL,
    Bound,
    Clause,
    Comparison,
    Condition,
    Distance,
    EdgeClause,
    Feature,
    NodeClause,
    Relation,
    Test,
)

NAME = r"[^\W\d]\w*\$?"
FEATURE = r"\w+(?:\[\w+\])?"
VALUE = r"""(?:[^\s\[\]{}(),;|=<>"%*!^/+-]|-(?![>\[]))+"""

_OF_A_NAME = r"[^\W\d]\w*\$?\.\w"
_ORDER = r"<=|>=|<|>"
_EDGE_PARTS = (LABEL, "1", "2", "enhanced")


def read_clause(scanner: Scanner) -> Clause:
    if scanner.sees(r"(length|delta)\s*\("):
        distance, operator = read_distance(scanner), scanner.need(f"=|{_ORDER}", "`=`, `<` or `>`")
        return Bound(distance, operator, int(scanner.need(r"-?[0-9]{1,6}", "a number")))
    if scanner.take(r"\*"):
        return _edge(scanner, None, None)
    if scanner.sees(_OF_A_NAME):
        return _comparison(scanner)
    name = read_name(scanner, "a clause, such as `V [upos=VERB]`")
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
    if not scanner.sees("-"):
        scanner.expected(f"`[`, an arrow, `<`, `<<` or `~` after `{name}`")
    return _edge(scanner, None, name)


def read_name(scanner: Scanner, wanted: str = "the name of a node") -> Name:
    return scanner.need(NAME, wanted)


def read_feature(scanner: Scanner) -> Feature:
    owner = read_name(scanner, "a feature, such as `V.lemma`")
    scanner.need(r"\.", f"a feature, such as `{owner}.lemma`")
    return Feature(owner, _feature_name(scanner))


def read_distance(scanner: Scanner) -> Distance:
    measure = scanner.need("length|delta", "`length` or `delta`")
    scanner.need(r"\(", "`(`")
    left, _, right = read_name(scanner), scanner.need(",", "`,`"), read_name(scanner)
    scanner.need(r"\)", "`)`")
    return Distance(measure, left, right)


def read_value(scanner: Scanner, wanted: str = "a value") -> str:
    return scanner.string() if scanner.sees('"') else str(scanner.need(VALUE, wanted))


def read_test(scanner: Scanner) -> Test:
    if scanner.take("!"):
        return Test(_feature_name(scanner), negated=True)
    feature = _feature_name(scanner)
    operator = scanner.take("=|<>|!=")
    if operator is None or (operator == "=" and scanner.take(r"\*")):
        return Test(feature)
    return _choices(scanner, feature, negated=operator != "=")


def read_labels(scanner: Scanner) -> tuple[tuple[Test, ...], bool]:
    """What stands in an arrow's brackets, and whether it speaks of enhanced edges."""
    start = scanner.offset
    if not scanner.sees(r"!|\w+\s*(=|<>)"):
        test = _choices(scanner, LABEL, negated=bool(scanner.take(r"\^")))
        return _without_prefix(scanner, test, start)
    tests = [read_test(scanner)]
    while scanner.take(","):
        tests.append(read_test(scanner))
    if any(test.feature not in _EDGE_PARTS for test in tests):
        scanner.fail("an edge has only the features `label`, `1`, `2` and `enhanced`", start)
    enhanced = any(test.feature == "enhanced" and not test.negated for test in tests)
    return tuple(test for test in tests if test.feature != "enhanced"), enhanced


def _without_prefix(scanner: Scanner, test: Test, start: int) -> tuple[tuple[Test, ...], bool]:
    written = [*test.values, *(each.compiled.pattern for each in test.expressions)]
    enhanced = {label.startswith(ENHANCED) for label in written}
    if len(enhanced) > 1:
        scanner.fail(
            "an edge is either basic or enhanced: put `E:` before all labels or none", start
        )
    return (test,), enhanced.pop()


def _feature_name(scanner: Scanner) -> str:
    return scanner.string() if scanner.sees('"') else str(scanner.need(FEATURE, "a feature"))


def _choices(scanner: Scanner, feature: str, *, negated: bool) -> Test:
    values, found = set[str](), list[expressions.Expression]()
    while not (values or found) or scanner.take(r"\|"):
        if scanner.sees(expressions.STARTS):
            found.append(expressions.read_expression(scanner))
        else:
            values.add(read_value(scanner, "a value, in quotes if it is not a plain word"))
    return Test(feature, frozenset(values), tuple(found), negated)


def _tests(scanner: Scanner) -> tuple[Test, ...]:
    scanner.need(r"\[", "`[`")
    tests = []
    while not scanner.take(r"\]"):
        tests.append(read_test(scanner))
        if not scanner.sees(r"\]"):
            scanner.need(",", "`,` or `]`")
    return tuple(tests)


def _edge(scanner: Scanner, name: Name | None, head: Name | None) -> EdgeClause:
    tests: tuple[Test, ...] = ()
    enhanced = False
    if not scanner.take("->"):
        scanner.need(r"-\[", "`->` or `-[`")
        tests, enhanced = read_labels(scanner)
        scanner.need(r"\]->", "`|` or `]->`")
    loose_end = head is not None and name is None and scanner.take(r"\*")
    return EdgeClause(name, head, None if loose_end else read_name(scanner), tests, enhanced)


def _comparison(scanner: Scanner) -> Comparison | Condition:
    left = read_feature(scanner)
    operator = scanner.need(f"=|<>|!=|{_ORDER}", "`=` or `<>`").replace("!=", "<>")
    if scanner.sees(_OF_A_NAME) or operator not in ("=", "<>"):
        return Comparison(left, operator, read_feature(scanner))
    if operator == "=" and scanner.take(r"\*"):
        return Condition(left.owner, Test(left.name))
    return Condition(left.owner, _choices(scanner, left.name, negated=operator == "<>"))
