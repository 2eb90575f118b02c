"""Drafting a UMR from an AMR, by UMR's renamings and by rules on the sentence's syntax."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from parser_backend.layers.amr import roles
from parser_backend.layers.amr.alignments import aligned
from parser_backend.layers.amr.value import (
    Amr,
    Branch,
    Constant,
    Instance,
    Reference,
    is_roleset,
    lemma_of,
)
from parser_backend.layers.ud.value import Row, feature
from parser_backend.layers.umr.value import Link, Umr
from parser_backend.layers.umr.vocabulary import AUTHOR, NOW, RENAMED_ROLES, TOP
from parser_backend.sentence import Sentence

_CONCEPTS = {
    "accompany-01": "have-companion-91",
    "amr-choice": "umr-choice",
    "amr-empty": "umr-empty",
    "amr-unintelligible": "umr-unintelligible",
    "amr-unknown": "umr-unknown",
    "be-destined-for-91": "have-goal-91",
    "be-from-91": "have-source-91",
    "be-located-at-91": "have-place-91",
    "be-temporally-at-91": "have-temporal-91",
    "contrast-01": "contrast-91",
    "have-li-91": "have-list-item-91",
    "have-org-role-91": "have-org-role-92",
    "have-rel-role-91": "have-rel-role-92",
    "infer-01": "infer-91",
    "instead-of-91": "have-substitute-91",
    "mean-01": "mean-91",
    "resemble-01": "resemble-91",
}
_RENUMBERED = ("have-org-role-91", "have-rel-role-91")
"""Their arguments count from 1 in UMR."""

_PRONOUNS = {
    "i": ("person", "1st", "singular"),
    "we": ("person", "1st", "plural"),
    "you": ("person", "2nd", "singular"),
    "he": ("person", "3rd", "singular"),
    "she": ("person", "3rd", "singular"),
    "it": ("thing", "3rd", "singular"),
    "they": ("person", "3rd", "plural"),
}
_DEGREES = {
    **dict.fromkeys(("very", "extreme", "really", "so"), "intensifier"),
    **dict.fromkeys(("somewhat", "slight", "bit"), "downtoner"),
}
_STATES = frozenset(
    """agree be believe belong care consist contain cost depend deserve doubt exist fear feel hate
    have hope include know lack like live love matter mean need own prefer remain remember require
    seem suppose think understand want wish""".split()  # noqa: SIM905
)
_FUTURE = {"will", "shall"}
_UNSURE = {"can", "could", "may", "might"}
_PROBABLE = {"must", "should", "ought"}
_MODALS = {*_UNSURE, *_PROBABLE, "would"}


def to_umr(amr: Amr, sentence: Sentence, rows: Sequence[Row]) -> Umr:
    """Convert an AMR, whose variables stay as they are. `rows` are the sentence's UD tree.

    >>> from parser_backend.layers.amr import notation
    >>> rows = Row(upos="PRON", head=2), Row(upos="VERB", feats="Tense=Past|VerbForm=Fin", head=0)
    >>> amr = notation.read("(l / leave-11~e.1 :ARG0 (w / we~e.0))").require()
    >>> print(notation.write(to_umr(amr, Sentence.from_forms(["We", "left"]), rows).graph, one_line=True))
    (l / leave-11~e.1 :ARG0 (w / person~e.0 :refer-person 1st :refer-number plural) :aspect performance)
    """  # noqa: E501
    converter = _Converter(aligned(amr, sentence), rows)
    graph = Amr(tuple(map(converter.instance, converter.amr.trees)))
    links = [Link("modal", TOP, ":modal", AUTHOR), *converter.links] if converter.links else []
    return Umr(graph, tuple(links))


class _Converter:
    def __init__(self, amr: Amr, rows: Sequence[Row]) -> None:
        self.amr, self.links, self._rows = amr, list[Link](), rows

    def instance(self, node: Instance) -> Instance:
        concept, added = _CONCEPTS.get(node.concept, node.concept), list[tuple[str, str]]()
        if node.concept in _PRONOUNS:
            concept, person, number = _PRONOUNS[node.concept]
            added = [(":refer-person", person), (":refer-number", number)]
        elif (verb := self._verb(node)) is not None:
            added = [(":aspect", self._aspect(node, verb))]
            self.links.append(Link("modal", AUTHOR, self._strength(node, verb), node.variable))
            if relation := self._time(verb):
                self.links.append(Link("temporal", NOW, relation, node.variable))
        branches = [self._branch(node, branch) for branch in node.branches]
        branches += (Branch(role, Constant(text)) for role, text in added)
        # UMR aligns only concepts, so a name takes the words of its strings.
        strings = (w for b in node.branches if node.concept == "name" for w in b.target.words)
        return Instance(node.variable, concept, tuple(branches), node.words or tuple(strings))

    def _branch(self, head: Instance, branch: Branch) -> Branch:
        base, target = roles.base_of(branch.role), branch.target
        if branch.role == ":degree" and isinstance(target, Instance) and self._is_bare(target):
            target = Constant(_DEGREES[target.concept]) if target.concept in _DEGREES else target
        is_inverse = roles.is_inverse(branch.role)
        other = None if isinstance(target, Constant) else self.amr.instances[target.variable]
        owner = other if is_inverse else head
        if roles.is_core(base) and owner and owner.concept in _RENUMBERED:
            base = f":ARG{min(int(base[-1]) + 1, 9)}"
        # The time of day of a date keeps AMR's role.
        base = base if head.concept == "date-entity" else RENAMED_ROLES.get(base, base)
        target = (
            self.instance(target) if isinstance(target, Instance) else replace(target, words=())
        )
        return Branch(f"{base}-of" if is_inverse else base, target)

    def _is_bare(self, node: Instance) -> bool:
        mentions = (site.target for site in self.amr.sites if isinstance(site.target, Reference))
        return not node.branches and all(each.variable != node.variable for each in mentions)

    def _verb(self, node: Instance) -> int | None:
        """The word of the predicate that a concept stands for, if it is the head of a clause."""
        words = (word for word in node.words if word < len(self._rows))
        predicates = (
            word
            for word in words
            if (self._rows[word].upos == "VERB" and self._rows[word].deprel != "amod")
            or any(row.deprel == "cop" for row in self._dependents(word))
        )
        return next(predicates, None) if is_roleset(node.concept) else None

    def _dependents(self, word: int) -> Iterator[Row]:
        return (row for row in self._rows if row.head == word + 1)

    def _auxiliaries(self, word: int) -> set[str]:
        return {row.lemma for row in self._dependents(word) if row.upos == "AUX"}

    def _aspect(self, node: Instance, word: int) -> str:
        row, auxiliaries = self._rows[word], self._auxiliaries(word)
        if row.upos != "VERB" or lemma_of(node.concept) in _STATES or "can" in auxiliaries:
            return "state"
        tense, form = feature(row.feats, "Tense"), feature(row.feats, "VerbForm")
        if form == "Ger" or (form, tense) == ("Part", "Pres"):
            return "activity"
        return "habitual" if (form, tense) == ("Fin", "Pres") else "performance"

    def _time(self, word: int) -> str | None:
        """How a clause's tense places it against the time of writing, if it has a tense."""
        row, auxiliaries = self._rows[word], self._auxiliaries(word)
        verbs = [*(each for each in self._dependents(word) if each.upos == "AUX"), row]
        finite = next((x for x in verbs if feature(x.feats, "VerbForm") == "Fin"), None)
        if auxiliaries & _FUTURE:
            return ":after"
        # "If she left" says nothing of when, and nor do "she would leave" and "Leave!".
        is_condition = any(x.deprel == "mark" and x.lemma == "if" for x in self._dependents(word))
        tense = feature(finite.feats, "Tense") if finite and not is_condition else None
        if not tense or auxiliaries & _MODALS:
            return None
        is_perfect = "have" in auxiliaries and feature(row.feats, "Tense") != "Pres"
        return ":before" if tense == "Past" or is_perfect else ":overlap"

    def _strength(self, node: Instance, word: int) -> str:
        auxiliaries = self._auxiliaries(word)
        is_asserted = (
            self._rows[word].deprel not in ("xcomp", "ccomp") and not auxiliaries & _MODALS
        )
        strength = "full" if is_asserted else "partial" if auxiliaries & _PROBABLE else "neutral"
        said = ((b.role, b.target.text) for b in node.branches if isinstance(b.target, Constant))
        return f":{strength}-{'negative' if (':polarity', '-') in said else 'affirmative'}"
