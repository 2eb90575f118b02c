"""The rules of UD's guidelines that annotators break most often."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from parser_backend.layers.ud.features import feature
from parser_backend.layers.ud.inventory import DEPRELS, UPOS, universal
from parser_backend.layers.ud.notation import Entry
from parser_backend.problem import Problem

_NEVER_MARKERS = {"PROPN", "ADJ", "PRON", "DET", "NUM", "AUX"}

# For a relation, its usual tag and all those that it admits.
_TAGS = {
    "advmod": ("ADV", {"ADV", "ADJ", "CCONJ", "DET", "PART", "SYM"}),
    "aux": ("AUX", {"AUX"}),
    "case": ("ADP", UPOS.keys() - _NEVER_MARKERS),
    "cc": ("CCONJ", UPOS.keys() - _NEVER_MARKERS - {"NOUN", "VERB", "INTJ"}),
    "cop": ("AUX", {"AUX", "PRON", "DET", "SYM"}),
    "det": ("DET", {"DET", "PRON"}),
    "expl": ("PRON", {"PRON", "DET", "PART"}),
    "goeswith": ("X", {"X"}),
    "mark": ("SCONJ", UPOS.keys() - _NEVER_MARKERS - {"NOUN", "INTJ"}),
    "nummod": ("NUM", {"NUM", "NOUN", "SYM"}),
    "punct": ("PUNCT", {"PUNCT"}),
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


def check_guidelines(words: Sequence[Entry]) -> Iterator[Problem]:
    """`words` must have no cycle, and no head that does not exist."""
    tree = _Tree(words)
    for number, word in enumerate(words, 1):
        if tree.relations[number] in DEPRELS:
            for problem in tree.check_word(number, word):
                yield replace(problem, severity="warning")


class _Tree:
    """Words by their numbers from 1."""

    def __init__(self, words: Sequence[Entry]) -> None:
        self.words = dict(enumerate(words, 1))
        self.heads = {n: word.row.head for n, word in self.words.items()}
        self.relations = {n: universal(word.row.deprel) for n, word in self.words.items()}
        self.dependents: dict[int | None, list[int]] = {}
        for number, head in self.heads.items():
            self.dependents.setdefault(head, []).append(number)

    def check_word(self, number: int, word: Entry) -> Iterator[Problem]:
        relation, head = self.relations[number], word.row.head
        yield from self._check_tag(number, word)
        if head == 0 and relation != "root":
            yield word.problem("deprel", "the word whose head is 0 is labelled `root`", "root")
        if head:
            yield from self._check_arc(number, word, head)
            if relation == "punct" and self._crosses(number, head):
                message = f"the arc to `{word.form}` crosses another: attach it to a nearer phrase"
                yield word.problem("head", message)

    def _check_tag(self, number: int, word: Entry) -> Iterator[Problem]:
        relation = self.relations[number]
        tag = feature(word.row.feats, "ExtPos") or word.row.upos
        usual, admitted = _TAGS.get(relation, (tag, {tag}))
        if tag == "PUNCT" and relation not in ("punct", "root"):
            yield word.problem("deprel", "a word tagged PUNCT is attached as `punct`", "punct")
        elif tag not in admitted and tag in UPOS and "goeswith" not in self._below(number):
            message = (
                f"a word attached as `{relation}` is usually {usual}, not {tag}: change either"
            )
            yield word.problem("upos", message, usual)

    def _check_arc(self, number: int, word: Entry, head: int) -> Iterator[Problem]:
        relation, above = self.relations[number], self.words[head]
        if relation == "root":
            yield word.problem("deprel", "only the word whose head is 0 is labelled `root`")
        if relation in _HEAD_FIRST and head > number:
            message = f"`{relation}` runs from left to right: make `{word.form}` the head"
            yield word.problem("head", message)
        if not self._may_depend(number, head):
            message = f"`{above.form}`, as `{self.relations[head]}`, takes no `{relation}`"
            fixes = [str(above.row.head)] if above.row.head else []
            yield word.problem("head", f"{message}: attach `{word.form}` higher up", *fixes)
        role = self._sole_role(number)
        if role and any(self._sole_role(n) == role for n in self.dependents[head] if n < number):
            other = "`iobj`" if role == "an object" else "`:outer`"
            message = f"`{above.form}` has {role} already: move one, or mark it {other}"
            yield word.problem("deprel", message)
        if relation == "obl" and self._is_plain_nominal(head):
            yield word.problem("deprel", "a nominal that modifies a nominal is `nmod`", "nmod")

    def _below(self, number: int) -> set[str]:
        return {self.relations[dependent] for dependent in self.dependents.get(number, ())}

    def _sole_role(self, number: int) -> str | None:
        relation, row = self.relations[number], self.words[number].row
        if relation in _SUBJECTS:
            outer = row.deprel.endswith(":outer") or feature(row.misc, "Subject") == "Outer"
            return None if outer else "a subject"
        return "an object" if relation == "obj" else None

    def _may_depend(self, number: int, head: int) -> bool:
        relation, role = self.relations[number], self.relations[head]
        if role not in _DEPENDENTS or relation in _DEPENDENTS[role]:
            return True
        if relation == "advmod":
            return role != "punct" and feature(self.words[number].row.feats, "Polarity") == "Neg"
        possessive = role == "det" and feature(self.words[head].row.feats, "Poss") == "Yes"
        return possessive and relation in ("appos", "acl", "nmod")

    def _is_plain_nominal(self, number: int) -> bool:
        return (
            self.words[number].row.upos in ("NOUN", "PROPN", "PRON")
            and self.relations[number] in _NOMINAL_ROLES
            and not self._below(number) & {"cop", *_SUBJECTS}
        )

    def _crosses(self, number: int, head: int) -> bool:
        """Whether the arc passes over a word that does not lie under its head."""
        for between in range(min(number, head) + 1, max(number, head)):
            above = self.heads[between]
            while above and above != head:
                above = self.heads[above]
            if above == 0:
                return True
        return False
