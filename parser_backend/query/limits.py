"""What a query may ask for, and how long it may take."""

from dataclasses import dataclass, field
from time import monotonic

from parser_backend.problem import InputError

LONGEST_QUERY = 5000
MOST_CLAUSES = 100
DEEPEST_NESTING = 10
MOST_REPEATS = 10_000
"""The product of the counts, such as `{3}`, in one regular expression."""
MOST_TRIES = 500_000
"""The partial matches that are tried in one sentence."""
MOST_CHANGES = 300
"""The matches that a rewrite has in one sentence."""


class OverdueError(InputError):
    """The deadline has passed."""


@dataclass(frozen=True)
class Deadline:
    seconds: float
    started: float = field(default_factory=monotonic)

    @property
    def left(self) -> float:
        return self.started + self.seconds - monotonic()

    def check(self) -> float:
        """Raise OverdueError if time is up, and else return the seconds that are left."""
        if (left := self.left) <= 0:
            raise self.overdue()
        return left

    def overdue(self) -> OverdueError:
        return OverdueError(
            f"the search was stopped after {self.seconds:g} s: give it a word or a feature to"
            " start from, simplify its regular expressions, or search one document"
        )
