"""Whether a release's files pass their layer's official validator."""

from collections import Counter
from collections.abc import Generator, Iterable, Iterator
from typing import Any

from annotator.plurals import count_of
from parser_backend.layers.base import Conventions, OfficialValidator

_MOST_RULES_NAMED = 5
_STEP = 200


def verdict_on(
    pieces: Iterable[str], name: str, validator: OfficialValidator[Any], rules: Conventions
) -> Generator[None, None, str]:
    """Validate files as one treebank, yielding now and then. Returns the verdict in words.

    Each of their `pieces` ends at the end of a line.
    """
    errors, warnings = Counter[str](), 0
    for number, problems in enumerate(validator.file_problems(_lines(pieces), rules)):
        broken = [problem.rule for problem in problems if problem.rule]
        errors.update(rule.name for rule in broken if rule.is_error)
        warnings += sum(not rule.is_error for rule in broken)
        if not number % _STEP:
            yield
    scope = validator.scope(rules)
    if not errors:
        besides = f" It gives {count_of(warnings, 'warning')}." if warnings else ""
        return f"{validator.title} passes {name} at {scope}.{besides}"
    named = [f"`{rule}` ({count:,})" for rule, count in errors.most_common(_MOST_RULES_NAMED)]
    listed = ", ".join(named) + " and others" * (len(errors) > len(named))
    found = count_of(errors.total(), "error")
    return f"{validator.title} rejects {name} at {scope}. It finds {found}: {listed}."


def _lines(pieces: Iterable[str]) -> Iterator[str]:
    return (line for piece in pieces if piece for line in piece.removesuffix("\n").split("\n"))
