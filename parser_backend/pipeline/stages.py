"""The steps that annotate tokenised sentences, each saying what it requires and provides."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import TYPE_CHECKING, Any, TypeVar

from parser_backend.guidance import Guidance
from parser_backend.item import Annotation, Item
from parser_backend.layers import get_layer, in_usual_order
from parser_backend.layers.base import Conventions, Layer
from parser_backend.model.threads import holding_decode_lock
from parser_backend.problem import InputError, Place, Problem

if TYPE_CHECKING:
    from parser_backend.model.network import Network, Scores

T = TypeVar("T")

LONGEST_SENTENCE = 1000
"""In words. Decoding needs memory by the square of the length, and time by its cube."""


@dataclass
class Work:
    """An item on its way through the stages, with what they have provided so far."""

    item: Item
    provided: dict[str, Any] = field(default_factory=dict)
    guidance: Mapping[str, Guidance] = field(default_factory=dict)
    """What a corpus tells the parser, by layer."""
    wanted: set[str] = field(default_factory=set)


class PipelineStage(ABC):
    """One step of annotation.

    `name` is that of the model or the plug-in. A layer is provided as an annotation.
    """

    name: str
    requires: frozenset[str] = frozenset()
    provides: str
    reads_document = False
    """Whether its batch has to be a whole document."""

    def prepare(self) -> None:  # noqa: B027
        """Load what the stage needs. Raises InputError if the model is at fault."""

    @abstractmethod
    def compute(self, batch: Sequence[Work]) -> Sequence[Any]:
        """For each piece of work, what this stage provides, or the exception that says why not."""

    def run(self, batch: Sequence[Work]) -> None:
        """Run the stage on a batch. A failure costs only its own sentence."""
        try:
            results = self.compute(batch)
        except Exception as error:
            if len(batch) > 1:
                for work in batch:
                    self.run([work])
                return
            results = [error]
        for work, result in zip(batch, results, strict=True):
            if isinstance(result, Exception):
                self._report(work, result)
            else:
                work.provided[self.provides] = result

    def _report(self, work: Work, error: Exception) -> None:
        cause = str(error) if isinstance(error, InputError) else repr(error)
        subject = f" on the layer `{self.provides}`" if is_layer(self.provides) else ""
        place = None if work.item.line is None else Place(work.item.line)
        problem = Problem("error", f"this sentence was not parsed{subject}: {cause}", place)
        work.item = replace(work.item, problems=(*work.item.problems, problem))


@dataclass
class EncoderStage(PipelineStage):
    """The one pass of the encoder that all of a model's layers share."""

    name: str
    provides: str
    network: Callable[[], "Network"]

    def prepare(self) -> None:
        self.network()

    def compute(self, batch: Sequence[Work]) -> Sequence[Any]:
        return encode(self.network(), [work.item.sentence.words for work in batch])


@dataclass
class PredictionStage(PipelineStage):
    """A layer's prediction, which with `keep` completes the annotation that is there."""

    encoding: EncoderStage
    provides: str
    has_own_heads: bool
    keep: bool
    options: Mapping[str, str] | None

    def __post_init__(self) -> None:
        self.name, self.requires = self.encoding.name, frozenset({self.encoding.provides})

    def prepare(self) -> None:
        self.encoding.network().open_heads(self.layer.name)
        if self.has_own_heads:
            self.encoding.network().layer_heads(self.layer.name)

    def compute(self, batch: Sequence[Work]) -> Sequence[Any]:
        return self.decoded(self._annotation, batch)

    def decoded(self, decode: Callable[[Work], T], batch: Sequence[Work]) -> list[T]:
        """Decode each sentence, while sentences of like length share the calls to the heads."""
        from parser_backend.model import lockstep  # It brings NumPy with it.

        scores = [work.provided[self.encoding.provides] for work in batch]
        sizes = [len(each.states) for each in scores]
        found: dict[int, T] = {}
        with holding_decode_lock():
            for group in lockstep.similar_sizes(sizes, lockstep.WORDS_PER_BATCH):
                results = lockstep.in_lockstep(decode, [batch[n] for n in group])
                found.update(zip(group, results, strict=True))
                for index in group:
                    scores[index].forget_large_scores()
        return [found[index] for index in range(len(batch))]

    @cached_property
    def layer(self) -> Layer[Any]:
        layer = get_layer(self.provides)
        return (
            layer
            if self.options is None
            else layer.predictor().tuned(Conventions(options=self.options))
        )

    def kept(self, work: Work) -> Annotation | None:
        kept = work.item.annotation(self.provides) if self.keep else None
        if kept and kept.value is None:
            raise InputError("the annotation to keep cannot be read")
        return kept

    def guided_scores(self, work: Work) -> "Scores":
        """The encoder's scores, with the corpus's guidance and the layers that are finished."""
        scores: Scores = work.provided[self.encoding.provides]
        guides = filter(None, map(work.item.annotation, self.layer.guides))
        finished = {a.layer: a.value for a in guides if not a.predicted and a.value is not None}
        if (given := work.guidance.get(self.provides)) or finished:
            return scores.guided(replace(given or Guidance(), finished=finished))
        return scores

    def _annotation(self, work: Work) -> Annotation:
        kept = self.kept(work)
        fixed = kept.value if kept else None
        prediction = self.layer.predict(self.guided_scores(work), work.item.sentence, fixed)
        if kept and prediction.value == fixed:
            return kept
        return Annotation(
            self.provides,
            prediction.value,
            author=self.name,
            predicted=True,
            guesses=prediction.guesses,
        )


def encode(network: "Network", sentences: Sequence[Sequence[str]]) -> list["Scores"]:
    if not all(sentences):
        raise InputError("it has no tokens")
    if any(len(words) > LONGEST_SENTENCE for words in sentences):
        raise InputError(f"it has more than {LONGEST_SENTENCE} words, so split it")
    return network.score([network.vocabulary.cut(words) for words in sentences])


def is_layer(name: str) -> bool:
    return bool(in_usual_order([name]))


# Which stages some layers call for, and the order in which they run.


class StagePlan:
    """Orders and runs stages. `providers` holds those available, by what they provide.

    A layer that is only required is taken from the item, if the item has it.
    """

    def __init__(self, layers: Sequence[str], providers: Mapping[str, PipelineStage]) -> None:
        self._layers = layers
        self.stages = _in_running_order(_called_for(layers, providers))
        self._later: dict[str, PipelineStage] = {}
        """Those that read a whole document, or wait for one that does."""
        for stage in self.stages:
            if stage.reads_document or not stage.requires.isdisjoint(self._later):
                self._later[stage.provides] = stage

    @property
    def reads_document(self) -> bool:
        return bool(self._later)

    def annotate(
        self, batch: list[Item], guidance: Sequence[Mapping[str, Guidance]] = ()
    ) -> list[Item]:
        """Run the stages on a batch. Items keep their order, with a problem for each failure.

        `guidance` is by item and layer.
        """
        return self.finish(self.begin(batch, guidance))

    def begin(
        self, batch: list[Item], guidance: Sequence[Mapping[str, Guidance]] = ()
    ) -> list[Work]:
        """Run the stages that need no document, and keep only what `finish` will need."""
        pairs = zip(batch, guidance or [{}] * len(batch), strict=True)
        works = [self._work(item, own) for item, own in pairs]
        _run((stage for stage in self.stages if stage.provides not in self._later), works)
        needed = set(self._layers).union(*(stage.requires for stage in self._later.values()))
        for work in works:
            work.provided = {name: work.provided[name] for name in needed & work.provided.keys()}
        return works

    def finish(self, document: Iterable[Work]) -> list[Item]:
        """Run the other stages on a document's sentences."""
        _run(self._later.values(), works := list(document))
        for work in works:
            for layer in filter(work.provided.__contains__, self._layers):
                work.item = _with_prediction(work.item, work.provided[layer])
        return [work.item for work in works]

    def _work(self, item: Item, guidance: Mapping[str, Guidance]) -> Work:
        readable = (annotation for annotation in item.annotations if annotation.value is not None)
        brought = {a.layer: a for a in readable if a.layer not in self._layers}
        # The other sentences of a document link to those that bring their own annotation.
        wanted = {*self._layers, *(stage.provides for stage in self.stages if stage.reads_document)}
        for stage in reversed(self.stages):
            if stage.provides in wanted:
                wanted |= stage.requires.difference(brought)
        return Work(item, brought, guidance, wanted)


def _run(stages: Iterable[PipelineStage], works: Sequence[Work]) -> None:
    for stage in stages:
        wanting = (work for work in works if stage.provides in work.wanted)
        if ready := [work for work in wanting if stage.requires.issubset(work.provided)]:
            stage.prepare()
            stage.run(ready)


@dataclass
class _Lacking(PipelineStage):
    """Stands for a layer that `name` requires, and that each item has to bring."""

    name: str
    provides: str

    def compute(self, batch: Sequence[Work]) -> Sequence[Any]:
        cause = f"`{self.name}` requires it, but the sentence lacks it and no model predicts it"
        return [InputError(cause)] * len(batch)


def _called_for(
    layers: Sequence[str], providers: Mapping[str, PipelineStage]
) -> dict[str, PipelineStage]:
    chosen = {layer: providers[layer] for layer in layers}
    unexamined = list(chosen.values())
    while unexamined:
        stage = unexamined.pop()
        for need in sorted(stage.requires.difference(chosen)):
            if need not in providers and not is_layer(need):
                advice = "add the plug-in that does"
                raise InputError(
                    f"`{stage.name}` requires `{need}`, which nothing provides: {advice}"
                )
            chosen[need] = providers.get(need) or _Lacking(stage.name, need)
            unexamined.append(chosen[need])
    return chosen


def _in_running_order(stages: Mapping[str, PipelineStage]) -> list[PipelineStage]:
    needs = {name: sorted(stage.requires) for name, stage in stages.items()}
    try:
        return [stages[name] for name in TopologicalSorter(needs).static_order()]
    except CycleError as error:
        links = (
            f"`{stages[later].name}` requires `{earlier}` from `{stages[earlier].name}`"
            for earlier, later in pairwise(error.args[1])
        )
        raise InputError(f"these stages wait for each other: {'; '.join(links)}") from error


def _with_prediction(item: Item, new: Annotation) -> Item:
    old = item.annotation(new.layer)
    if old and old is not new and old.value is not None and new.value is not None:
        value = get_layer(new.layer).predictor().inherit(new.value, old.value)
        new = new if value == new.value else replace(new, value=value, text=None)
    return item.with_annotation(new)
