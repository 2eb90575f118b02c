"""The phrases of an English sentence that may be mentions, and what its syntax says of each."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from parser_backend.layers.coref.value import parents_in
from parser_backend.layers.ud.value import UdAnalysis
from parser_backend.sentence import Sentence

_PRONOUNS = {
    "i": "i me my mine myself",
    "we": "we us our ours ourselves",
    "you": "you your yours yourself yourselves",
    "he": "he him his himself",
    "she": "she her hers herself",
    "it": "it its itself",
    "they": "they them their theirs themselves",
}
PRONOUN_OF = {form: name for name, forms in _PRONOUNS.items() for form in forms.split()}
_TYPES = {
    "PERSON": "person",
    "GROUP": "organization",
    "LOCATION": "place",
    "NATURALOBJECT": "place",
    "ARTIFACT": "object",
    "BODY": "object",
    "EVENT": "event",
    "ACT": "event",
    "TIME": "time",
    "FOOD": "substance",
    "SUBSTANCE": "substance",
    "ANIMAL": "animal",
    "PLANT": "plant",
}
_PART_OF_A_WORD = {"flat", "fixed", "goeswith", "expl", "reparandum"}
_INSIDE = {"det", "amod", "compound", "flat", "nummod", "nmod", "acl", "fixed", "goeswith"}
_MODIFIERS = {"amod", "compound", "flat", "nummod", "nmod"}
_DEFINITE = {"the", "this", "that", "these", "those"}


@dataclass(frozen=True)
class NounPhrase:
    """`pronoun` is the subject form of a personal pronoun. `same_as` is the head of a phrase that
    the syntax equates it with. `determiner` is `the` for any that is definite."""

    words: tuple[int, ...]
    head: int
    lemma: str
    type: str = ""
    pronoun: str = ""
    is_reflexive: bool = False
    is_name: bool = False
    is_plural: bool = False
    determiner: str = ""
    modifiers: frozenset[str] = frozenset()
    relation: str = ""
    governor: int | None = None
    same_as: int | None = None


class Syntax:
    """A sentence's tree, with the supersense of each noun that has one."""

    def __init__(self, sentence: Sentence, tree: UdAnalysis, senses: Mapping[int, str]) -> None:
        self.forms, self._rows, self._senses = sentence.words, tree.words, senses
        self.parents = parents_in([row.head for row in tree.words])
        self._children = defaultdict[int, list[int]](list)
        for word, parent in self.parents.items():
            self._children[parent].append(word)

    def noun_phrases(self) -> Iterator[NounPhrase]:
        """In the order of their heads. A coordination comes before its first conjunct."""
        for word in filter(self._heads_one, range(len(self.forms))):
            phrase = self.phrase_at(word)
            conjuncts = [c for c in self._under(word, "conj") if self._heads_one(c)]
            if conjuncts and not self._under(word, "cop") and self._under(conjuncts[-1], "cc"):
                words = tuple(range(phrase.words[0], self.phrase_at(conjuncts[-1]).words[-1] + 1))
                lemma = "+".join(map(self._lemma, [word, *conjuncts]))
                if word in words and words != phrase.words:
                    yield NounPhrase(
                        words, word, lemma, phrase.type, is_plural=True, relation=phrase.relation
                    )
            yield phrase

    def phrase_at(self, head: int) -> NounPhrase:
        row, form = self._rows[head], self.forms[head].lower()
        pronoun = PRONOUN_OF.get(form, "") if row.upos == "PRON" else ""
        determiners = [self.forms[each].lower() for each in self._under(head, "det")]
        is_owned = any(self._rows[each].deprel == "nmod:poss" for each in self._children[head])
        is_definite = is_owned or not _DEFINITE.isdisjoint(determiners)
        sense = self._senses.get(head, "").removeprefix("n.")
        return NounPhrase(
            (head,) if pronoun else self._words(head),
            head,
            self._lemma(head),
            _TYPES.get(sense, "abstract" if sense else ""),
            pronoun,
            is_reflexive=form.endswith(("self", "selves")),
            is_name=row.upos == "PROPN",
            is_plural="Number=Plur" in row.feats,
            determiner="the" if is_definite else next(iter(determiners), ""),
            modifiers=frozenset(map(self._lemma, self._under(head, *_MODIFIERS))),
            relation=row.deprel,
            governor=self.parents.get(head),
            same_as=self._equated(head),
        )

    def speaker(self, word: int) -> int | None:
        """The subject of the verb that reports the clause in which a word stands, in quotes."""
        if not any(form in ('"', "“", "”") for form in self.forms):
            return None
        for _ in self.forms:
            if (parent := self.parents.get(word)) is None:
                break
            if self._relation(word) == "ccomp":
                subject = next(iter(self._under(parent, "nsubj")), None)
                if subject is not None and self.forms[subject].lower() not in ("i", "we", "you"):
                    return subject
            word = parent
        return None

    def _heads_one(self, word: int) -> bool:
        row = self._rows[word]
        if self._relation(word) in _PART_OF_A_WORD:
            return False
        if row.upos == "PRON":
            return self.forms[word].lower() in PRONOUN_OF and not self._is_filler(word)
        is_in_a_name = row.deprel in ("compound", "nmod:desc") and self._is_name(
            self.parents.get(word)
        )
        if row.deprel == "compound" and row.upos == "NOUN":
            return False
        is_year = row.upos == "NUM" and len(self.forms[word]) == 4 and row.deprel != "nummod"
        return (row.upos in ("NOUN", "PROPN") or is_year) and not is_in_a_name

    def _is_name(self, word: int | None) -> bool:
        return word is not None and self._rows[word].upos == "PROPN"

    def _is_filler(self, word: int) -> bool:
        """As in "it is hard to say"."""
        parent = self.parents.get(word)
        is_it = self.forms[word].lower() == "it" and self._relation(word) == "nsubj"
        return is_it and parent is not None and bool(self._under(parent, "csubj"))

    def _equated(self, head: int) -> int | None:
        if self._relation(head) == "appos":
            return self.parents.get(head)
        is_denied = any(self._lemma(each) in ("not", "no") for each in self._children[head])
        is_predicate = self._under(head, "cop") and not self._under(head, "case") and not is_denied
        return next(iter(self._under(head, "nsubj")), None) if is_predicate else None

    def _words(self, head: int) -> tuple[int, ...]:
        found, waiting = {head}, self._under(head, *_INSIDE)
        waiting += (each for each in self._under(head, "case") if each > head)
        while waiting:
            if (word := waiting.pop()) not in found:
                found.add(word)
                waiting += self._children[word]
        kept = [word for word in found if word == head or self._rows[word].upos != "PUNCT"]
        return tuple(range(min(kept), max(kept) + 1))

    def _under(self, head: int, *relations: str) -> list[int]:
        return [each for each in self._children[head] if self._relation(each) in relations]

    def _relation(self, word: int) -> str:
        return self._rows[word].deprel.partition(":")[0]

    def _lemma(self, word: int) -> str:
        lemma = self._rows[word].lemma
        return (self.forms[word] if lemma == "_" else lemma).lower()
