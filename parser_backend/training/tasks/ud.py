"""A UD annotation teaches its filled cells."""

from collections import defaultdict
from collections.abc import Container, Iterator, Sequence
from functools import cache, cached_property, lru_cache
from itertools import product
from pathlib import Path

from parser_backend.layers.ud.enhanced import UNSPECIFIED, read_deps
from parser_backend.layers.ud.prediction.enhanced import ARCS as ENHANCED_ARCS
from parser_backend.layers.ud.prediction.enhanced import LABELS, MARKERS, UNMARKED, without_marker
from parser_backend.layers.ud.value import BLANK, Row, UdAnalysis
from parser_backend.model.lemmatiser import RULES_FILE, LemmaRules, edit_script, tag_of
from parser_backend.model.manifest import HeadDescription
from parser_backend.sentence import Sentence
from parser_backend.training.examples import Target, graph_targets
from parser_backend.training.tasks.base import Descriptions, Task

LEMMA, UPOS, MORPHOLOGY = "ud.lemma", "ud.upos", "ud.morphology"
ARCS, RELATIONS = "ud.arcs", "ud.relations"

_MARKER_WEIGHT = 0.3
"""The tree nearly always says which the marker is, so this head need not trouble the encoder."""

Pattern = tuple[str | None, ...]
"""A word's UPOS, XPOS and features, with None for those that are not said."""


_edit_script = lru_cache(maxsize=200_000)(edit_script)


class UdTask(Task):
    def targets(self, value: UdAnalysis, sentence: Sentence) -> dict[str, Target]:
        rows = value.words
        heads = [0 if row.head is None and row.deprel == "root" else row.head for row in rows]
        relations = [
            None if h is None else _said(r.deprel) for h, r in zip(heads, rows, strict=True)
        ]
        scripts = [
            None if row.lemma == BLANK != form else _edit_script(form, row.lemma)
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
        tags_of = cache(lambda pattern: sorted(set(map(tag_of, self._fitting(pattern)))))
        for sentence, value in self.corpus:
            for form, row, cells in zip(sentence.words, value.words, _patterns(value), strict=True):
                for tag in tags_of(cells) if row.lemma != BLANK else ():
                    yield form, tag, row.lemma

    def _fitting(self, pattern: Pattern) -> tuple[str, ...]:
        return self._by_pattern.get(pattern, ())

    @cached_property
    def _by_pattern(self) -> dict[Pattern, tuple[str, ...]]:
        found: dict[Pattern, list[str]] = defaultdict(list)
        for reading in self._readings:
            for pattern in _patterns_of(reading):
                found[pattern].append(reading)
        return {pattern: tuple(readings) for pattern, readings in found.items()}

    @cached_property
    def _readings(self) -> tuple[str, ...]:
        """The known ones, and a new one for each pattern that none fits, the fullest first."""
        readings = list(self.labels_of(MORPHOLOGY))
        patterns = {pattern for _, value in self.corpus for pattern in _patterns(value)}
        fitted = {pattern for reading in readings for pattern in _patterns_of(reading)}
        for pattern in sorted(patterns, key=lambda each: (each.count(None), str(each))):
            if pattern not in fitted:
                readings.append(" ".join(cell or BLANK for cell in pattern))
                fitted.update(_patterns_of(readings[-1]))
        return tuple(readings)

    @cached_property
    def _relations(self) -> set[str]:
        used = (row.deprel for _, value in self.corpus for row in value.words)
        return {*used, *self.labels_of(RELATIONS)}


def enhanced_targets(rows: Sequence[Row], basic_relations: Container[str]) -> dict[str, Target]:
    """Give the enhanced graph's targets, without empty nodes, if every word has its DEPS."""
    if any(row.deps == BLANK for row in rows):
        return {}
    arcs, markers = {}, [UNMARKED] * len(rows)
    for word, row in enumerate(rows, 1):
        for head, label in read_deps(row.deps).edges:
            bare = without_marker(label, basic_relations)
            if not head.rank and head.number <= len(rows):
                arcs[head.number, word] = bare
            if bare != label and (head.number == row.head or markers[word - 1] == UNMARKED):
                markers[word - 1] = label
    return graph_targets(ENHANCED_ARCS, LABELS, arcs) | {
        MARKERS: Target(markers, weight=_MARKER_WEIGHT)
    }


def _said(cell: str) -> str | None:
    """No label may hold a space, since spaces join the parts of a reading."""
    return None if cell == BLANK or cell.split() != [cell] else cell


def _patterns(value: UdAnalysis) -> list[Pattern]:
    """Blank features mean that a tagged word has none, if its sentence gives any word some."""
    has_features = any(row.feats != BLANK for row in value.words)

    def features(row: Row) -> str | None:
        return BLANK if has_features and row.feats == BLANK != row.upos else _said(row.feats)

    return [(_said(row.upos), _said(row.xpos), features(row)) for row in value.words]


def _patterns_of(reading: str) -> Iterator[Pattern]:
    """List the patterns that a reading fits."""
    return product(*((cell, None) for cell in reading.split(" ")))
