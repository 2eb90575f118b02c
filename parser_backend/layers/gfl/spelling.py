"""How GFL spells words: an index where they repeat, an escape where they look like notation."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache

VARIABLE = re.compile(r"\$[^\W\d]\w*")

_INDEX = re.compile(r"(?<=.)~[0-9]+\Z")
_NEEDS_INDEX = re.compile(rf"[<>=%]?|::|-{{3,}}|{VARIABLE.pattern}|.*([)\]}}*]|~[0-9]+)")
_NEEDS_TILDE = re.compile(r"~*([(\[{]|//)")
_NEEDS_CODE = re.compile(r"[^\S ]|[\x00-\x1f\x7f␣\ufeff]|~(?=u[0-9a-f]{4})")
_CODE = re.compile(r"~u(?!d[89a-f])([0-9a-f]{4})")


def spell(words: Sequence[str]) -> tuple[str, ...]:
    """A distinct name for each word.

    >>> spell(["the", "cat", "the", "(-:", ":)", "$a", "$5", "New York"])
    ('the~1', 'cat', 'the~2', '~(-:', ':)~1', '$a~1', '$5', 'New␣York')
    """
    return _spell(tuple(words))


@lru_cache(maxsize=64)
def _spell(words: tuple[str, ...]) -> tuple[str, ...]:
    """Several layers write a sentence's words so."""
    totals = Counter(words)
    return tuple(
        f"{name}~{index}" if totals[word] > 1 or _NEEDS_INDEX.fullmatch(name) else name
        for word, name, index in zip(words, map(escape, words), indices(words), strict=True)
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


def escape(word: str) -> str:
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
