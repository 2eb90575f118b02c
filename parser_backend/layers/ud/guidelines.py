"""The rules of UD's guidelines that a parser breaks most often, for the decoder to avoid.

The decoder asks thousands of times a minute, which is too often for the validator's process.
What people see comes from the validator itself.
"""

from collections.abc import Iterator, Sequence

from parser_backend.layers.ud.inventory import DEPRELS, UPOS, universal
from parser_backend.layers.ud.value import Row, feature

_NEVER_MARKERS = {"PROPN", "ADJ", "PRON", "DET", "NUM", "AUX"}

# The tags that each relation admits.
_TAGS = {
    "advmod": {"ADV", "ADJ", "CCONJ", "DET", "PART", "SYM"},
    "aux": {"AUX"},
    "case": UPOS.keys() - _NEVER_MARKERS,
    "cc": UPOS.keys() - _NEVER_MARKERS - {"NOUN", "VERB", "INTJ"},
    "cop": {"AUX", "PRON", "DET", "SYM"},
    "det": {"DET", "PRON"},
    "expl": {"PRON", "DET", "PART"},
    "goeswith": {"X"},
    "mark": UPOS.keys() - _NEVER_MARKERS - {"NOUN", "INTJ"},
    "nummod": {"NUM", "NOUN", "SYM"},
    "punct": {"PUNCT"},
}

_UNDER_ANY = {"goeswith", "reparandum", "conj", "punct"}
_UNDER_MARKERS = _UNDER_ANY | {"fixed", "cc", "advmod", "obl"}

# The only dependents that each kind of function word takes.
_DEPENDENTS = {
    "aux": _UNDER_ANY | {"fixed", "cc"},
    "case": _UNDER_MARKERS,
    "cc": _UNDER_ANY | {"fixed"},
    "clf": _UNDER_MARKERS,
    "cop": _UNDER_ANY | {"fixed", "cc"},
    "det": _UNDER_MARKERS | {"det", "case", "clf", "flat", "compound", "discourse", "parataxis"},
    "fixed": _UNDER_ANY,
    "goeswith": set(),
    "mark": _UNDER_MARKERS,
    "punct": {"punct"},
}

_HEAD_FIRST = {"appos", "conj", "fixed", "flat", "goeswith"}
_SUBJECTS = {"nsubj", "csubj"}
_NOMINAL_ROLES = {"nsubj", "obj", "iobj", "obl", "vocative", "dislocated", "expl", "nmod"}


def violations(rows: Sequence[Row]) -> Iterator[int]:
    """Yield the word, counted from 0, at which each violation shows. `rows` must form a tree.

    >>> rows = Row(upos="NOUN", head=2, deprel="conj"), Row(upos="NOUN", head=0, deprel="root")
    >>> list(violations(rows))
    [0]
    """
    tree = _Tree(rows)
    for number, relation in tree.relations.items():
        if relation in DEPRELS:
            yield from (number - 1 for is_broken in tree.rules_at(number) if is_broken)


class _Tree:
    """A dependency tree, indexed for the rules. Words count from 1."""

    def __init__(self, rows: Sequence[Row]) -> None:
        self.rows = dict(enumerate(rows, 1))
        self.relations = {n: universal(row.deprel) for n, row in self.rows.items()}
        self.dependents: dict[int | None, list[int]] = {}
        for number, row in self.rows.items():
            self.dependents.setdefault(row.head, []).append(number)

    def rules_at(self, number: int) -> Iterator[bool]:
        """Yield whether each rule is broken at this word."""
        relation, head = self.relations[number], self.rows[number].head
        yield self._has_wrong_tag(number)
        yield head is not None and (head == 0) != (relation == "root")
        if head:
            yield relation in _HEAD_FIRST and head > number
            yield not self._may_depend(number, head)
            if role := self._sole_role(number):
                yield any(self._sole_role(n) == role for n in self.dependents[head] if n < number)
            yield relation == "obl" and self._is_plain_nominal(head)
            yield relation == "punct" and self._crosses(number, head)

    def _has_wrong_tag(self, number: int) -> bool:
        relation, row = self.relations[number], self.rows[number]
        tag = feature(row.feats, "ExtPos") or row.upos
        if tag == "PUNCT" and relation not in ("punct", "root"):
            return True
        is_wrong = tag not in _TAGS.get(relation, UPOS) and tag in UPOS
        return is_wrong and "goeswith" not in self._below(number)

    def _below(self, number: int) -> set[str]:
        return {self.relations[dependent] for dependent in self.dependents.get(number, ())}

    def _sole_role(self, number: int) -> str | None:
        relation, row = self.relations[number], self.rows[number]
        if relation in _SUBJECTS:
            outer = row.deprel.endswith(":outer") or feature(row.misc, "Subject") == "Outer"
            return None if outer else "subject"
        return "object" if relation == "obj" else None

    def _may_depend(self, number: int, head: int) -> bool:
        relation, role = self.relations[number], self.relations[head]
        if role not in _DEPENDENTS or relation in _DEPENDENTS[role]:
            return True
        if relation == "advmod":
            return role != "punct" and feature(self.rows[number].feats, "Polarity") == "Neg"
        possessive = role == "det" and feature(self.rows[head].feats, "Poss") == "Yes"
        return possessive and relation in ("appos", "acl", "nmod")

    def _is_plain_nominal(self, number: int) -> bool:
        return (
            self.rows[number].upos in ("NOUN", "PROPN", "PRON")
            and self.relations[number] in _NOMINAL_ROLES
            and not self._below(number) & {"cop", *_SUBJECTS}
        )

    def _crosses(self, number: int, head: int) -> bool:
        """Whether the arc passes over a word that does not lie under its head."""
        for between in range(min(number, head) + 1, max(number, head)):
            above = self.rows[between].head
            while above and above != head:
                above = self.rows[above].head
            if above == 0:
                return True
        return False
