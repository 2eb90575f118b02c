"""What an epoch is made of."""

from collections.abc import Iterator, Mapping, Sequence
from random import Random
from typing import NamedTuple

from parser_backend.layers.amr.prediction.lexicon import AmrLexicon
from parser_backend.layers.amr.prediction.network import AmrInputs
from parser_backend.training.amr.corpora import EVERYDAY, UMR
from parser_backend.training.amr.examples import Example, example_of
from parser_backend.training.amr.gathering import ENTITIES, PROPOSITIONS, Material
from parser_backend.training.amr.readings import Reading
from parser_backend.training.amr.tables import with_usages
from parser_backend.training.semantic.folds import FOLDS, fold_of
from parser_backend.training.semantic.reader import WordReader


class Course(NamedTuple):
    times: float = 1.0
    """How often an epoch shows each sentence, on average."""
    dialect: int = 0
    """Corpora that depart from AMR's guidelines say so to the network. Parsing is in dialect 0."""


_COURSES = {
    "wiser-dialogue": Course(dialect=1),
    EVERYDAY: Course(3),
    UMR: Course(0.3, dialect=2),
    PROPOSITIONS: Course(0.15, dialect=3),
    ENTITIES: Course(0.2),
}
DIALECTS = 1 + max(course.dialect for course in _COURSES.values())

_AS_A_STRANGER = 0.15
"""How often a sentence is seen with a lexicon that knows nothing of its corpus."""


def course_of(corpus: str) -> Course:
    return _COURSES.get(corpus, Course())


class Curriculum:
    """No sentence is seen with a lexicon that counted it, or the network would trust it blindly."""

    def __init__(self, material: Material, lexicon: AmrLexicon, reader: WordReader) -> None:
        self._reader = reader
        self._inputs = AmrInputs(lexicon, reader.labels, reader.vectors)
        sembanks = material.sembanks
        self._familiar: dict[str, list[Example]] = {name: [] for name in sembanks}
        for fold in range(FOLDS):
            parts = {name: fold_of(corpus, fold) for name, corpus in sembanks.items()}
            rest = with_usages(lexicon, [each for _, others in parts.values() for each in others])
            for name, (readings, _) in parts.items():
                self._familiar[name] += self._examples(name, readings, rest)
        self._strange = {
            name: self._examples(name, corpus, with_usages(lexicon, _outside(sembanks, name)))
            for name, corpus in sembanks.items()
        }
        for name, corpus in material.partial.items():
            self._familiar[name] = self._strange[name] = self._examples(name, corpus, lexicon)

    @property
    def sample(self) -> Example:
        return max(next(iter(self._familiar.values())), key=lambda each: len(each.parents))

    def draw(self, random: Random) -> Iterator[Example]:
        for name, examples in self._familiar.items():
            times = course_of(name).times
            for familiar, strange in zip(examples, self._strange[name], strict=True):
                for _ in range(int(times + random.random())):
                    yield strange if random.random() < _AS_A_STRANGER else familiar

    def _examples(
        self, name: str, readings: Sequence[Reading], lexicon: AmrLexicon
    ) -> list[Example]:
        dialect = course_of(name).dialect
        return [
            example_of(each, self._reader.inputs(each.syntax), lexicon, self._inputs, dialect)
            for each in readings
        ]


def _outside(sembanks: Mapping[str, Sequence[Reading]], corpus: str) -> list[Reading]:
    return [each for name, readings in sembanks.items() if name != corpus for each in readings]
