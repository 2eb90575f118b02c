"""The enhanced edges that a basic tree implies by rule. Words count from 1, and 0 is the root."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property

from parser_backend.layers.ud.features import feature
from parser_backend.layers.ud.inventory import universal
from parser_backend.layers.ud.value import Row

REF = "ref"

_SUBJECTS = ("nsubj", "csubj")
_NOT_SHARED = ("root", "conj", "parataxis")
"""The relations that a first conjunct does not pass on to the others."""


class BasicTree:
    def __init__(self, rows: Sequence[Row]) -> None:
        self.rows = dict(enumerate(rows, 1))
        self.heads = {word: row.head or 0 for word, row in self.rows.items()}
        self.dependents: list[list[int]] = [[] for _ in range(len(rows) + 1)]
        for word, head in self.heads.items():
            self.dependents[head].append(word)

    @cached_property
    def arcs(self) -> dict[tuple[int, int], str]:
        """From the root down."""
        return {(self.heads[word], word): self.rows[word].deprel for word in self.below(0)[1:]}

    @cached_property
    def relativisers(self) -> dict[int, int]:
        """For each word such as `which`, the word that its clause modifies."""
        found = {}
        for (antecedent, clause), relation in self.arcs.items():
            if relation.endswith(":relcl"):
                words = sorted(self.below(clause))
                relative = (w for w in words if feature(self.rows[w].feats, "PronType") == "Rel")
                if (first := next(relative, None)) and first <= clause:
                    found[first] = antecedent
        return found

    @cached_property
    def regions(self) -> list[int]:
        """For each word, the nearest at or above it that is a conjunct or an open clause.

        Further edges lead only from one region to another.
        """
        regions = [0] * (len(self.rows) + 1)
        for (head, word), relation in self.arcs.items():
            opens = universal(relation) in ("conj", "xcomp") or relation.endswith(":relcl")
            regions[word] = word if opens else regions[head]
        return regions

    def below(self, word: int) -> list[int]:
        """The word and all under it, each after its head."""
        words = [word]
        for each in words:
            words += self.dependents[each]
        return words

    def with_relation(self, head: int, *relations: str) -> list[int]:
        return [w for w in self.dependents[head] if universal(self.rows[w].deprel) in relations]


def implied_arcs(tree: BasicTree) -> dict[tuple[int, int], str]:
    """Shared and controlled subjects, the heads of later conjuncts, and relative clauses' gaps."""
    arcs = tree.arcs | _missing_subjects(tree) | dict(_bare_gaps(tree))
    for (first, conjunct), relation in tree.arcs.items():
        if relation == "conj":
            for (head, word), label in list(arcs.items()):
                if word == first and label not in _NOT_SHARED:
                    arcs.setdefault((head, conjunct), label)
    for relativiser, antecedent in tree.relativisers.items():
        for (head, word), label in list(arcs.items()):
            if word == relativiser and head != antecedent:
                arcs[head, antecedent] = "obl" if label == "advmod" else label
                del arcs[head, word]
        arcs[antecedent, relativiser] = REF
    return {pair: label for pair, label in arcs.items() if pair not in tree.arcs}


def _bare_gaps(tree: BasicTree) -> Iterator[tuple[tuple[int, int], str]]:
    """In `the fish we tried to catch`, the last verb's object, unless it has one."""
    for (antecedent, verb), relation in tree.arcs.items():
        if relation.endswith(":relcl") and antecedent not in tree.relativisers.values():
            while complements := tree.with_relation(verb, "xcomp", "ccomp"):
                verb = complements[0]
            yield (verb, antecedent), "obl" if tree.with_relation(verb, "obj") else "obj"


def _missing_subjects(tree: BasicTree) -> dict[tuple[int, int], str]:
    subjects: defaultdict[int, dict[int, str]] = defaultdict(dict)
    for (head, word), relation in tree.arcs.items():
        if relation.startswith(_SUBJECTS):
            subjects[head][word] = relation
    for (head, word), relation in tree.arcs.items():
        if relation == "xcomp" and not subjects[word]:
            controllers = tree.with_relation(head, "obj", "iobj")[:1] or subjects[head]
            subjects[word] = dict.fromkeys(controllers, "nsubj:xsubj")
        elif relation == "conj" and not subjects[word]:
            subjects[word] = subjects[head]
    return {(head, word): label for head in subjects for word, label in subjects[head].items()}
