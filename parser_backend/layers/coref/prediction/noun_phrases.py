"""The phrases of an English sentence that may be mentions, and what its tree says of each."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

from parser_backend.layers.coref.value import Mention, head_of, parents_in
from parser_backend.layers.ud.value import UdAnalysis, feature
from parser_backend.sentence import Sentence

_PRONOUNS = {
    "i": "i me my mine myself",
    "we": "we us our ours ourselves 's",
    "you": "you your yours yourself yourselves",
    "he": "he him his himself",
    "she": "she her hers herself",
    "it": "it its itself",
    "they": "they them their theirs themselves",
}
_PRONOUN_OF = {form: name for name, forms in _PRONOUNS.items() for form in forms.split()}
QUOTES = ('"', "“", "”")
_BRACKETS = {"(": ")", "[": "]", "“": "”"}
_PART_OF_A_WORD = {"flat", "fixed", "goeswith"}
_INSIDE = {"det", "amod", "compound", "flat", "nummod", "nmod", "acl", "fixed", "goeswith"}
_MODIFIERS = {"amod", "compound", "flat", "nummod", "nmod"}
_CONTENT = {"NOUN", "PROPN", "ADJ", "NUM"}


@dataclass(frozen=True)
class NounPhrase:
    """`pronoun` is the subject form of a personal pronoun, and `names` are the words of a name.

    `governor`, `same_as` and `reporter` are words of the sentence: its parent, the head of a phrase
    that the syntax equates it with, and the subject of a verb that reports its clause.
    """

    words: tuple[int, ...]
    head: int
    form: str
    lemma: str
    word_class: str
    number: str
    relation: str
    pronoun: str
    determiner: str
    marker: str
    governing_lemma: str
    names: tuple[str, ...]
    modifiers: tuple[str, ...]
    content: tuple[str, ...]
    governor: int | None
    same_as: int | None
    reporter: int | None


class PhraseFinder:
    """Reads phrases off a sentence's UD tree."""

    def __init__(self, sentence: Sentence, tree: UdAnalysis) -> None:
        self._forms, self._rows = sentence.words, tree.words
        self._parents = parents_in([row.head for row in tree.words])
        self._children = defaultdict[int, list[int]](list)
        for word, parent in self._parents.items():
            self._children[parent].append(word)

    def candidates(self) -> list[NounPhrase]:
        """In the order of their heads, and no two on the same words."""
        return list({phrase.words: phrase for phrase in self._candidates()}.values())

    def phrase_of(self, mention: Mention) -> NounPhrase:
        """The phrase of a mention that has words, whether or not it is a candidate."""
        head = max(head_of(mention, self._parents).number - 1, 0)
        phrase = self._phrase(head, mention.words)
        joined = [each for each in self._under(head, "conj") if each in mention.words]
        return self._coordination(phrase, joined) if joined else phrase

    def _candidates(self) -> Iterator[NounPhrase]:
        for word in filter(self._heads_one, range(len(self._forms))):
            words = self._words(word)
            joined = [each for each in self._under(word, "conj") if self._heads_one(each)]
            if joined and not self._under(word, "cop") and self._under(joined[-1], "cc"):
                whole = tuple(range(words[0], self._words(joined[-1])[-1] + 1))
                if word in whole:
                    yield self._coordination(self._phrase(word, whole), joined)
            yield self._phrase(word, words)

    def _coordination(self, first: NounPhrase, others: list[int]) -> NounPhrase:
        lemma = "+".join([first.lemma, *map(self._lemma, others)])
        return replace(first, lemma=lemma, word_class="CCONJ", number="Plur", pronoun="", names=())

    def _phrase(self, head: int, words: tuple[int, ...]) -> NounPhrase:
        row, form, parent = self._rows[head], self._forms[head].lower(), self._parents.get(head)
        pronoun = _PRONOUN_OF.get(form, "") if row.upos == "PRON" else ""
        is_owned = any(self._rows[each].deprel == "nmod:poss" for each in self._children[head])
        name = sorted([head, *self._under(head, "flat", "compound", "amod")])
        modifiers = (each for each in self._under(head, *_MODIFIERS) if each in words)
        return NounPhrase(
            words,
            head,
            form,
            pronoun or self._lemma(head),
            row.upos,
            feature(row.feats, "Number") or "",
            row.deprel,
            pronoun,
            "'s" if is_owned else self._first_form(head, "det"),
            self._first_form(head, "case", "cop"),
            "" if parent is None else self._lemma(parent),
            tuple(map(self._lemma, name)) if row.upos == "PROPN" else (),
            tuple(self._lemma(each) for each in modifiers if self._rows[each].upos in _CONTENT),
            tuple(self._lemma(each) for each in words if self._rows[each].upos in _CONTENT),
            parent,
            self._equated(head),
            self._reporter(head),
        )

    def _heads_one(self, word: int) -> bool:
        row, relation = self._rows[word], self._relation(word)
        if relation in _PART_OF_A_WORD:
            return False
        if row.upos == "PRON":
            return feature(row.feats, "PronType") not in ("Rel", "Int")
        if row.upos in ("NUM", "DET", "SYM"):
            return relation not in ("nummod", "det", "compound", "dep", "case", "cc", "punct")
        is_nominal = row.upos in ("ADJ", "VERB") and bool(self._under(word, "det"))
        is_place = row.upos == "ADV" and self._forms[word].lower() in ("here", "there")
        return row.upos in ("NOUN", "PROPN") or is_nominal or is_place

    def _equated(self, head: int) -> int | None:
        if self._relation(head) == "appos":
            return self._parents.get(head)
        is_denied = any(self._lemma(each) in ("not", "no") for each in self._children[head])
        is_predicate = self._under(head, "cop") and not self._under(head, "case") and not is_denied
        return next(iter(self._under(head, "nsubj")), None) if is_predicate else None

    def _reporter(self, word: int) -> int | None:
        for _ in self._forms:  # A person's unfinished tree may have a cycle.
            if (parent := self._parents.get(word)) is None:
                break
            if self._relation(word) == "ccomp" and (subjects := self._under(parent, "nsubj")):
                return subjects[0]
            word = parent
        return None

    def _words(self, head: int) -> tuple[int, ...]:
        if self._rows[head].upos == "PRON" and self._forms[head].lower() in _PRONOUN_OF:
            return (head,)
        found, waiting = {head}, self._under(head, *_INSIDE)
        waiting += (each for each in self._under(head, "case") if each > head)
        while waiting:
            if (word := waiting.pop()) not in found:
                found.add(word)
                waiting += self._children[word]
        kept = [word for word in found if word == head or self._rows[word].upos != "PUNCT"]
        start, stop = min(kept), max(kept) + 1
        return tuple(range(start, stop + self._closes(start, stop)))

    def _closes(self, start: int, stop: int) -> bool:
        """Whether the next word closes a bracket or a quotation that these words open."""
        forms, following = self._forms[start:stop], "".join(self._forms[stop : stop + 1])
        opened = sum(_BRACKETS.get(form) == following for form in forms) - forms.count(following)
        return opened > 0 or (following == '"' and forms.count('"') % 2 == 1)

    def _first_form(self, head: int, *relations: str) -> str:
        return next((self._forms[each].lower() for each in self._under(head, *relations)), "")

    def _under(self, head: int, *relations: str) -> list[int]:
        return [each for each in self._children[head] if self._relation(each) in relations]

    def _relation(self, word: int) -> str:
        return self._rows[word].deprel.partition(":")[0]

    def _lemma(self, word: int) -> str:
        lemma = self._rows[word].lemma
        return (self._forms[word] if lemma == "_" else lemma).lower()
