"""What a corpus has said of each form: its lemma, tags, features and glosses."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from parser_backend.glosses import GLOSS_KEYS, misc_cells
from parser_backend.graph import slot, word_id
from parser_backend.guidance import Guidance, LabelledPhrase, Memory
from parser_backend.layers.ud.misc import merged
from parser_backend.layers.ud.value import BLANK, UdAnalysis, split_features
from parser_backend.sentence import Sentence


class Entry(NamedTuple):
    """One way in which a form was annotated. Any of the cells may be blank."""

    lemma: str
    upos: str
    xpos: str
    feats: str
    glosses: str


def labelled_words(value: UdAnalysis, sentence: Sentence) -> Iterator[LabelledPhrase]:
    """Give each word's entry, as the label of a phrase of one word."""
    for number, (row, cell) in enumerate(zip(value.words, misc_cells(sentence), strict=True)):
        glosses = _glosses(merged(cell, row.misc)) or BLANK
        entry = Entry(row.lemma, row.upos, row.xpos, row.feats, glosses)
        # The later part of a word that was typed with a space says nothing of its own form.
        if set(entry) != {BLANK} and row.deprel != "goeswith":
            yield LabelledPhrase((number,), "\t".join(entry))


def _glosses(misc: str) -> str:
    return "|".join(x for x in split_features(misc) if x.partition("=")[0] in GLOSS_KEYS)


def entries_of(memory: Memory, form: str) -> dict[Entry, int]:
    return {Entry(*label.split("\t")): count for label, count in memory.labels_of(form).items()}


def votes(entries: Mapping[Entry, int], column: str, upos: str, feats: str) -> Counter[str]:
    """Count a column's values among the entries that best agree with a word's tag and features.

    >>> entries = {Entry("saw", "NOUN", "_", "_", "_"): 3, Entry("see", "VERB", "_", "_", "_"): 1}
    >>> votes(entries, "lemma", "VERB", "Tense=Past"), votes(entries, "lemma", "ADJ", "_")
    (Counter({'see': 1}), Counter())
    """
    said = [each for each in entries if getattr(each, column) != BLANK]
    same = [each for each in said if each.upos in (upos, BLANK)]
    counts: Counter[str] = Counter()
    for entry in [each for each in same if each.feats == feats] or same:
        counts[getattr(entry, column)] += entries[entry]
    return counts


def with_glosses(value: UdAnalysis, sentence: Sentence, guidance: Guidance) -> UdAnalysis:
    """Give each word that has no gloss the usual one of its form, unless that was rejected."""
    rejected: Collection[str] = {name for name, _ in guidance.rejected}
    rows = list(value.words)
    words = zip(sentence.words, value.words, misc_cells(sentence), strict=True)
    for number, (form, row, cell) in enumerate(words):
        if _glosses(row.misc) or _glosses(cell):
            continue
        found = votes(entries_of(guidance.memory, form), "glosses", row.upos, row.feats)
        if found and slot(word_id(number), "misc") not in rejected:
            rows[number] = row._replace(misc=merged(found.most_common(1)[0][0], row.misc))
    return replace(value, words=tuple(rows))
