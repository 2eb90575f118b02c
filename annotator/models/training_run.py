"""Running a training and scoring its model, for the worker and for the command line alike."""

import shutil
import sys
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from operator import attrgetter
from pathlib import Path

import msgspec

from annotator.home import Home
from annotator.models.corpus_models import CorpusModels
from annotator.models.processes import end_with_parent
from annotator.models.training_data import TrainingData
from annotator.models.trainings import material_path, workshop_of
from annotator.plurals import count_of
from annotator.store.engine import Store
from annotator.store.models import (
    Training,
    TrainingStatus,
    find_model,
    model_folder,
    register_folder,
)
from parser_backend.document_prediction import by_document
from parser_backend.item import Annotation, Item
from parser_backend.layers import get_layer
from parser_backend.layers.base import Tally
from parser_backend.pipeline.parser import Parser
from parser_backend.problem import InputError
from parser_backend.scoring.scorecard import PROVEN, score_items, scores_of
from parser_backend.training.plan import Plan, check_installed
from parser_backend.training.progress import Point, Progress, Watcher

_SECONDS_BETWEEN_WRITES = 0.5


class CancelledError(Exception):
    """The training is no longer wanted."""


class Recorder(Watcher):
    """Writes a training's progress to its row, and raises if it has been cancelled there.

    `show` is told what is being done, and the share of it all that is done.
    """

    def __init__(
        self, store: Store, training: Training, show: Callable[[str, float], None] | None
    ) -> None:
        self._store = store
        self._id = training.id
        self._show = show
        self._curves = dict(training.curves)
        self._notes = list(training.notes)
        self._written_at = -_SECONDS_BETWEEN_WRITES

    def advance(self, doing: str, share: float) -> None:
        if self._show:
            self._show(doing, share)
        if time.monotonic() - self._written_at < _SECONDS_BETWEEN_WRITES:
            return
        with self._store.writing() as session:
            training = session.get(Training, self._id)
            if training is None or training.status != TrainingStatus.ACTIVE:
                raise CancelledError
            training.doing, training.share_done = doing, share
        self._written_at = time.monotonic()

    def measure(self, layer: str, point: Point) -> None:
        earlier = [each for each in self._curves.get(layer, ()) if each[0] < point.share]
        self._curves[layer] = [*earlier, point]
        self._write()

    def note(self, message: str) -> None:
        """Add a note, unless it is there from before the training was resumed."""
        self._notes = list(dict.fromkeys([*self._notes, message]))
        self._write()

    def _write(self) -> None:
        with self._store.writing() as session:
            if training := session.get(Training, self._id):
                training.curves, training.notes = dict(self._curves), self._notes


# A new model's scores on the held-out sentences, beside those of the models in use.


FEWEST_TELLING_SENTENCES = 20


@dataclass(frozen=True)
class ScoreComparison:
    """One layer's scores by metric, of the new model and of `rival`, the one in use if any."""

    layer: str
    sentences: int
    rival: str | None
    current: dict[str, float]
    new: dict[str, float]

    @property
    def rows(self) -> list[tuple[str, float | None, float]]:
        return [(metric, self.current.get(metric), new) for metric, new in self.new.items()]

    @property
    def is_telling(self) -> bool:
        return self.sentences >= FEWEST_TELLING_SENTENCES

    @property
    def is_worse(self) -> bool:
        """Whether the new model scores lower, summed over the metrics."""
        return sum(new - old for _, old, new in self.rows if old is not None) < 0


def _compare(
    home: Home,
    corpus_models: CorpusModels,
    new: Parser,
    layer: str,
    dev: Sequence[Item],
    progress: Progress,
) -> ScoreComparison:
    gold, rival = [item for item in dev if item.annotation(layer)], corpus_models.serving(layer)
    if get_layer(layer).document():  # Mentions are matched by their heads, which a tree gives.
        gold = list(new.annotate(gold, get_layer(layer).guides, keep=True))
    ours, theirs = progress.split(1, 1)
    annotate = partial(new.annotate, layers=[layer], options=corpus_models.corpus.options)
    scores, current = _scores(new.name, annotate, layer, gold, ours), {}
    if rival and gold:
        try:
            current = _scores(
                rival, corpus_models.plan(home, rival, [layer]).annotate, layer, gold, theirs
            )
        except InputError as error:
            progress.watcher.note(f"{rival} could not be scored: {error}")
    return ScoreComparison(layer, len(gold), rival, current, scores)


def _scores(
    model: str,
    annotate: Callable[[list[Item]], Iterable[Item]],
    name: str,
    gold: Sequence[Item],
    progress: Progress,
) -> dict[str, float]:
    layer, failed = get_layer(name), 0
    totals: defaultdict[str, Tally] = defaultdict(Tally)
    progress.tell(doing := f"Scoring {layer.title}")
    is_of_document, predicted = layer.document() is not None, list[Item]()
    chunks = (
        by_document(gold, attrgetter("sentence"))
        if is_of_document
        else progress.chunks(doing, gold)
    )
    for some in chunks:
        for item, parsed in zip(some, annotate([Item(x.sentence) for x in some]), strict=True):
            wanted, found = item.annotation(name), parsed.annotation(name)
            assert wanted
            failed += found is None
            value = found.value if found else layer.empty(item.sentence)
            if is_of_document:
                predicted.append(item.with_annotation(Annotation(name, value)))
                continue
            for metric, tally in layer.compare(wanted.value, value, item.sentence).items():
                totals[metric] = totals[metric].plus(tally)
    if predicted:
        totals.update(score_items(gold, predicted).layers[name])
    if failed:
        sentences = count_of(failed, "sentence")
        progress.watcher.note(f"{model} failed on the {layer.title} of {sentences}: all wrong.")
    return {metric: score for metric, score in scores_of(layer, totals).items() if metric != PROVEN}


TRAINING_LOCK = "training"
"""One training runs at a time."""


def run_training(
    store: Store, training_id: int, show: Callable[[str, float], None] | None = None
) -> None:
    """Train until it is done, cancelled or failed. The caller holds `TRAINING_LOCK`."""
    with store.reading() as session:
        training = session.get(Training, training_id)
        if training is None or training.status != TrainingStatus.ACTIVE:
            return
        corpus_models = CorpusModels.of(session, training.corpus, Parser())
    try:
        folder, comparisons = _train(
            store.home, training, corpus_models, Recorder(store, training, show)
        )
        _finish(store, training, folder, comparisons)
    except CancelledError:
        with store.reading() as session:
            if session.get(Training, training_id) is None:
                # It was discarded before it had saved its last checkpoint.
                shutil.rmtree(workshop_of(store.home, training.name), ignore_errors=True)
    except KeyboardInterrupt:
        end_training(store, training_id, TrainingStatus.CANCELLED)
    except (InputError, OSError) as error:
        end_training(store, training_id, TrainingStatus.FAILED, str(error))
    except Exception as error:
        end_training(store, training_id, TrainingStatus.FAILED, repr(error))
        raise


def end_training(
    store: Store, training_id: int, status: TrainingStatus, failure: str | None = None
) -> None:
    with store.writing() as session:
        training = session.get(Training, training_id)
        if training and training.status == TrainingStatus.ACTIVE:
            training.status, training.failure = status, failure


def comparisons_of(training: Training) -> list[ScoreComparison]:
    return msgspec.convert(training.scores, list[ScoreComparison])


def _train(
    home: Home, training: Training, corpus_models: CorpusModels, recorder: Recorder
) -> tuple[Path, list[ScoreComparison]]:
    learning, scoring = Progress(recorder).split(9, 1)
    learning.tell("Starting")
    check_installed()
    from parser_backend.training.fine_tuning import fine_tune

    material = TrainingData.read(material_path(home, training.name))
    train, dev = ([entry.item() for entry in side] for side in (material.train, material.dev))
    plan, workshop = msgspec.convert(training.plan, Plan), workshop_of(home, training.name)
    pairs = zip(material.train, train, strict=True)
    sources = {item.sentence.words: entry.source for entry, item in pairs if entry.source}
    folder, layers = fine_tune(plan, train, dev, workshop, training.name, learning, sources)
    for layer in {layer for entry in material.dev for layer in entry.projected} & {*layers}:
        recorder.note(f"{get_layer(layer).title} is scored against projected annotations.")
    new, parts = Parser(folder), scoring.split(*[1] * len(layers))
    steps = zip(layers, parts, strict=True)
    return folder, [_compare(home, corpus_models, new, layer, dev, part) for layer, part in steps]


def _finish(
    store: Store, training: Training, folder: Path, comparisons: list[ScoreComparison]
) -> None:
    target = model_folder(store.home, training.name)
    with store.writing() as session:
        row = session.get(Training, training.id)
        if row is None:
            raise CancelledError
        if find_model(session, training.name):
            raise InputError(f"another model was added as `{training.name}`: remove it, and resume")
        # A run that was killed just here has left its folder.
        shutil.rmtree(target, ignore_errors=True)
        target.parent.mkdir(exist_ok=True)
        shutil.move(folder, target)
        register_folder(session, store.home, training.name, target)
        row.status, row.share_done, row.scores = (
            TrainingStatus.DONE,
            1.0,
            msgspec.to_builtins(comparisons),
        )
    shutil.rmtree(workshop_of(store.home, training.name), ignore_errors=True)


if __name__ == "__main__":
    end_with_parent()
    run_training(Store(Home.from_environment()), int(sys.argv[1]))
