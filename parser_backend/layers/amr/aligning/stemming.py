"""The stems that a word may have."""

from collections.abc import Iterator
from functools import lru_cache

from parser_backend.model.semantic.words import without_clitic

_INFLECTIONS = (
    ("s", ""), ("es", ""), ("ies", "y"), ("ves", "f"), ("ves", "fe"), ("men", "man"),
    ("ed", ""), ("ed", "e"), ("ied", "y"), ("ing", ""), ("ing", "e"), ("ying", "ie"),
    ("er", ""), ("er", "e"), ("ier", "y"), ("est", ""), ("est", "e"), ("iest", "y"),
    ("ly", ""), ("ly", "le"), ("ily", "y"), ("ally", ""),
)  # fmt: skip
_SHORTEST_STEM = 2


def shared_prefix(first: str, second: str) -> int:
    """How many letters two words begin alike with."""
    differing = (
        n for n, (one, other) in enumerate(zip(first, second, strict=False)) if one != other
    )
    return next(differing, min(len(first), len(second)))


@lru_cache(maxsize=20_000)
def stems(key: str) -> frozenset[str]:
    """All that a word might be a regular inflection of, itself included.

    >>> sorted(stems("stopped"))
    ['stop', 'stopp', 'stoppe', 'stopped']
    """
    bare = without_clitic(key).lstrip("#@").strip("-") or key
    return frozenset({key, bare, *_uninflected(bare)})


def _uninflected(key: str) -> Iterator[str]:
    for ending, replacement in _INFLECTIONS:
        base = key.removesuffix(ending)
        if base != key and len(base + replacement) >= _SHORTEST_STEM and base:
            yield base + replacement
            if not replacement and base[-2:] == base[-1] * 2:
                yield base[:-1]
