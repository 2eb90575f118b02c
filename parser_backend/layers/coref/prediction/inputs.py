"""Phrases, and pairs of them, as the arrays that the ranker takes. Training shares this.

A phrase has at most `ANTECEDENTS` candidates, so time and memory grow with the document's length.
"""

from collections import defaultdict, deque
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from parser_backend.document_prediction import SPEAKER
from parser_backend.documents import starts_paragraph
from parser_backend.layers.coref.prediction.noun_phrases import QUOTES, NounPhrase
from parser_backend.model.semantic.heads import Arrays, WordLabels, WordVectors, numbers_of
from parser_backend.model.semantic.syntax import Integers
from parser_backend.sentence import Sentence

PHRASES, PAIRS, TYPES = "phrases", "pairs", "types"
"""The two networks and the table in the model's folder."""

ANTECEDENTS = 32
_BY_WORD, _OF_ONE_WORD = 10, 5
_BY_MEANING, _SEARCHED_BY_MEANING = 6, 256
_LISTED_WORDS = 8
_SIZES = (1, 2, 3, 5, 9)
_SENTENCES_APART = (0, 1, 2, 3, 5, 9, 17, 33)
_PHRASES_APART = (1, 2, 3, 4, 6, 9, 14, 24, 64)
_PARAGRAPHS_APART = (0, 1, 2, 3)

SPEAKER_FEATURES = 2
"""The first features of a pair, which only a text with named speakers has."""

Floats32 = NDArray[np.float32]


def lemmas_of(phrase: NounPhrase) -> tuple[str, ...]:
    return phrase.form, phrase.determiner, phrase.marker, phrase.governing_lemma


def class_of(phrase: NounPhrase) -> str:
    return f"{phrase.word_class} {phrase.number}"


def phrase_inputs(
    phrases: Sequence[NounPhrase], states: Floats32, labels: WordLabels, vectors: WordVectors
) -> Arrays:
    """Encode one sentence's phrases, of which there is at least one. `states` are by word."""
    traits = [(bool(p.modifiers), p.same_as is not None, p.words[0] == 0) for p in phrases]
    sizes = _one_hot(np.array([len(phrase.words) for phrase in phrases]), _SIZES)
    return {
        "states": states[[phrase.head for phrase in phrases]],
        "spellings": vectors.of([phrase.form for phrase in phrases]),
        "lemmas": np.stack([numbers_of(lemmas_of(phrase), labels.lemmas) for phrase in phrases]),
        "word_classes": numbers_of(map(class_of, phrases), labels.word_classes),
        "dependencies": numbers_of((p.relation for p in phrases), labels.dependencies),
        "traits": np.hstack([traits, sizes]).astype(np.float32),
    }


class Pairs(NamedTuple):
    """Some neighbouring phrases, with each one's candidates, or -1 where it has too few.

    The numbers count the document's phrases.
    """

    anaphors: Integers
    antecedents: Integers
    features: Floats32

    def localised(self) -> tuple[Integers, Arrays]:
        """The phrases that take part, and the network's inputs, which count only those."""
        members = np.union1d(self.anaphors, self.antecedents[self.antecedents >= 0])
        return members, {
            "anaphors": np.searchsorted(members, self.anaphors),
            "antecedents": np.searchsorted(members, self.antecedents),
            "features": self.features,
        }


class DocumentPhrases:
    """A document's phrases in one row, with columns of what pairs are compared on."""

    def __init__(
        self, sentences: Iterable[tuple[Sentence, Sequence[NounPhrase]]], vectors: WordVectors
    ) -> None:
        self._vectors, self._codes = vectors, dict[Hashable, int]()
        self.phrases: list[NounPhrase] = []
        self._speakers: list[str] = []
        rows: list[dict[str, int]] = []
        paragraph = quotes = 0
        for number, (sentence, phrases) in enumerate(sentences):
            if starts_paragraph(sentence.metadata):
                paragraph, quotes = paragraph + 1, 0
            marks = np.cumsum([quotes, *(form in QUOTES for form in sentence.words)]).tolist()
            speaker, quotes = str(sentence.get(SPEAKER) or ""), marks[-1]
            for phrase in phrases:
                place = {"sentence": number, "paragraph": paragraph, "quotes": marks[phrase.head]}
                rows.append(place | self._row(phrase, sentence, speaker))
                self._speakers.append(speaker)
            self.phrases += phrases
        self._columns = {key: np.array([row[key] for row in rows]) for key in chain(*rows[:1])}
        self._columns["modifiers"] = self._lists(phrase.modifiers for phrase in self.phrases)
        self._columns["content"] = self._lists(phrase.content for phrase in self.phrases)

    def pairs(self, size: int) -> Iterator[Pairs]:
        """Go through the phrases in order, `size` at a time."""
        by_word = defaultdict[str, deque[int]](lambda: deque(maxlen=_OF_ONE_WORD))
        for start in range(0, len(self.phrases), size):
            anaphors = np.arange(start, min(start + size, len(self.phrases)))
            first = max(start - _SEARCHED_BY_MEANING, 0)
            heads = self._meanings(range(first, anaphors[-1] + 1), whole=False)
            likeness = heads[start - first :] @ heads.T
            antecedents = np.full((len(anaphors), ANTECEDENTS), -1)
            for row, anaphor in enumerate(anaphors.tolist()):
                keys = _keys(self.phrases[anaphor], self._speakers[anaphor])
                repeated = dict.fromkeys(each for key in keys for each in reversed(by_word[key]))
                back = likeness[
                    row, max(anaphor - _SEARCHED_BY_MEANING, 0) - first : anaphor - first
                ]
                # Rounded, so that of equal words the nearest comes first.
                order = np.argsort(-back[::-1].round(3), kind="stable")[: _BY_MEANING + _BY_WORD]
                alike = (x for x in (anaphor - 1 - order).tolist() if x not in repeated)
                recent = range(anaphor - 1, max(anaphor - 1 - ANTECEDENTS, -1), -1)
                found = chain(islice(repeated, _BY_WORD), islice(alike, _BY_MEANING), recent)
                chosen = sorted(islice(dict.fromkeys(found), ANTECEDENTS), reverse=True)
                antecedents[row, : len(chosen)] = chosen
                for key in keys:
                    by_word[key].append(anaphor)
            yield Pairs(anaphors, antecedents, self._features(anaphors, antecedents.clip(0)))

    def _row(self, phrase: NounPhrase, sentence: Sentence, speaker: str) -> dict[str, int]:
        texts = {
            "speaker": speaker,
            "form": phrase.form,
            "lemma": phrase.lemma,
            "stem": phrase.lemma[:5],
            "text": " ".join(sentence.words[word] for word in phrase.words).lower(),
            "name": " ".join(phrase.names),
            "initials": _initials(phrase),
            "number": phrase.number,
            "relation": phrase.relation,
            "governing_lemma": phrase.governing_lemma,
        }
        words = {
            "head": phrase.head,
            "first": phrase.words[0],
            "last": phrase.words[-1],
            "governor": phrase.governor,
            "same_as": phrase.same_as,
            "reporter": phrase.reporter,
        }
        return {
            **{key: self._code(text) for key, text in texts.items()},
            **{key: -1 if word is None else word for key, word in words.items()},
        }

    def _code(self, text: str) -> int:
        """Equal texts get one number, and the empty one gets -1."""
        return self._codes.setdefault(text, len(self._codes)) if text else -1

    def _lists(self, lists: Iterable[Sequence[str]]) -> Integers:
        filled = ([*map(self._code, each), *[-1] * _LISTED_WORDS] for each in lists)
        return np.array([each[:_LISTED_WORDS] for each in filled])

    def _meanings(self, numbers: Iterable[int], whole: bool) -> Floats32:
        """Unit vectors for these phrases' heads, or for all of their content words."""
        phrases = (self.phrases[number] for number in numbers)
        texts = ((whole and " ".join(p.content[:_LISTED_WORDS])) or p.form for p in phrases)
        vectors = self._vectors.of(list(texts))
        units: Floats32 = vectors / np.linalg.norm(vectors, axis=1, keepdims=True).clip(1e-6)
        return units

    def _features(self, anaphors: Integers, antecedents: Integers) -> Floats32:
        late = {key: column[anaphors][:, None] for key, column in self._columns.items()}
        early = {key: column[antecedents] for key, column in self._columns.items()}

        def same(key: str, other: str = "") -> Any:
            return (late[key] == early[other or key]) & (late[key] >= 0)

        def within(one: dict[str, Any], other: dict[str, Any]) -> Any:
            return together & (one["first"] >= other["first"]) & (one["last"] <= other["last"])

        def rank(holds: Any) -> list[Any]:
            """Whether it is the nearest candidate of which this holds, and whether the next."""
            return [holds & (holds.cumsum(axis=1) == place) for place in (1, 2)]

        together, has_speaker = same("sentence"), (late["speaker"] >= 0) & (early["speaker"] >= 0)
        members, places = np.unique(
            np.hstack([anaphors[:, None], antecedents]), return_inverse=True
        )
        places = places.reshape(len(anaphors), -1)
        meanings = (self._meanings(members.tolist(), whole) for whole in (False, True))
        keys = "form", "lemma", "stem", "text", "name", "number", "relation", "governing_lemma"
        features = [
            same("speaker"),
            has_speaker & ~same("speaker"),
            *map(same, keys),
            *rank(same("lemma")),
            *rank(same("number") & ~within(late, early)),
            same("form", "initials") | same("initials", "form"),
            together & same("governor"),
            together & same("governor", "head"),
            together & same("head", "governor"),
            together & same("same_as", "head"),
            together & same("head", "same_as"),
            together & same("reporter", "head"),
            together & same("head", "reporter"),
            within(late, early),
            within(early, late),
            together & (late["first"] - early["last"] < 3) & (late["first"] > early["last"]),
            late["quotes"] % 2,
            early["quotes"] % 2,
            same("paragraph") & same("quotes"),
            *_shared_words(late, early),
            *_shared_words(early, late),
            *(np.take_along_axis(x[places[:, 0]] @ x.T, places[:, 1:], axis=1) for x in meanings),
        ]
        distances = (
            _one_hot(late["sentence"] - early["sentence"], _SENTENCES_APART),
            _one_hot(late["paragraph"] - early["paragraph"], _PARAGRAPHS_APART),
            _one_hot(anaphors[:, None] - antecedents, _PHRASES_APART),
        )
        stacked = np.stack(np.broadcast_arrays(*features), axis=-1, dtype=np.float32)
        return np.concatenate([stacked, *distances], axis=-1, dtype=np.float32)


def _shared_words(one: dict[str, Any], other: dict[str, Any]) -> list[Any]:
    """What the other phrase has of this one's head, modifiers and content words."""
    theirs = other["content"][..., None, :]
    features = [((one["lemma"][..., None] == other["content"]).any(axis=-1))]
    for ours in (one["modifiers"], one["content"]):
        found = ((ours[..., None] == theirs).any(axis=-1) & (ours >= 0)).sum(axis=-1)
        size = (ours >= 0).sum(axis=-1)
        features += [found / size.clip(1), found < size]
    return features


def _keys(phrase: NounPhrase, speaker: str) -> list[str]:
    """The words by which a phrase is found however far back it is."""
    own = [f"{phrase.pronoun} {speaker}"] if phrase.pronoun and speaker else []
    return list(dict.fromkeys(filter(None, [*own, phrase.lemma, *phrase.names, _initials(phrase)])))


def _initials(phrase: NounPhrase) -> str:
    return "".join(w[:1] for w in phrase.content) if phrase.names and phrase.content[1:] else ""


def _one_hot(values: Integers, starts: Sequence[int]) -> NDArray[np.bool_]:
    """
    >>> _one_hot(np.array([1, 4]), (1, 2, 5)).astype(int).tolist()
    [[1, 0, 0], [0, 1, 0]]
    """
    found: NDArray[np.bool_] = np.digitize(values, starts)[..., None] == np.arange(len(starts)) + 1
    return found
