"""The value of the AMR layer, with the spelling of its parts, their graph ids and its triples.

An AMR is kept as written: a tree of instances, in which a reference makes a re-entrancy.

Roles are as written, with their colon and any `-of`. `words` are the numbers of the words that
a part is aligned to.
"""

import re
from collections import Counter
from collections.abc import Callable, Container, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import count
from typing import NamedTuple, TypeAlias

from parser_backend.graph import slot
from parser_backend.layers.amr.roles import orient

Words: TypeAlias = tuple[int, ...]

Path: TypeAlias = tuple[int, ...]
"""The number of a tree, then that of each branch on the way down, all from 0."""

MAX_DEPTH = 80
MAX_SIZE = 2000


@dataclass(frozen=True)
class Constant:
    """A constant as it is written: `-`, `6`, `imperative`, or `"Paris"` with its quotes."""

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
    """An instance, reference or constant, with its path, and its head and role unless a top."""

    path: Path
    target: Target
    head: Instance | None = None
    role: str = ""
    role_words: Words = ()


@dataclass(frozen=True)
class Amr:
    """The value of the AMR layer: one tree if finished, none if empty, and more if parts are loose.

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
        """The instances, by variable."""
        return {s.target.variable: s.target for s in self.sites if isinstance(s.target, Instance)}

    @property
    def is_aligned(self) -> bool:
        return any(site.target.words or site.role_words for site in self.sites)

    def realigned(
        self, words: Callable[[Site], Words], role_words: Callable[[Site], Words] | None = None
    ) -> "Amr":
        """Copy the AMR with new alignments for its targets, and for its roles (by default none).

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


# How variables, constants and alignments are spelled.


SYMBOL = r'[^\s"()/:~]+'
STRING = r'"(?:[^"\\\r\n]|\\.)*"'
MODES = ("imperative", "expressive", "interrogative")

_NUMBER = re.compile(r"[+-]?([0-9]+(?:\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?")
_VARIABLE = re.compile(r"[a-z][0-9]*|[a-z]{2}[0-9]+")
_ROLESET = re.compile(r"([\W\d]*+.+)-[0-9]{2,3}")


def fresh_variable(concept: str, taken: Container[str]) -> str:
    """Choose an unused variable for a concept.

    >>> fresh_variable("boy", {"b", "b2"})
    'b3'
    """
    letter = concept[:1].lower()
    letter = letter if letter.isascii() and letter.isalpha() else "x"
    names = (f"{letter}{number if number > 1 else ''}" for number in count(1))
    return next(name for name in names if name not in taken)


def looks_like_variable(symbol: str) -> bool:
    return bool(_VARIABLE.fullmatch(symbol))


def is_number(symbol: str) -> bool:
    return bool(_NUMBER.fullmatch(symbol))


def is_literal(text: str) -> bool:
    """Whether the text can only be a constant: a sign, a number or a string."""
    return text in ("-", "+") or is_number(text) or text.startswith('"')


def is_concept(symbol: str) -> bool:
    """Whether a symbol may be suggested as a concept: it must start with a letter."""
    return symbol[:1].isalpha() and bool(re.fullmatch(SYMBOL, symbol))


def is_roleset(concept: str) -> bool:
    return bool(_ROLESET.fullmatch(concept))


def lemma_of(concept: str) -> str:
    """Strip the sense number from a concept.

    >>> lemma_of("give-up-07"), lemma_of("boy")
    ('give-up', 'boy')
    """
    return match[1] if (match := _ROLESET.fullmatch(concept)) else concept


def quote(text: str) -> str:
    r"""Quote and escape text as a PENMAN string.

    >>> print(quote('5" (approx.)'))
    "5\" (approx.)"
    """
    return '"{}"'.format(re.sub(r'["\\]', r"\\\g<0>", " ".join(text.split())))


def unquote(constant: str) -> str:
    return re.sub(r"\\(.)", r"\1", constant[1:-1]) if constant.startswith('"') else constant


def write_alignment(words: Words) -> str:
    return f"~e.{','.join(map(str, words))}" if words else ""


def read_alignment(marker: str) -> Words:
    """Parse an alignment marker, such as `~e.3,4`, into word numbers.

    >>> read_alignment(write_alignment((3, 4)))
    (3, 4)
    """
    return tuple(map(int, re.findall(r"[0-9]+", marker)))


# What the parts of an AMR are called in the layer's graph.


CONCEPT = "concept"


class Names(NamedTuple):
    """A site's node, and the slots of the edge that leads to it."""

    node: str
    head_slot: str
    role_slot: str

    @property
    def role_feature(self) -> str:
        """The feature name under which mentions and problems refer to a node's incoming role."""
        return self.role_slot.partition(".")[2]


def variable_id(variable: str) -> str:
    """Return a variable's node id in the common graph.

    >>> variable_id("b2"), variable_id("s1.w2")
    ('var_b2', 'var_s1_2e_w2')
    """
    return f"var_{_plain(variable)}"


def name_sites(value: Amr) -> list[Names]:
    """Give each site its node id and slots. These stay the same while other parts are edited."""
    uses: Counter[str] = Counter()

    def distinct(name: str) -> str:
        uses[name] += 1
        return name if uses[name] == 1 else f"{name}__{uses[name]}"

    names = []
    for site in value.sites:
        head, suffix = _plain(site.head.variable) if site.head else "", ""
        if isinstance(site.target, Constant):
            node = distinct(f"const_{head}_{_plain(site.role[1:])}")
        else:
            node = variable_id(site.target.variable)
        if isinstance(site.target, Reference):
            suffix = distinct(f"{node}_{head}").removeprefix(node)
        names.append(Names(node, slot(node, f"head{suffix}"), slot(node, f"role{suffix}")))
    return names


@lru_cache(maxsize=1024)
def _plain(name: str) -> str:
    return re.sub(r"[^A-Za-z0-9]", lambda match: f"_{ord(match[0]):x}_", name)


class Triple(NamedTuple):
    source: str
    role: str
    target: str


def relation_at(site: Site) -> Triple | None:
    """The relation between two variables that a site states, with any inversion undone."""
    if site.head is None or isinstance(site.target, Constant):
        return None
    role, is_reversed = orient(site.role)
    ends = site.head.variable, site.target.variable
    return Triple(ends[is_reversed], role, ends[not is_reversed])


def relations(value: Amr) -> list[Triple]:
    """The relations between variables, each once, in the order of the text."""
    return list(dict.fromkeys(filter(None, map(relation_at, value.sites))))


def attributes(value: Amr) -> list[Triple]:
    """List the distinct attribute triples: variable, role, and constant as written."""
    found = (
        Triple(site.head.variable, site.role, site.target.text)
        for site in value.sites
        if site.head and isinstance(site.target, Constant)
    )
    return list(dict.fromkeys(found))
