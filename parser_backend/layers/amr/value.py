"""An AMR as it is written: a tree of instances, in which a reference makes a re-entrancy.

Roles are as written, with their colon and any `-of`. `words` are the numbers of the words that
a part is aligned to.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, TypeAlias

Words: TypeAlias = tuple[int, ...]

Path: TypeAlias = tuple[int, ...]
"""The number of a tree, then that of each branch on the way down, all from 0."""

MAX_DEPTH = 80
MAX_SIZE = 2000


@dataclass(frozen=True)
class Constant:
    """`text` is as written: `-`, `6`, `imperative`, or `"Paris"` with its quotes."""

    text: str
    words: Words = ()


@dataclass(frozen=True)
class Reference:
    """A further mention of a variable that is declared elsewhere."""

    variable: str
    words: Words = ()


@dataclass(frozen=True)
class Branch:
    role: str
    target: "Target"
    words: Words = ()


@dataclass(frozen=True)
class Instance:
    """The one place where a variable is declared: `(variable / concept :role target ...)`."""

    variable: str
    concept: str
    branches: tuple[Branch, ...] = ()
    words: Words = ()


Target: TypeAlias = Instance | Reference | Constant


class Site(NamedTuple):
    """A target where it stands. The top of a tree has no `head`, `role` or `role_words`."""

    path: Path
    target: Target
    head: Instance | None = None
    role: str = ""
    role_words: Words = ()


@dataclass(frozen=True)
class Amr:
    """A finished AMR is one tree, and an empty one has none. Further trees have come loose.

    >>> sleep = Instance("s", "sleep-01", (Branch(":ARG0", Instance("c", "cat")),))
    >>> [(site.path, site.role) for site in Amr((sleep,)).sites]
    [((0,), ''), ((0, 0), ':ARG0')]
    >>> list(Amr((sleep,)).instances)
    ['s', 'c']
    """

    trees: tuple[Instance, ...] = ()

    @property
    def top(self) -> Instance | None:
        return self.trees[0] if self.trees else None

    @cached_property
    def sites(self) -> tuple[Site, ...]:
        """Every instance, reference and constant, in the order of the text."""
        tops = (Site((number,), tree) for number, tree in enumerate(self.trees))
        return tuple(site for top in tops for site in _descend(top))

    @cached_property
    def instances(self) -> dict[str, Instance]:
        """By variable."""
        return {s.target.variable: s.target for s in self.sites if isinstance(s.target, Instance)}

    @property
    def is_aligned(self) -> bool:
        return any(site.target.words or site.role_words for site in self.sites)

    def realigned(
        self, words: Callable[[Site], Words], role_words: Callable[[Site], Words] | None = None
    ) -> "Amr":
        """A copy with the words that each target is given, and each role (by default none).

        >>> Amr((Instance("r", "rain-01"),)).realigned(lambda site: (1,)).top.words
        (1,)
        """
        sites = iter(self.sites)

        def next_branch() -> Branch:
            site = next(sites)
            target = replace(site.target, words=words(site))
            if isinstance(target, Instance):
                target = replace(target, branches=tuple(next_branch() for _ in target.branches))
            return Branch(site.role, target, role_words(site) if role_words else ())

        tops = [next_branch().target for _ in self.trees]
        return Amr(tuple(top for top in tops if isinstance(top, Instance)))

    def unaligned(self) -> "Amr":
        return self.realigned(lambda site: ())


def _descend(top: Site) -> Iterator[Site]:
    waiting = [top]
    while waiting:
        yield (site := waiting.pop())
        if isinstance(head := site.target, Instance):
            for number, branch in reversed(list(enumerate(head.branches))):
                path = (*site.path, number)
                waiting.append(Site(path, branch.target, head, branch.role, branch.words))
