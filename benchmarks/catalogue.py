"""The benchmarks that there are. Their source is read, since importing some takes seconds."""

import ast
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from parser_backend.problem import unknown_name

_NOT_MEASUREMENTS = {"__main__", "repeating", "screenshot"}


class Benchmark(NamedTuple):
    name: str
    summary: str
    is_quick: bool


def benchmarks_in(package: Path) -> Iterator[Benchmark]:
    for path in sorted(package.rglob("*.py")):
        module = ast.parse(path.read_bytes(), path)
        functions = {each.name for each in module.body if isinstance(each, ast.FunctionDef)}
        name = ".".join(path.relative_to(package).with_suffix("").parts)
        if "main" in functions and name not in _NOT_MEASUREMENTS:
            summary = (ast.get_docstring(module) or "").partition("\n")[0].partition(": `")[0]
            is_quick = "QUICK = True" in map(ast.unparse, module.body)
            yield Benchmark(name, summary.rstrip("."), is_quick)


def named(names: Sequence[str], known: Sequence[Benchmark]) -> list[Benchmark]:
    """The name of a folder stands for all that are in it."""
    chosen = []
    for name in names:
        found = [each for each in known if f"{each.name}.".startswith(f"{name}.")]
        if not found:
            raise unknown_name("benchmark", name, [each.name for each in known])
        chosen += found
    return list(dict.fromkeys(chosen))
