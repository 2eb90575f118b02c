"""Reading PENMAN with wildcards, as the clauses that say the same."""

from dataclasses import dataclass, field

from parser_backend.patterns.expressions import read_expression, wildcard
from parser_backend.patterns.limits import DEEPEST_NESTING
from parser_backend.patterns.scanning import Name, Scanner
from parser_backend.patterns.syntax import LABEL, Clause, EdgeClause, NodeClause, Test

_SYMBOL = r'[^\s"()/:~]+'


def read_penman(scanner: Scanner) -> tuple[Clause, ...]:
    reader = _Reader(scanner)
    reader.node(depth=1)
    return reader.finish()


@dataclass
class _Reader:
    """A bare symbol may be a variable that is declared further on, so each waits for the end."""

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
