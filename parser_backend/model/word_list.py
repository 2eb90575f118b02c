"""How a language's treebanks annotate each form and each ending.

The encoder knows little of the smaller languages, and these counts make up for much of that. They
are input to the context network, they say which labels the language has, and they give lemmas.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property, lru_cache
from pathlib import Path
from typing import NamedTuple, Self

import msgspec
import numpy as np
from numpy.typing import NDArray

from parser_backend.model.guesses import Odds
from parser_backend.model.languages import WORDS, read_language_table
from parser_backend.model.lemmatiser import apply_script, edit_script


def _names(text: str) -> list[str]:
    return text.split()


# The context network's weights depend on the order of these.
_PROPERTIES = _names("""
    ADJ ADP ADV AUX CCONJ DET INTJ NOUN NUM PART PRON PROPN PUNCT SCONJ SYM VERB X Case=Nom Case=Acc
    Case=Dat Case=Gen Case=Loc Case=Ins Case=Par Case=Abl Number=Sing Number=Plur Gender=Masc
    Gender=Fem Gender=Neut Person=1 Person=2 Person=3 VerbForm=Fin VerbForm=Inf VerbForm=Part
    VerbForm=Conv VerbForm=Vnoun Tense=Past Tense=Pres Voice=Pass Aspect=Perf PronType=Rel
    PronType=Int PronType=Prs PronType=Dem Definite=Def Poss=Yes
""")
_ATTACHMENTS = _names("""
    acl advcl advmod amod appos aux case cc ccomp clf compound conj cop csubj dep det discourse
    dislocated expl fixed flat goeswith iobj list mark nmod nsubj nummod obj obl orphan parataxis
    punct reparandum root vocative xcomp before after
""")
FEATURE_COUNT = 2 * len(_PROPERTIES) + len(_ATTACHMENTS) + 2

_LONGEST_ENDING = 4
_LONGEST_LEMMA_ENDING = 6
_SHORTER_ENDING_WEIGHT = 2.0
_KNOWN_LEMMA_FACTOR = 8
_OFTEN = 3
"""A rarer form's attachments say little, and would double the size of the list."""


class Use(NamedTuple):
    """One word of a treebank. `reading` is a label of the morphology head."""

    form: str
    lemma: str | None
    reading: str
    relation: str
    precedes_head: bool


class WordCounts(msgspec.Struct, frozen=True):
    """A word list as it is stored. The entries are in columns, which compress far better."""

    number: int = 0
    """The language's row in the context network. Row 0 is for those that it has not learned."""
    readings: list[str] = []
    scripts: list[str] = []
    relations: list[str] = []
    forms: list[str] = []
    entry_readings: list[int] = []
    entry_scripts: list[int] = []
    entry_counts: list[int] = []
    attachments: dict[str, dict[str, int]] = {}

    @classmethod
    def of(cls, uses: Iterable[Use], number: int = 0) -> "WordCounts":
        return cls(number).plus(uses)

    def plus(self, uses: Iterable[Use]) -> "WordCounts":
        """Give the counts with more uses among them."""
        columns = self.forms, self.entry_readings, self.entry_scripts, self.entry_counts
        entries = Counter(
            {
                (form, self.readings[reading], self.scripts[script]): count
                for form, reading, script, count in zip(*columns, strict=True)
            }
        )
        attachments = defaultdict(Counter, {k: Counter(v) for k, v in self.attachments.items()})
        relations = set(self.relations)
        for use, count in Counter(uses).items():
            entries[use.form, use.reading, _script(use.form, use.lemma)] += count
            relations.add(use.relation)
            counts = attachments[use.form.lower()]
            counts[use.relation.partition(":")[0]] += count
            counts["before" if use.precedes_head else "after"] += count
        readings = _numbered(reading for _, reading, _ in entries)
        scripts = _numbered(script for _, _, script in entries)
        # Neighbours by ending have like readings and scripts, which helps the compression too.
        ordered = sorted(entries, key=lambda entry: (entry[0][::-1], entry))
        return WordCounts(
            self.number,
            list(readings),
            list(scripts),
            sorted(relations),
            [form for form, _, _ in ordered],
            [readings[reading] for _, reading, _ in ordered],
            [scripts[script] for _, _, script in ordered],
            [entries[entry] for entry in ordered],
            {
                form: dict(sorted(counts.items()))
                for form, counts in sorted(attachments.items())
                if counts.total() >= 2 * _OFTEN
            },
        )


@lru_cache(maxsize=100_000)
def _script(form: str, lemma: str | None) -> str:
    return "" if lemma is None else edit_script(form, lemma)


def _numbered(labels: Iterable[str]) -> dict[str, int]:
    return {label: number for number, (label, _) in enumerate(Counter(labels).most_common())}


class WordList:
    """Answers questions about forms from a language's counts, which may be empty.

    >>> uses = [Use("Katzen", "Katze", "NOUN _ Number=Plur", "nsubj", True)]
    >>> words = WordList(WordCounts.of(uses))
    >>> words.readings_of("katzen")
    {'NOUN _ Number=Plur': 1}
    >>> odds = words.lemmas("Tatzen", "NOUN _ Number=Plur")
    >>> max(odds, key=odds.get)
    'Tatze'
    """

    def __init__(self, counts: WordCounts) -> None:
        self.counts = counts
        self._entries: defaultdict[str, list[int]] = defaultdict(list)
        for entry, form in enumerate(counts.forms):
            self._entries[form.lower()].append(entry)
        self._features_of = lru_cache(maxsize=10_000)(self._work_out_features)
        self.lemmas = lru_cache(maxsize=10_000)(self._lemmas)

    @classmethod
    def read(cls, network: Path, language: str) -> Self:
        return cls(read_language_table(network, language, WORDS, WordCounts) or WordCounts())

    def __contains__(self, form: object) -> bool:
        return str(form).lower() in self._entries

    def readings_of(self, form: str) -> dict[str, int]:
        """How often the form had each reading, in any case."""
        found: Counter[str] = Counter()
        for entry in self._entries.get(form.lower(), ()):
            reading = self.counts.readings[self.counts.entry_readings[entry]]
            found[reading] += self.counts.entry_counts[entry]
        return dict(found)

    def features(self, forms: Sequence[str]) -> NDArray[np.float32]:
        """The context network's input: zeros for the root, and then a row for each word."""
        return np.stack([np.zeros(FEATURE_COUNT, np.float32), *map(self._features_of, forms)])

    def _work_out_features(self, form: str) -> NDArray[np.float32]:
        """What the form and its ending have been, how it was attached, and how sure that is."""
        features = np.zeros(FEATURE_COUNT, np.float32)
        size = len(_PROPERTIES)
        if entries := self._entries.get(form.lower()):
            counts = np.array([self.counts.entry_counts[entry] for entry in entries], np.float32)
            total = counts.sum()
            features[:size] = counts @ self._properties[entries] / (total + 0.5)
            features[-2] = np.log1p(total) / 4
        rows, sums, sizes = self._endings
        for key in _ending_keys(form, _LONGEST_ENDING):
            if (row := rows.get(key)) is None:
                break
            shorter = _SHORTER_ENDING_WEIGHT * features[size : 2 * size]
            features[size : 2 * size] = (sums[row] + shorter) / (
                sizes[row] + _SHORTER_ENDING_WEIGHT
            )
            features[-1] += 1 / _LONGEST_ENDING
        if attachments := self.counts.attachments.get(form.lower()):
            share = 2 / (sum(attachments.values()) + 2)
            features[2 * size : -2] = [share * attachments.get(name, 0) for name in _ATTACHMENTS]
        return features

    @cached_property
    def _properties(self) -> NDArray[np.float32]:
        """For each entry, which of the properties its reading has."""
        parts = [set(reading.replace("|", " ").split()) for reading in self.counts.readings]
        table = np.array([[name in each for name in _PROPERTIES] for each in parts], np.float32)
        return table.reshape(-1, len(_PROPERTIES))[self.counts.entry_readings]

    @cached_property
    def _endings(self) -> tuple[dict[str, int], NDArray[np.float32], NDArray[np.int64]]:
        """Each ending's row, and by row the sum of its entries' properties, and their number.

        An ending speaks for unseen words, which are like rare ones, so each entry counts once.
        """
        rows: dict[str, int] = {}
        pairs = [
            (rows.setdefault(key, len(rows)), entry)
            for entry, form in enumerate(self.counts.forms)
            for key in _ending_keys(form, _LONGEST_ENDING)
        ]
        places, entries = np.array(pairs, np.int64).reshape(-1, 2).T
        sums = [np.bincount(places, column[entries]) for column in self._properties.T]
        return rows, np.array(sums, np.float32).T, np.bincount(places)

    def _lemmas(self, form: str, reading: str) -> Odds:
        """The probability of each lemma. Each piece of evidence outweighs the vaguer ones."""
        if self.counts.forms and not any(self.counts.scripts):
            return {"_": 0.0}  # The language's treebanks have no lemmas.
        upos = reading.partition(" ")[0]
        chance = 0.5 if any(map(str.isalpha, form)) else 1.0
        odds = {form if upos in ("PROPN", "X", "SYM") else form.lower(): chance}
        for votes in self._script_votes(form, reading, upos):
            lemmas: Counter[str] = Counter()
            for script, count in votes.items():
                if lemma := (apply_script(script, form) or "").strip():
                    lemmas[lemma] += count
            total = lemmas.total() + 0.5
            odds = {
                lemma: (lemmas[lemma] + 0.5 * odds.get(lemma, 0)) / total
                for lemma in {**odds, **lemmas}
            }
        if form not in self:
            known = (lemma for lemma in odds if (lemma, upos) in self._known_lemmas)
            weights = odds | {lemma: _KNOWN_LEMMA_FACTOR * odds[lemma] for lemma in known}
            scale = sum(odds.values()) / sum(weights.values())
            return {lemma: scale * weight for lemma, weight in weights.items()}
        return odds

    def _script_votes(self, form: str, reading: str, upos: str) -> Iterator[Counter[str]]:
        """Counts of edit scripts, from the vaguest evidence to the most exact."""
        for key in _ending_keys(form, _LONGEST_LEMMA_ENDING):
            if not (entries := self._by_ending.get(f"{upos} {key}")):
                break
            yield self._scripts(entries[:: 1 + len(entries) // 200], reading, once=True)
        own = self._entries.get(form.lower(), [])
        yield self._scripts([entry for entry in own if self._upos(entry) == upos], reading, False)

    def _scripts(self, entries: Iterable[int], reading: str, once: bool) -> Counter[str]:
        counts = self.counts
        votes: Counter[str] = Counter()
        for entry in entries:
            if script := counts.scripts[counts.entry_scripts[entry]]:
                weight = 5 if counts.readings[counts.entry_readings[entry]] == reading else 1
                votes[script] += weight * (1 if once else 3 * counts.entry_counts[entry])
        return votes

    def _upos(self, entry: int) -> str:
        return self.counts.readings[self.counts.entry_readings[entry]].partition(" ")[0]

    @cached_property
    def _by_ending(self) -> dict[str, list[int]]:
        entries = defaultdict(list)
        for entry, form in enumerate(self.counts.forms):
            upos = self._upos(entry)
            for key in _ending_keys(form, _LONGEST_LEMMA_ENDING):
                entries[f"{upos} {key}"].append(entry)
        return entries

    @cached_property
    def _known_lemmas(self) -> set[tuple[str | None, str]]:
        scripts = (self.counts.scripts[number] for number in self.counts.entry_scripts)
        return {
            (apply_script(script, form), self._upos(entry))
            for entry, (form, script) in enumerate(zip(self.counts.forms, scripts, strict=True))
            if script
        }


def _ending_keys(form: str, longest: int) -> list[str]:
    """A form's endings from the empty one on, each marked with whether it has a capital."""
    case, lower = "A" if form[:1].isupper() else "a", form.lower()
    return [case + lower[len(lower) - n :] for n in range(min(longest, len(lower)) + 1)]
