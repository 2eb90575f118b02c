"""A UD annotation teaches its filled cells."""

from collections.abc import Iterator
from functools import cached_property
from pathlib import Path

from parser_backend.layers.ud.enhanced import UNSPECIFIED
from parser_backend.layers.ud.prediction.enhanced import LABELS
from parser_backend.layers.ud.value import BLANK, Row, UdAnalysis
from parser_backend.model.lemmatiser import RULES_FILE, LemmaRules, edit_script, tag_of
from parser_backend.model.manifest import HeadDescription
from parser_backend.sentence import Sentence
from parser_backend.training.adapting.tutors.base import Descriptions, Tutor
from parser_backend.training.data.example import Target
from parser_backend.training.teachers.enhanced import enhanced_targets

LEMMA, UPOS, MORPHOLOGY = "ud.lemma", "ud.upos", "ud.morphology"
ARCS, RELATIONS = "ud.arcs", "ud.relations"

Pattern = tuple[str | None, ...]
"""A word's UPOS, XPOS and features, with None for those that are not said."""


class UdTutor(Tutor):
    def targets(self, value: UdAnalysis, sentence: Sentence) -> dict[str, Target]:
        rows = value.words
        heads = [0 if row.head is None and row.deprel == "root" else row.head for row in rows]
        relations = [
            None if h is None else _said(r.deprel) for h, r in zip(heads, rows, strict=True)
        ]
        scripts = [
            None if row.lemma == BLANK != form else edit_script(form, row.lemma)
            for form, row in zip(sentence.words, rows, strict=True)
        ]
        return {
            LEMMA: Target(scripts),
            UPOS: Target([_said(row.upos) for row in rows]),
            MORPHOLOGY: self._morphology(value),
            ARCS: Target(parents=heads),
            RELATIONS: Target(relations, heads),
            **enhanced_targets(rows, self._relations),
        }

    def required(self) -> Descriptions:
        word_classes = sorted({reading.split(" ")[0] for reading in self._readings})
        heads = {
            LEMMA: HeadDescription(
                "word_labels", self.labels_of(LEMMA) or (edit_script("A", "A"),)
            ),
            UPOS: HeadDescription("word_labels", tuple(word_classes)),
            MORPHOLOGY: HeadDescription("word_labels", self._readings),
            ARCS: HeadDescription("arcs"),
            RELATIONS: HeadDescription("arc_labels", ("root", UNSPECIFIED)),
        }
        if any(enhanced_targets(value.words, self._relations) for _, value in self.corpus):
            heads[LABELS] = HeadDescription("graph_labels", (UNSPECIFIED,))
        return heads

    def write_tables(self, folder: Path) -> None:
        words = list(self._lemmatised())
        inherited = (folder / RULES_FILE).exists()
        rules = LemmaRules.read(folder).corrected(words) if inherited else LemmaRules.learn(words)
        rules.write(folder)

    def _morphology(self, value: UdAnalysis) -> Target:
        """A word with some of its tags teaches the sum over the readings that have those."""
        fitting = [self._fitting(pattern) if any(pattern) else () for pattern in _patterns(value)]
        among = {word: readings for word, readings in enumerate(fitting) if len(readings) > 1}
        return Target([each[0] if len(each) == 1 else None for each in fitting], among=among)

    def _lemmatised(self) -> Iterator[tuple[str, str, str]]:
        for sentence, value in self.corpus:
            for form, row, tags in zip(sentence.words, value.words, _patterns(value), strict=True):
                for tag in (
                    sorted(set(map(tag_of, self._fitting(tags)))) if row.lemma != BLANK else ()
                ):
                    yield form, tag, row.lemma

    def _fitting(self, pattern: Pattern) -> tuple[str, ...]:
        if pattern not in self._fits:
            self._fits[pattern] = tuple(each for each in self._readings if _fits(each, pattern))
        return self._fits[pattern]

    @cached_property
    def _fits(self) -> dict[Pattern, tuple[str, ...]]:
        return {}

    @cached_property
    def _readings(self) -> tuple[str, ...]:
        """The known ones, and a new one for each pattern that none fits, the fullest first."""
        readings = list(self.labels_of(MORPHOLOGY))
        patterns = {pattern for _, value in self.corpus for pattern in _patterns(value)}
        for pattern in sorted(patterns, key=lambda each: (each.count(None), str(each))):
            if not any(_fits(reading, pattern) for reading in readings):
                readings.append(" ".join(cell or BLANK for cell in pattern))
        return tuple(readings)

    @cached_property
    def _relations(self) -> set[str]:
        used = (row.deprel for _, value in self.corpus for row in value.words)
        return {*used, *self.labels_of(RELATIONS)}


def _said(cell: str) -> str | None:
    """No label may hold a space, since spaces join the parts of a reading."""
    return None if cell == BLANK or cell.split() != [cell] else cell


def _patterns(value: UdAnalysis) -> list[Pattern]:
    """Blank features mean that a tagged word has none, if its sentence gives any word some."""
    has_features = any(row.feats != BLANK for row in value.words)

    def features(row: Row) -> str | None:
        return BLANK if has_features and row.feats == BLANK != row.upos else _said(row.feats)

    return [(_said(row.upos), _said(row.xpos), features(row)) for row in value.words]


def _fits(reading: str, pattern: Pattern) -> bool:
    return all(said in (None, cell) for said, cell in zip(pattern, reading.split(" "), strict=True))
