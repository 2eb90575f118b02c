"""The two stages of a layer whose scope is the document: reading sentences, and linking them."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import Any, NamedTuple

from parser_backend.document_prediction import ReadSentence, document_predictor
from parser_backend.guidance import Guidance
from parser_backend.item import Annotation
from parser_backend.pipeline.stages import PipelineStage, PredictionStage, Work


@dataclass(frozen=True)
class DocumentGuidance(Guidance):
    """What a corpus also tells of a stored sentence. `ReadSentence` explains the fields."""

    id: int | None = None
    settled: Any = None
    earlier: Any = None


class _Read(NamedTuple):
    findings: Any
    settled: Annotation | None


def document_stages(stage: PredictionStage, predicted: Collection[str]) -> dict[str, PipelineStage]:
    """Replace a layer's stage by its two. The model also predicts the layers in `predicted`."""
    reading = _ReadingStage(stage)
    return {reading.provides: reading, stage.provides: _LinkingStage(stage, reading, predicted)}


def _guidance(work: Work, layer: str) -> DocumentGuidance:
    given = work.guidance.get(layer)
    return given if isinstance(given, DocumentGuidance) else DocumentGuidance()


class _ReadingStage(PipelineStage):
    def __init__(self, stage: PredictionStage) -> None:
        self._stage, self.name, self.requires = stage, stage.name, stage.requires
        self.provides = f"the sentences of {stage.provides}"

    def prepare(self) -> None:
        self._stage.prepare()

    def compute(self, batch: Sequence[Work]) -> Sequence[Any]:
        return self._stage.decoded(self._read, batch)

    def _read(self, work: Work) -> _Read:
        settled, scores = self._settled(work), self._stage.guided_scores(work)
        predictor, value = document_predictor(self._stage.layer), settled.value if settled else None
        return _Read(predictor.read(scores, work.item.sentence, value), settled)

    def _settled(self, work: Work) -> Annotation | None:
        """A corpus's own, or what the item brings for another layer's sake, or what is kept."""
        layer = self._stage.layer
        if (value := _guidance(work, layer.name).settled) is not None:
            return Annotation(layer.name, value)
        kept = self._stage.kept(work)
        # A file does not tell a sentence with nothing to mark from one that nobody has seen.
        is_filled = kept and kept.value != layer.empty(work.item.sentence)
        return work.provided.get(layer.name) or (kept if is_filled else None)


class _LinkingStage(PipelineStage):
    reads_document = True

    def __init__(
        self, stage: PredictionStage, reading: _ReadingStage, predicted: Collection[str]
    ) -> None:
        self._stage, self._read, self._ids = stage, reading.provides, count(1)
        self.name, self.provides, self._predicted = stage.name, stage.provides, predicted

    @property
    def requires(self) -> frozenset[str]:  # type: ignore[override]
        """Worked out late, so that listing the stages imports no layer."""
        bases = document_predictor(self._stage.layer).builds_on
        return frozenset({self._read, *(layer for layer in bases if layer in self._predicted)})

    def compute(self, batch: Sequence[Work]) -> Sequence[Any]:
        try:
            return list(self._annotations(batch))
        except Exception as error:  # To try each sentence alone would give wrong links.
            return [error] * len(batch)

    def _annotations(self, batch: Sequence[Work]) -> Iterator[Annotation]:
        predictor = document_predictor(self._stage.layer)
        predictions = predictor.link([self._sentence(work) for work in batch])
        for work, found in zip(batch, predictions, strict=True):
            new = Annotation(self.provides, found.value, author=self.name, predicted=True)
            yield work.provided[self._read].settled or replace(new, guesses=found.guesses)

    def _sentence(self, work: Work) -> ReadSentence[Any]:
        (findings, settled), given = work.provided[self._read], _guidance(work, self.provides)
        bases = filter(work.provided.__contains__, document_predictor(self._stage.layer).builds_on)
        others: Mapping[str, Any] = {layer: work.provided[layer].value for layer in bases}
        value, id_ = settled.value if settled else None, given.id or next(self._ids)
        return ReadSentence(work.item.sentence, id_, findings, value, given.earlier, others)
