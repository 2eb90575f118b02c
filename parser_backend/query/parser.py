"""Parsing a query: Grew's clauses and commands, or PENMAN with wildcards."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TypeVar
from unicodedata import normalize

from parser_backend.layers import check_layer_name
from parser_backend.problem import InputError
from parser_backend.query.conditions import SHAPES
from parser_backend.query.limits import DEEPEST_NESTING, MOST_CLAUSES
from parser_backend.query.pattern import Pattern
from parser_backend.query.phrases import Phrase, Wording
from parser_backend.query.scanner import (
    STARTS,
    Expression,
    Name,
    Scanner,
    check_query,
    read_expression,
    wildcard,
)
from parser_backend.query.syntax import (
    LABEL,
    LABEL_FEATURES,
    NUMBER,
    AddEdge,
    Assign,
    Bound,
    Clause,
    ClauseBlock,
    Command,
    Condition,
    Delete,
    DeleteEdge,
    Distance,
    EdgeClause,
    Feature,
    FeatureComparison,
    NodeClause,
    OrderClause,
    ParsedQuery,
    ShapeClause,
    Shift,
    Test,
    ValuePart,
)

# Reading the clauses of Grew's language.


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
    """Read the items of a `{...}` block, which are separated by `;` or by line breaks."""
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
        return _read_shape(scanner)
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
            return OrderClause(other, "<" * len(sign), name)
        return OrderClause(name, sign, other)
    if scanner.sees("-"):
        return _edge(scanner, None, name)
    if not _ends_item(scanner):
        scanner.expected(f"`[`, an arrow, `<`, `<<` or `~` after `{name}`")
    return NodeClause(name, ((),))


def _read_shape(scanner: Scanner) -> ShapeClause:
    """Read a property such as `is_tree`. Its layer is filled in later, from its block."""
    written = scanner.need(r"is_\w*", "a property, such as `is_tree`")
    name = re.sub("^is_(not_)?", "", written)
    if name not in SHAPES:
        known = ", ".join(f"is_{name}" for name in SHAPES)
        scanner.fail(f"there is no `{written}`: choose from {known}", written.offset)
    return ShapeClause("", name, wanted=not written.startswith("is_not_"))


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


def _read_value(scanner: Scanner, wanted: str = "a value", plain: str = VALUE) -> str:
    return scanner.string() if scanner.sees('"') else str(scanner.need(plain, wanted))


def _read_test(scanner: Scanner) -> Test:
    if scanner.take("!"):
        return Test(read_feature_name(scanner), negated=True)
    feature = read_feature_name(scanner)
    operator = scanner.take("=|<>|!=")
    if operator is None or (operator == "=" and scanner.take(r"\*")):
        return Test(feature)
    return _choices(scanner, feature, negated=operator != "=")


def _read_labels(scanner: Scanner) -> tuple[Test, ...]:
    """Read the tests inside an arrow's brackets."""
    if not scanner.sees(r"!|\w+\s*(=|<>)"):
        return (_choices(scanner, LABEL, negated=bool(scanner.take(r"\^"))),)
    tests = list[Test]()
    while not tests or scanner.take(","):
        start = scanner.offset
        tests.append(_read_test(scanner))
        _check_label_feature(scanner, tests[-1].feature, start)
    return tuple(tests)


def _check_label_feature(scanner: Scanner, feature: str, offset: int) -> None:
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
    values, found = set[str](), list[Expression]()
    while not (values or found) or scanner.take(r"\|"):
        if scanner.sees(STARTS):
            found.append(read_expression(scanner))
            continue
        # Labels and lexical units are written with a dot: `n.person`, `run.v`.
        dotted = scanner.sees(rf"[^\W\d]\w*\.[^\W\d]\w*(?!{VALUE})")
        if dotted and feature not in (LABEL, "unit"):
            scanner.refuse(
                f"lexicons such as `{dotted[0]}` are not supported: put a value in quotes,"
                " and compare two nodes outside the brackets"
            )
        wanted = "a value, in quotes if it is not a plain word"
        value = _read_value(scanner, wanted, EDGE_LABEL if feature == LABEL else VALUE)
        values.add(normalize("NFC", value))
    return Test(feature, frozenset(values), tuple(found), negated)


def _node_test(scanner: Scanner) -> Test:
    test = _read_test(scanner)
    if test.values and scanner.take("/"):
        return test._replace(otherwise=_read_test(scanner))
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
        tests = _read_labels(scanner)
        scanner.need(r"\]->", "`|` or `]->`")
    loose_end = head is not None and name is None and scanner.take(r"\*")
    return EdgeClause(name, head, None if loose_end else read_name(scanner), tests)


def _comparison(scanner: Scanner) -> FeatureComparison | Condition | Bound:
    left = read_feature(scanner)
    operator = (scanner.take(f"=|<>|!=|{_ORDER}") or "").replace("!=", "<>")
    if not operator or (operator == "=" and scanner.take(r"\*")):
        return Condition(left.owner, Test(left.name))
    if scanner.sees(OF_A_NAME):
        return FeatureComparison(left, operator, read_feature(scanner))
    if operator not in ("=", "<>"):
        return _bound(scanner, left, operator)
    return Condition(left.owner, _choices(scanner, left.name, negated=operator == "<>"))


# Reading the commands of a rewrite.


_SHIFTS = {"shift": ("in", "out"), "shift_in": ("in",), "shift_out": ("out",)}
_WANTED = "a command: `X.feature = value`, add_edge, del_edge, del_feat, del_node or shift"
_UNSUPPORTED = r"(add_node|unorder|insert|append_feats|prepend_feats)\b"


def _read_command(scanner: Scanner) -> Command:
    if scanner.sees(OF_A_NAME):
        return _assignment(scanner)
    if unsupported := scanner.sees(_UNSUPPORTED):
        scanner.refuse(f"Grew's command `{unsupported[0]}` is not supported")
    verb = scanner.need(r"(add_edge|del_edge|del_feat|del_node|shift(_in|_out)?)\b", _WANTED)
    if verb == "del_feat":
        return Assign(read_feature(scanner))
    if verb in _SHIFTS:
        return _shift(scanner, _SHIFTS[verb])
    first = read_name(scanner)
    if verb == "del_node":
        return Delete(first, is_edge=False)
    if verb == "del_edge" and not scanner.sees("-"):
        return Delete(first, is_edge=True)
    if verb == "del_edge":
        label = _label(scanner)
        return DeleteEdge(first, read_name(scanner), label)
    name, head = (first, read_name(scanner)) if scanner.take(":") else (None, first)
    features = _label_features(scanner)
    return AddEdge(head, read_name(scanner), features, name)


def _label_features(scanner: Scanner) -> tuple[tuple[str, ValuePart], ...]:
    """Read the label of a new edge: `-[obj]->`, or `-[1=obl, 2=e.2]->`."""
    if not scanner.take(r"-\[(?=\s*\w+\s*=)"):
        label = _label(scanner)
        return ((LABEL, ValuePart(label)),) if label else ()
    features = list[tuple[str, ValuePart]]()
    while not features or scanner.take(","):
        start, feature = scanner.offset, read_feature_name(scanner)
        _check_label_feature(scanner, feature, start)
        scanner.need("=", "`=`")
        features.append((feature, _piece(scanner)))
    scanner.need(r"\]->", "`,` or `]->`")
    return tuple(features)


def _label(scanner: Scanner) -> str:
    if scanner.take("->"):
        return ""
    scanner.need(r"-\[", "`->` or `-[`")
    label = _read_value(scanner, "a label", EDGE_LABEL)
    scanner.need(r"\]->", "`]->`")
    return label


def _shift(scanner: Scanner, directions: tuple[str, ...]) -> Shift:
    source = read_name(scanner)
    tests: tuple[Test, ...] = ()
    if not scanner.take("==>"):
        opening = scanner.need(r"=\[", "`==>` or `=[`")
        tests = _read_labels(scanner)
        if any(test.names_enhanced for test in tests):
            scanner.fail(
                "only basic edges are shifted: their enhanced twins follow", opening.offset
            )
        scanner.need(r"\]=>", "`]=>`")
    return Shift(directions, source, read_name(scanner), tests)


def _assignment(scanner: Scanner) -> Assign:
    feature = read_feature(scanner)
    scanner.need("=", "`=`")
    pieces = [_piece(scanner)]
    while scanner.take(r"\+"):
        pieces.append(_piece(scanner))
    return Assign(feature, tuple(pieces))


def _piece(scanner: Scanner) -> ValuePart:
    """Read one part of an assigned value: a literal, or a feature with an optional slice.

    A roleset such as `go.02` is a literal, since no feature but an edge's starts with a digit.
    """
    if not scanner.sees(rf"{NAME}\.([^\W\d]|[12]\b)"):
        return ValuePart(_read_value(scanner))
    source: Feature = read_feature(scanner)
    if not (cut := scanner.take(r"\[(-?[0-9]{1,6})?:(-?[0-9]{1,6})?\]")):
        return ValuePart(source)
    start, stop = (int(end) if end else None for end in cut[1:-1].split(":"))
    return ValuePart(source, start, stop)


# Reading PENMAN with wildcards, as the clauses that say the same.


_SYMBOL = r'[^\s"()/:~]+'


def _read_penman(scanner: Scanner) -> tuple[Clause, ...]:
    reader = _Reader(scanner)
    reader.node(depth=1)
    return reader.finish()


@dataclass
class _Reader:
    """Reads PENMAN into clauses. Bare symbols are resolved last, as they may be later variables."""

    scanner: Scanner
    clauses: list[Clause] = field(default_factory=list)
    variables: set[str] = field(default_factory=set)
    symbols: list[tuple[Name, tuple[Test, ...], Name]] = field(default_factory=list)

    def node(self, depth: int) -> Name:
        scanner = self.scanner
        if depth > DEEPEST_NESTING:
            scanner.fail(f"brackets may be nested {DEEPEST_NESTING} deep")
        name = _unnamed(scanner.need(r"\(", "`(`").offset)
        if scanner.sees(rf"{_SYMBOL}\s*/"):
            name = scanner.need(r"[^\W\d]\w*", "a variable")
            scanner.need("/", "`/`")
            if name in self.variables:
                scanner.fail(f"the variable `{name}` is already in use", name.offset)
            self.variables.add(name)
        self.clauses.append(NodeClause(name, (self._concept(),)))
        while not scanner.take(r"\)"):
            role = scanner.need(f":{_SYMBOL}", "a role, such as `:ARG0`, or `)`")
            self._branch(name, _spelled(role[1:]), depth)
        return name

    def finish(self) -> tuple[Clause, ...]:
        for head, role, symbol in self.symbols:
            if symbol in self.variables:
                self.clauses.append(EdgeClause(None, head, symbol, role))
            else:
                self._leaf(head, role, _spelled(symbol), symbol.offset)
        return tuple(self.clauses)

    def _branch(self, head: Name, role: tuple[Test, ...], depth: int) -> None:
        scanner, offset = self.scanner, self.scanner.offset
        if scanner.sees(r"\("):
            self.clauses.append(EdgeClause(None, head, self.node(depth + 1), role))
        elif scanner.sees('(re)?"'):
            self._leaf(head, role, self._concept(), offset)
        else:
            self.symbols.append((head, role, scanner.need(_SYMBOL, "a value, `*` or `(`")))

    def _leaf(self, head: Name, role: tuple[Test, ...], tests: tuple[Test, ...], at: int) -> None:
        if tests:
            self.clauses.append(NodeClause(_unnamed(at), (tests,)))
        self.clauses.append(EdgeClause(None, head, _unnamed(at) if tests else None, role))

    def _concept(self) -> tuple[Test, ...]:
        if self.scanner.sees('re"'):
            return (Test(LABEL, expressions=(read_expression(self.scanner),)),)
        if self.scanner.sees('"'):
            return (Test(LABEL, frozenset([self.scanner.string()])),)
        return _spelled(self.scanner.need(_SYMBOL, "a concept or `*`"))


def _unnamed(offset: int) -> Name:
    return Name(f"#{offset}", offset)


def _spelled(symbol: str) -> tuple[Test, ...]:
    if symbol == "*":
        return ()
    choices = symbol.split("|")
    plain = frozenset(choice for choice in choices if "*" not in choice)
    return (Test(LABEL, plain, tuple(wildcard(choice) for choice in choices if "*" in choice)),)


USUAL_LAYER, PENMAN_LAYER = "ud", "amr"

_COMMENTS = r"(?:\s*%[^\n]*\n)*\s*"
_PENMAN = re.compile(rf"{_COMMENTS}\(\s*(\w+\s*/|[^\s()]+\s+:[\w*]|[\w*-]+-[\d*]+\s*\)|\*\s*\))")
# What is meant as a pattern should be told its fault, and not be looked up as words.
_GREW = re.compile(
    r"\w\s*\{|\w\s*-\[|\]->|\[\s*\w+\s*(=|<>)|^\s*pattern\b.*[\[\]{}]"
    r"|^\s*(global\.is_|!?\w+\.\w+\s*(=|<>)|(\w+\s*:\s*)?[A-Z]\d*\s*(->>?|<<)\s*[A-Z]\d*\s*$)",
    re.DOTALL,
)
_RULE_SYSTEMS = r"(rule|strat|package|include|import)\b|#BEGIN"
_EXPRESSION = re.compile(r'\s*(re"|/.+/i?\s*$)')


def read_query(text: str, layer: str = "", usual: str = USUAL_LAYER) -> Pattern | Wording:
    """Parse a query as a graph pattern, a regular expression or a phrase (always, if quoted).

    A pattern is on `layer`. If there is none, PENMAN is on AMR, and Grew's language on `usual`.

    >>> [type(read_query(text)).__name__ for text in ("go on", "/go+/", "pattern { V [] }")]
    ['Phrase', 'Expression', 'Pattern']
    """
    check_query(text)
    if quoted := re.fullmatch(r'\s*"(.*\S.*)"\s*', text, re.DOTALL):
        return Phrase.of(quoted[1])
    if _EXPRESSION.match(text):
        scanner = Scanner(text)
        expression = read_expression(scanner)
        return expression if scanner.at_end else scanner.expected("nothing after the expression")
    if _PENMAN.match(text) or _GREW.search(text):
        return read_pattern(text, layer, usual)
    return Phrase.of(text)


def read_pattern(text: str, layer: str = "", usual: str = USUAL_LAYER) -> Pattern:
    scanner = Scanner(text)
    request = ParsedQuery(text, layer or (PENMAN_LAYER if scanner.sees(r"\(") else usual))
    check_layer_name(request.layer)
    if scanner.sees(r"\("):
        request.blocks.append(ClauseBlock("pattern", request.layer, _read_penman(scanner)))
    elif scanner.at_end:
        scanner.expected("`pattern {`")
    while not scanner.at_end:
        _read_block(scanner, request)
    if sum(len(block.clauses) or 1 for block in request.blocks) > MOST_CLAUSES:
        scanner.fail(f"a pattern may have up to {MOST_CLAUSES} clauses")
    return Pattern(request)


def _read_block(scanner: Scanner, request: ParsedQuery) -> None:
    if unsupported := scanner.sees(_RULE_SYSTEMS):
        scanner.refuse(
            f"Grew's `{unsupported[0]}` is not supported: give one rule's blocks,"
            " without strategies or lexicons"
        )
    wanted = "`pattern`, `with`, `without`, `global` or `commands`"
    kind = scanner.need(r"(pattern|without|with|global|commands)\b", wanted)
    if kind == "commands":
        request.commands += read_braced(scanner, _read_command)
        return
    layer = _layer(scanner) or request.layer
    if kind == "global":
        found = read_braced(scanner, _global)
        if shapes := tuple(each for each in found if isinstance(each, ShapeClause)):
            request.blocks.append(ClauseBlock("pattern", layer, shapes))
        request.metadata += (each for each in found if isinstance(each, Test))
    else:
        request.blocks.append(ClauseBlock(kind, layer, tuple(read_braced(scanner, read_clause))))


def _layer(scanner: Scanner) -> str:
    name = scanner.take(r"[\w-]+(?=\s*\{)")
    if name is None:
        return ""
    try:
        check_layer_name(name)
    except InputError as error:
        scanner.fail(str(error), name.offset)
    return str(name)


def _global(scanner: Scanner) -> ShapeClause | Test:
    return _read_shape(scanner) if scanner.sees(r"is_\w+\b(?!\s*(=|<>))") else _read_test(scanner)
