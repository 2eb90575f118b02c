"""How GFL spells words and refers to nodes, and which word a person means by what they typed."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from difflib import get_close_matches
from functools import lru_cache
from itertools import chain, count
from string import ascii_lowercase

from parser_backend.layers.gfl.value import (
    ROOT,
    Coordination,
    Fudge,
    GflAnalysis,
    GflArc,
    Node,
    in_order,
    position,
)
from parser_backend.sentence import Sentence

VARIABLE = re.compile(r"\$[^\W\d]\w*")

_INDEX = re.compile(r"(?<=.)~[0-9]+\Z")
_NEEDS_INDEX = re.compile(rf"[<>=%]?|::|-{{3,}}|{VARIABLE.pattern}|.*([)\]}}*]|~[0-9]+)")
_NEEDS_TILDE = re.compile(r"~*([(\[{]|//)")
_NEEDS_CODE = re.compile(r"[^\S ]|[\x00-\x1f\x7f␣\ufeff]|~(?=u[0-9a-f]{4})")
_CODE = re.compile(r"~u(?!d[89a-f])([0-9a-f]{4})")


def spell(words: Sequence[str]) -> tuple[str, ...]:
    """Give each word a distinct name in GFL, escaped and indexed where needed.

    >>> spell(["the", "cat", "the", "(-:", ":)", "$a", "$5", "New York"])
    ('the~1', 'cat', 'the~2', '~(-:', ':)~1', '$a~1', '$5', 'New␣York')
    """
    return _spell(tuple(words))


@lru_cache(maxsize=64)
def _spell(words: tuple[str, ...]) -> tuple[str, ...]:
    """Name the words. Cached, since several layers use these names."""
    totals = Counter(words)
    return tuple(
        f"{name}~{index}" if totals[word] > 1 or _NEEDS_INDEX.fullmatch(name) else name
        for word, name, index in zip(words, map(_escape, words), indices(words), strict=True)
    )


def unspell(name: str) -> str:
    """The word that a name stands for.

    >>> [unspell(name) for name in ["the~2", "~(0_0)~1", "~", "~5"]]
    ['the', '(0_0)', '~', '~5']
    """
    name = _INDEX.sub("", name)
    if _NEEDS_TILDE.match(name):
        name = name.removeprefix("~")
    return _CODE.sub(lambda code: chr(int(code[1], 16)), name.replace("␣", " "))


def _escape(word: str) -> str:
    """A word's name without its index."""
    name = _NEEDS_CODE.sub(lambda found: f"~u{ord(found[0]):04x}", word).replace(" ", "␣")
    return f"~{name}" if _NEEDS_TILDE.match(name) else name


def indices(words: Sequence[str]) -> list[int]:
    """Which occurrence of its form each word is.

    >>> indices(["a", "b", "a"])
    [1, 1, 2]
    """
    seen: Counter[str] = Counter()
    found = []
    for word in words:
        seen[word] += 1
        found.append(seen[word])
    return found


# Which word a person means by what they typed.


_MOST_CORRECTED = 30
"""Each look for near words goes through the whole sentence."""

_BRACKETS = {
    "LRB": "(",
    "RRB": ")",
    "LSB": "[",
    "RSB": "]",
    "LCB": "{",
    "RCB": "}",
    "LAB": "<",
    "RAB": ">",
}
# Neighbours may share an underscore: `_LAB_LAB_` is `<<`.
_BRACKET_RUN = re.compile(rf"(?:_(?:{'|'.join(_BRACKETS)}))+_")
_MARKS = re.compile(r"[()\[\]{}<>=*:/]")
_DIRECTION_MARKS = re.compile("[\u061c\u200e\u200f\u202a-\u202e\u2066-\u2069]")


class WordLookup:
    """Finds words by their GFL names, or by the other spellings that people use.

    `shown` is how a file spelled each word, and overrules the usual names. No word holds more than
    `most_marks` characters of the notation.

    >>> vocabulary = WordLookup(["it", "is", "it", ":)"])
    >>> [vocabulary.find(typed) for typed in ["it~2", "it-2", "it", ":_RRB_", "was"]]
    [(2,), (2,), (0, 2), (3,), ()]
    """

    def __init__(self, words: Sequence[str], shown: Sequence[str] = ()) -> None:
        self.words = words
        self.names = spell(words)
        totals = Counter(words)
        numbered = list(enumerate(zip(words, indices(words), strict=True)))
        plain = [(word, n) for n, word in enumerate(words)]
        escaped = [(_escape(word), n) for word, n in plain]
        loose = [(_loosely(word.replace(" ", "_")), n) for word, n in plain]
        indexed = [
            (f"{form}{sign}{index}", n)
            for n, (word, index) in numbered
            for form in {word, escaped[n][0], loose[n][0]}
            for sign in ("~-^." if totals[word] > 1 else "~")
        ]
        exact = ([(name, n) for n, name in enumerate(names)] for names in (self.names, shown))
        self._meanings: dict[str, tuple[int, ...]] = {}
        for spellings in (loose, indexed, escaped, plain, *exact):
            self._meanings.update(_grouped(spellings))
        self._nearest: dict[str, tuple[str, ...]] = {}
        self.most_marks = max((len(_MARKS.findall(word)) for word in words), default=0)

    def find(self, typed: str) -> tuple[int, ...]:
        """The words that `typed` may mean."""
        return self._meanings.get(typed) or self._meanings.get(_loosely(typed), ())

    def nearest(self, typed: str) -> tuple[str, ...]:
        """The names of the words most like one that the sentence lacks, the likeliest first."""
        if typed not in self._nearest and len(self._nearest) < _MOST_CORRECTED:
            self._nearest[typed] = self._names_like(typed)
        return self._nearest.get(typed, ())

    def _names_like(self, typed: str) -> tuple[str, ...]:
        piece = re.sub(r"(?<=.)~\d*$", "", typed).casefold()
        forms = list(dict.fromkeys(word.casefold() for word in self.words))
        holding = sorted((form for form in forms if piece in form), key=len)
        at_edge = [form for form in holding if form.startswith(piece) or form.endswith(piece)]
        close = at_edge or get_close_matches(piece, forms) or holding
        chosen = [piece] if piece in forms else close[:3]
        return tuple(
            name
            for form in chosen
            for name, word in zip(self.names, self.words, strict=True)
            if word.casefold() == form
        )


def _loosely(typed: str) -> str:
    """Normalise a spelling: drop invisible marks, and turn brackets' names into brackets."""
    typed = unicodedata.normalize("NFC", _DIRECTION_MARKS.sub("", typed))
    return _BRACKET_RUN.sub(
        lambda run: "".join(_BRACKETS[name] for name in run[0].strip("_").split("_")), typed
    )


def _grouped(spellings: Sequence[tuple[str, int]]) -> dict[str, tuple[int, ...]]:
    groups: dict[str, list[int]] = {}
    for spelling, number in spellings:
        groups.setdefault(spelling, []).append(number)
    return {spelling: tuple(numbers) for spelling, numbers in groups.items()}


_MOST_LISTED = 6
_LONGEST_QUOTED = 120


def quoted(text: str) -> str:
    return f"`{text if len(text) <= _LONGEST_QUOTED else text[:_LONGEST_QUOTED] + '…'}`"


def listed(items: Iterable[str], conjunction: str = "and") -> str:
    """Join items as a list in running text. The end of a long list is only counted.

    >>> listed("abc", "or"), listed("abcdefghij")
    ('a, b or c', 'a, b, c, d, e and 5 more')
    """
    shown = list(items)
    if len(shown) > _MOST_LISTED:
        shown[_MOST_LISTED - 1 :] = [f"{len(shown) - _MOST_LISTED + 1} more"]
    return f" {conjunction} ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


# Writing a single node.


class NodeLabels:
    """The shortest way to write each node. Coordinations keep any `variables` that they have."""

    def __init__(
        self, analysis: GflAnalysis, sentence: Sentence, variables: Mapping[Node, str] | None = None
    ) -> None:
        self._names = spell(sentence.words)
        self._variables = dict(variables or {})
        taken = {*sentence.words, *self._variables.values()}
        letters = chain(ascii_lowercase, (f"a{number}" for number in count(2)))
        fresh = (f"${letter}" for letter in letters if f"${letter}" not in taken)
        for node in in_order(n for n in analysis.nodes if isinstance(n, Coordination)):
            if node not in self._variables:
                self._variables[node] = next(fresh)

    def __getitem__(self, node: Node) -> str:
        if isinstance(node, Coordination):
            return self._variables[node]
        if isinstance(node, Fudge):
            return write_fudge(node, self.__getitem__)
        if len(node.words) == 1:
            return self._names[node.words[0]]
        return f"[{' '.join(self._names[n] for n in node.words)}]" if node.words else "**"

    def statement(self, statement: GflArc | Node) -> str:
        """Write one arc, or one node with its parts, as GFL."""
        if isinstance(statement, Coordination):
            return f"{self[statement]} {write_definition(statement, self.__getitem__)}"
        if not isinstance(statement, GflArc):
            return self[statement]
        head, dependent = statement
        if head == ROOT:
            return f"{self[dependent]}**"
        if position(dependent) < position(head):
            return f"{self[dependent]} > {self[head]}"
        return f"{self[head]} < {self[dependent]}"


def write_fudge(node: Fudge, text: Callable[[Node], str]) -> str:
    members = (text(m) + "*" * (m == node.top != ROOT) for m in in_order(node.members))
    return f"({' '.join(members)})"


def write_definition(node: Coordination, text: Callable[[Node], str]) -> str:
    sets = (" ".join(map(text, in_order(parts))) for parts in node if parts)
    return " ".join(f":: {{{parts}}}" for parts in sets)
