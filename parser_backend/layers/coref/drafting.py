"""A draft of an English document's chains, by rules over its syntax.

Each phrase in turn joins an earlier entity or begins one. It looks at a bounded number of earlier
phrases, so time and memory grow with the document's length.
"""

from collections import Counter, defaultdict, deque
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

from parser_backend.layers.coref.noun_phrases import NounPhrase, Syntax
from parser_backend.layers.coref.value import Mention, Mentions, head_of, ordered

_RECENT_PHRASES = 80
_RECENT_OF_A_WORD = 8
_SALIENCE = {"nsubj": 3.0, "nsubj:pass": 2.5, "obj": 1.5, "nmod:poss": 1.5, "iobj": 1.5}
_PER_SENTENCE, _PER_PHRASE = 2.0, 0.2
_FARTHEST = {"it": 1, "they": 3}
"""In sentences. A person stays in mind for longer."""
_FARTHEST_BARE_NOUN = 25


class Passage(NamedTuple):
    """A sentence to draft, or whose `decided` mentions are a person's. `id` goes into new names."""

    syntax: Syntax
    id: int
    decided: Mentions | None = None
    speaker: str = ""


@dataclass(eq=False)
class _Entity:
    name: str
    types: Counter[str] = field(default_factory=Counter)
    pronouns: set[str] = field(default_factory=set)
    modifiers: set[str] = field(default_factory=set)
    size: int = 0
    decided_type: str | None = None

    @property
    def type(self) -> str:
        if self.decided_type is not None:
            return self.decided_type
        if self.pronouns - {"it", "they"}:
            return "person"
        return self.types.most_common(1)[0][0] if self.types else "other"


class _Seen(NamedTuple):
    phrase: NounPhrase
    sentence: int
    entity: _Entity


def draft(passages: Iterable[Passage]) -> list[Mentions]:
    """Each sentence's mentions. A person's are kept, and an entity with only one is left out."""
    resolver = _Resolver()
    read = [(passage, resolver.read(passage)) for passage in passages]
    return [
        passage.decided
        if passage.decided is not None
        else ordered(
            Mention(words, entity.name, entity.type)
            for words, entity in {s.phrase.words: s.entity for s in seen}.items()
            if entity.size > 1
        )
        for passage, seen in read
    ]


class _Resolver:
    def __init__(self) -> None:
        self._entities: dict[str, _Entity] = {}
        self._recent = deque[_Seen](maxlen=_RECENT_PHRASES)
        self._by_word = defaultdict[str, deque[_Seen]](lambda: deque(maxlen=_RECENT_OF_A_WORD))
        self._participants: dict[tuple[str, str], _Entity] = {}
        self._sentence = 0

    def read(self, passage: Passage) -> list[_Seen]:
        self._sentence += 1
        syntax, here = passage.syntax, list[_Seen]()
        for mention in (each for each in passage.decided or () if each.words):
            entity = self._entities.setdefault(mention.entity, _Entity(mention.entity))
            entity.decided_type = mention.type
            head = max(head_of(mention, syntax.parents).number - 1, 0)
            self._note(syntax.phrase_at(head), entity, passage)
        for phrase in syntax.noun_phrases() if passage.decided is None else ():
            found = self._antecedent(phrase, passage, {s.phrase.head: s.entity for s in here})
            entity = found or self._new(syntax.forms[phrase.head], passage.id, here)
            here.append(self._note(phrase, entity, passage))
        return here

    def _new(self, head: str, number: int, here: list[_Seen]) -> _Entity:
        """Named as the editor names it, so a name that a person has kept means the same again."""
        stem = f"{''.join(filter(str.isalpha, head.lower()))[:12] or 'entity'}{number}"
        taken = {seen.entity.name for seen in here}
        names = (stem, *(f"{stem}.{again}" for again in range(2, len(here) + 2)))
        name = next(name for name in names if name not in taken)
        return self._entities.setdefault(name, _Entity(name))

    def _note(self, phrase: NounPhrase, entity: _Entity, passage: Passage) -> _Seen:
        seen = _Seen(phrase, self._sentence, entity)
        entity.size += 1
        entity.types.update(filter(None, [phrase.type]))
        entity.pronouns.update(filter(None, [phrase.pronoun]))
        entity.modifiers |= phrase.modifiers | {phrase.lemma}
        if phrase.pronoun in ("i", "we", "you"):
            self._participants[phrase.pronoun, passage.speaker] = entity
            return seen
        self._recent.append(seen)
        for word in () if phrase.pronoun else _keys(phrase):
            self._by_word[word].append(seen)
        return seen

    def _antecedent(
        self, phrase: NounPhrase, passage: Passage, here: dict[int, _Entity]
    ) -> _Entity | None:
        if phrase.pronoun in ("i", "we", "you"):
            speaker = passage.syntax.speaker(phrase.head) if phrase.pronoun == "i" else None
            reported = here.get(speaker) if speaker is not None else None
            return reported or self._participants.get((phrase.pronoun, passage.speaker))
        if phrase.pronoun:
            return self._for_pronoun(phrase)
        if phrase.same_as in here:
            return here[phrase.same_as]
        earlier = (seen for word in _keys(phrase) for seen in reversed(self._by_word[word]))
        return next((seen.entity for seen in earlier if self._repeats(phrase, seen)), None)

    def _repeats(self, phrase: NounPhrase, seen: _Seen) -> bool:
        other = seen.phrase
        if self._overlaps(phrase, seen) or phrase.is_plural != other.is_plural:
            return False
        adds_nothing = phrase.modifiers | {phrase.lemma} <= seen.entity.modifiers
        if phrase.is_name and phrase.type == "person":
            is_fuller = other.is_name and other.type == "person" and _keys(other) <= _keys(phrase)
            return adds_nothing or is_fuller
        if phrase.is_name:
            is_whole = phrase.determiner == "the" or phrase.modifiers == other.modifiers
            return adds_nothing and is_whole
        if phrase.lemma != other.lemma:
            return False
        if phrase.determiner == "the":
            return adds_nothing
        is_near = self._sentence - seen.sentence <= _FARTHEST_BARE_NOUN
        is_alike = phrase.modifiers == other.modifiers and phrase.determiner in ("", "a", "an")
        return is_near and is_alike

    def _overlaps(self, phrase: NounPhrase, seen: _Seen) -> bool:
        return seen.sentence == self._sentence and phrase.head in seen.phrase.words

    def _for_pronoun(self, pronoun: NounPhrase) -> _Entity | None:
        best, found = float("-inf"), None
        barred = {s.entity for s in self._recent if self._is_clause_mate(pronoun, s)}
        if pronoun.is_reflexive and len(barred) == 1:
            return barred.pop()
        for back, seen in enumerate(reversed(self._recent)):
            distance = self._sentence - seen.sentence
            if distance > _FARTHEST.get(pronoun.pronoun, _RECENT_PHRASES):
                break
            if seen.entity in barred or not _agrees(pronoun.pronoun, seen):
                continue
            if self._overlaps(pronoun, seen) and pronoun.relation != "nmod:poss":
                continue
            score = _SALIENCE.get(seen.phrase.relation, 0) + min(seen.entity.size, 4) * 0.4
            score += 1.5 * (pronoun.pronoun in seen.entity.pronouns)
            score -= _PER_SENTENCE * distance + _PER_PHRASE * back
            if score > best:
                best, found = score, seen.entity
        return found

    def _is_clause_mate(self, pronoun: NounPhrase, seen: _Seen) -> bool:
        """In "Ana saw her", `her` is not Ana."""
        is_subject = seen.sentence == self._sentence and seen.phrase.relation.startswith("nsubj")
        return is_subject and seen.phrase.governor == pronoun.governor


def _keys(phrase: NounPhrase) -> set[str]:
    """A person's name is repeated by any of its words."""
    is_personal = phrase.is_name and phrase.type == "person"
    return {phrase.lemma, *(phrase.modifiers if is_personal else ())}


def _agrees(pronoun: str, seen: _Seen) -> bool:
    phrase, entity = seen.phrase, seen.entity
    if entity.pronouns:
        return pronoun in entity.pronouns or (pronoun in ("he", "she") and entity.pronouns == {"i"})
    if phrase.relation == "compound" or phrase.type == "time":
        return False
    if pronoun == "they":
        return phrase.is_plural or (phrase.type == "organization" and "subj" in phrase.relation)
    return not phrase.is_plural and (entity.type == "person") == (pronoun != "it")
