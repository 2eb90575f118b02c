"""From the ranker's odds to chains. Each phrase in turn joins an earlier entity or begins one."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple

from parser_backend.graph import slot
from parser_backend.layers.base import Prediction
from parser_backend.layers.coref.prediction.noun_phrases import NounPhrase
from parser_backend.layers.coref.value import ENTITY, Mention, Mentions, crosses, node_id, ordered
from parser_backend.model.guesses import Odds, guess

_LINKING_BIAS = 1.5
"""How much likelier a new entity must be than the best known one. Chosen on held-out documents."""
_LEAST_OFFERED = 0.01


class Passage(NamedTuple):
    """A sentence's phrases. If a person has `settled` it, they are its mentions that have words.

    `id` goes into the names of the entities that begin here. `earlier` is the last prediction.
    """

    id: int
    phrases: Sequence[NounPhrase]
    settled: Mentions | None = None
    earlier: Mentions = ()


class Ranking(NamedTuple):
    """A phrase's odds of each antecedent, by its number in the document, and of each type."""

    antecedents: dict[int, float]
    types: Odds


@dataclass(eq=False)
class _Entity:
    name: str
    settled_type: str | None = None
    size: int = 0
    types: dict[str, float] = field(default_factory=lambda: defaultdict(float))

    @property
    def type(self) -> str:
        if self.settled_type is not None:
            return self.settled_type
        return max(self.types, key=self.types.__getitem__, default="")


class _Link(NamedTuple):
    words: tuple[int, ...]
    entity: _Entity
    odds: dict[_Entity, float]


def link(passages: Sequence[Passage], rankings: Iterable[Ranking]) -> list[Prediction[Mentions]]:
    """Each sentence's mentions. A person's are kept, and an entity with only one is left out.

    There is a ranking for each phrase of the document.
    """
    linker, remaining = _Linker(passages), iter(rankings)
    links = [linker.read(passage, remaining) for passage in passages]
    return [
        _prediction(own) if passage.settled is None else Prediction(passage.settled, {})
        for passage, own in zip(passages, links, strict=True)
    ]


class _Linker:
    def __init__(self, passages: Sequence[Passage]) -> None:
        settled = [mention for passage in passages for mention in passage.settled or ()]
        types = {mention.entity: mention.type for mention in reversed(settled)}
        sizes = Counter(mention.entity for mention in settled)
        # An entity that a person only bridges to must keep its mention too.
        sizes.update(name for m in settled for name in (*m.split, *(b.entity for b in m.bridges)))
        self._settled = {name: _Entity(name, types.get(name), n) for name, n in sizes.items()}
        self._entity_of: list[_Entity] = []
        self._met: set[_Entity] = set()

    def read(self, passage: Passage, rankings: Iterator[Ranking]) -> list[_Link]:
        own = zip(passage.phrases, rankings, strict=False)
        if passage.settled is not None:
            mentions = zip(own, (each for each in passage.settled if each.words), strict=True)
            entities = [self._settled[mention.entity] for _, mention in mentions]
            self._entity_of += entities
            self._met.update(entities)
            return []
        links: list[_Link] = []
        openings = self._openings(passage)
        for (phrase, ranking), name in zip(own, _names(passage), strict=True):
            # A person has linked a mention to the entity that this very phrase began.
            if entity := openings.get(phrase.words) or self._settled.get(name):
                found = _Link(phrase.words, entity, {entity: 1.0})
            else:
                found = self._link(phrase, ranking, name, links)
            links.append(found)
            self._met.add(found.entity)
            found.entity.size += 1
            for label, probability in ranking.types.items():
                found.entity.types[label] += probability
            self._entity_of.append(found.entity)
        return links

    def _openings(self, passage: Passage) -> dict[tuple[int, ...], _Entity]:
        """The phrases at which people's entities began in the last prediction.

        Names alone would lose them once the sentence is split, or has another id.
        """
        openings: dict[tuple[int, ...], _Entity] = {}
        for mention in passage.earlier:
            entity, words = self._settled.get(mention.entity), set(mention.words)
            fitting = (p.words for p in passage.phrases if p.head in words)
            likest = min(fitting, key=lambda each: len(words ^ set(each)), default=None)
            if entity and likest and entity not in self._met:
                openings[likest] = entity
                self._met.add(entity)
        return openings

    def _link(self, phrase: NounPhrase, ranking: Ranking, name: str, here: list[_Link]) -> _Link:
        barred = {each.entity for each in here if crosses(each.words, phrase.words)}
        odds = defaultdict[_Entity, float](float)
        for antecedent, probability in ranking.antecedents.items():
            odds[self._entity_of[antecedent]] += probability
        new, unlinked = _Entity(name), max(1 - sum(odds.values()), 0)
        best = max((e for e in odds if e not in barred), key=odds.__getitem__, default=new)
        chosen = best if odds[best] * _LINKING_BIAS > unlinked else new
        offered = {e: p for e, p in odds.items() if p >= _LEAST_OFFERED or e is chosen}
        return _Link(phrase.words, chosen, offered | {new: unlinked})


def _names(passage: Passage) -> Iterator[str]:
    """Name the entity that each phrase would begin, as the editor does: by its head and sentence.

    No link bears on a name, so one that a person has used means the same phrase in the next draft.
    """
    taken: set[str] = set()
    for phrase in passage.phrases:
        stem = f"{''.join(filter(str.isalpha, phrase.form))[:12] or 'entity'}{passage.id}"
        names = (f"{stem}.{again}" if again > 1 else stem for again in count(1))
        taken.add(name := next(name for name in names if name not in taken))
        yield name


def _prediction(links: Collection[_Link]) -> Prediction[Mentions]:
    mentions, guesses = [], {}
    for words, entity, odds in (each for each in links if each.entity.size > 1):
        mentions.append(mention := Mention(words, entity.name, entity.type))
        offered = {each.name: probability for each, probability in odds.items() if each.size > 1}
        guesses[slot(node_id(mention), ENTITY)] = guess(offered, entity.name)
    return Prediction(ordered(mentions), guesses)
