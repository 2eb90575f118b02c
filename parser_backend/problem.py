"""What is wrong with an input, and where."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

Severity = Literal["error", "warning"]

LINE_BREAK = re.compile(r"\r\n?|\n")
"""What ends a line of any notation, as an editor counts them."""


class Place(NamedTuple):
    """A stretch of one line. Lines and columns count from 1, in code points."""

    line: int
    column: int = 1
    length: int = 0


class Rule(NamedTuple):
    """A rule of an official validator, which rejects a file that breaks it if it `is_error`."""

    name: str
    level: int
    is_error: bool


@dataclass(frozen=True)
class Problem:
    """Something wrong with an input.

    An *error* is unreadable or impossible. A *warning* breaks a guideline, or is unfinished.

    `nodes` and `feature` say where it lies in the layer's graph. Any of `fixes` can be written
    over `place` to mend it.

    What an official validator finds has a `rule`. It is a warning, so that it never keeps finished
    work out of the export.
    """

    severity: Severity
    message: str
    place: Place | None = None
    nodes: tuple[str, ...] = ()
    feature: str | None = None
    fixes: tuple[str, ...] = ()
    rule: Rule | None = None

    def as_validated(self) -> "Problem":
        """The problem with the severity that the official validator gives it."""
        return replace(self, severity="error") if self.rule and self.rule.is_error else self

    def describe(self, source: str) -> str:
        """Format the problem as compilers print theirs.

        >>> Problem("error", "`(` is never closed", Place(3, 7)).describe("a.anno")
        'a.anno:3:7: error: `(` is never closed'
        """
        where = f":{self.place.line}:{self.place.column}" if self.place else ""
        return f"{source}{where}: {self.severity}: {self.message}"


class InputError(ValueError):
    """A request or a file cannot be used at all. The message is meant for the user.

    `field` names the entry of a form that is at fault, so that a page can say it there.
    """

    def __init__(self, *args: object, field: str | None = None) -> None:
        super().__init__(*args)
        self.field = field


def has_errors(problems: Iterable[Problem]) -> bool:
    return any(problem.severity == "error" for problem in problems)


def unknown_name(kind: str, name: str, known: Iterable[str]) -> InputError:
    """The error for a name that a registry lacks.

    >>> print(unknown_name("layer", "uf", ["gfl", "ud"]))
    there is no layer `uf`: choose from gfl, ud
    """
    return InputError(f"there is no {kind} `{name}`: choose from {', '.join(known)}")
