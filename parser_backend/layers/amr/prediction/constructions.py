"""Coordination and apposition in the syntax, which an AMR has to reflect."""

from collections import defaultdict
from typing import NamedTuple

from parser_backend.model.semantic.syntax import Syntax

_SEPARATORS = {",", ";", "/", "&"}
_APPOSITIVE = ("appos", "nmod:desc")


class Coordination(NamedTuple):
    """The word that joins some conjuncts, and the head of each."""

    coordinator: int
    conjuncts: list[int]


def coordinations(syntax: Syntax) -> list[Coordination]:
    """Find the coordinations. Where no conjunction joins one, the last separator does."""
    later, joining = defaultdict(list), syntax.dependent_by("cc")
    for word, parent in enumerate(syntax.parents):
        if syntax.dependencies[word] == "conj" and parent < word:
            later[parent].append(word)
    found = []
    for first, others in later.items():
        marks = [word for word in range(first + 1, others[-1]) if syntax.keys[word] in _SEPARATORS]
        marks += [joining[word] for word in others if word in joining]
        if marks:
            found.append(Coordination(marks[-1], [first, *others]))
    return found


def appositions(syntax: Syntax) -> list[tuple[int, int]]:
    """List the pairs of nouns that stand for one thing, as a name and its title do."""
    pairs = enumerate(zip(syntax.parents, syntax.dependencies, strict=True))
    return [(parent, word) for word, (parent, dependency) in pairs if dependency in _APPOSITIVE]
