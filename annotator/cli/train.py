"""`annotator train`: learn from one of the project's corpora, or from the public ones."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from annotator.cli.options import layers_option
from annotator.cli.terminal import progress_bar, tell
from annotator.plurals import count_of
from parser_backend.layers import get_layer
from parser_backend.problem import InputError
from parser_backend.training.progress import Point, Watcher
from parser_backend.training.registry import PARTS

if TYPE_CHECKING:
    from annotator.models.training_run import ScoreComparison
    from annotator.store.engine import Store
    from annotator.store.models import Training
    from annotator.training import TrainingRequest

_FOLDER = click.Path(exists=True, file_okay=False, path_type=Path)
_FOR_DATA = ("output", "recipe", "only")
_FOR_CORPUS = ("layers", "tune_encoder", "recall_cost", "self_train", "epochs")


@click.command()
@click.option("--corpus", metavar="NAME", help="Learn from this corpus's final annotations.")
@click.option("--release", metavar="NAME", help="Learn from this release of the corpus.")
@layers_option("all that have final annotations")
@click.option(
    "--start", metavar="MODEL", help="Start from this model: a name, folder or `bundled`."
)
@click.option("--encoder", metavar="NAME", help="Start from this Hugging Face encoder instead.")
@click.option(
    "--tune-encoder", is_flag=True, help="Train the model's encoder too, which is slower."
)
@click.option("--recall-cost", type=float, default=0, help="Make missed spans costlier. Try 2.")
@click.option("--self-train", is_flag=True, help="Also learn from predictions on other sentences.")
@click.option("--epochs", type=click.IntRange(min=1), help="By default, what suits the corpus.")
@click.option("--resume", is_flag=True, help="Go on with the training that was interrupted.")
@click.option("--threads", type=click.IntRange(min=1), help="By default, one for each core.")
@click.option(
    "--data", type=_FOLDER, help="Build a whole model from this folder of public corpora."
)
@click.option(
    "-o",
    "--output",
    type=click.Path(file_okay=False, path_type=Path),
    help="With --data: the folder to write the model to.",
)
@click.option(
    "--recipe",
    metavar="FILE",
    help="With --data: a TOML file of settings to change, or the name of a bundled recipe.",
)
@click.option(
    "--only",
    type=click.Choice(PARTS),
    multiple=True,
    help="With --data: train just this. May be repeated.",
)
def train(corpus: str | None, data: Path | None, resume: bool, **given: Any) -> None:
    """Fine-tune a model on a corpus, or build one from the public corpora."""
    from parser_backend.training.plan import check_installed

    if (corpus is None) == (data is None):
        raise click.UsageError("name either a corpus with --corpus, or a folder with --data")
    unfit = (*_FOR_CORPUS, "release") if data else _FOR_DATA
    _refuse(unfit, f"goes only with --{'corpus' if data else 'data'}")
    if corpus and resume:
        fixed = (*_FOR_CORPUS, "release", "start", "encoder")
        _refuse(fixed, "cannot be changed when a training is resumed")
    if given["start"] and given["encoder"]:
        raise click.UsageError("give either --start or --encoder")
    if data and not given["output"]:
        raise click.UsageError("with --data, name the model's folder with -o")
    try:
        check_installed()
        if data:
            _build(data, resume, given)
        else:
            _fine_tune(corpus or "", resume, given)
    except (InputError, OSError) as error:
        raise click.ClickException(str(error)) from error


def _refuse(options: tuple[str, ...], why: str) -> None:
    for option in options:
        if click.get_current_context().get_parameter_source(option) is ParameterSource.COMMANDLINE:
            raise click.UsageError(f"--{option.replace('_', '-')} {why}")


def _fine_tune(corpus: str, resume: bool, given: dict[str, Any]) -> None:

    from annotator.training import TrainingRequest
    from parser_backend.training.plan import Plan

    chosen = {name: given[name] for name in _FOR_CORPUS}
    chosen["layers"] = tuple(chosen["layers"])
    plan = Plan(**chosen, encoder=given["encoder"] or "")
    request = TrainingRequest(plan, given["start"], given["release"], local_paths=True)
    _train_on_corpus(corpus, None if resume else request, given["threads"])


def _build(data: Path, resume: bool, given: dict[str, Any]) -> None:
    from parser_backend.model.manifest import BUNDLED_MODEL
    from parser_backend.training.recipe import Recipe
    from parser_backend.training.run import build

    recipe = Recipe.named(given["recipe"]) if given["recipe"] else Recipe.read()
    start = given["start"]
    with progress_bar() as show:
        build(
            replace(recipe, encoder=given["encoder"] or recipe.encoder),
            data,
            given["output"],
            parts=given["only"] or PARTS,
            start=None if start is None else BUNDLED_MODEL if start == "bundled" else Path(start),
            resume=resume,
            threads=given["threads"],
            watcher=_Printer(show),
        )


@dataclass
class _Printer(Watcher):
    show: Callable[[str, float], None]

    def advance(self, doing: str, share: float) -> None:
        self.show(doing, share)

    def measure(self, layer: str, point: Point) -> None:
        held_out = "" if point.held_out is None else f", and {point.held_out:.4f} on dev"
        tell(f"{layer}, {point.share:.0%}: the loss per word is {point.training:.4f}{held_out}.")

    def note(self, message: str) -> None:
        tell(message)


# `annotator train --corpus`: a training in the foreground, which the Models page shows too.


def _train_on_corpus(name: str, request: "TrainingRequest | None", threads: int | None) -> None:
    """Start a training and run it. Without a request, resume the last unfinished one."""
    from annotator.cli.database import open_store
    from annotator.models.training_run import run_training
    from annotator.store.models import Training

    with open_store() as store, _training_lock(store):
        training_id = _resume(store, name) if request is None else _start(store, name, request)
        if threads:
            from parser_backend.training.devices import use_threads

            use_threads(threads)
        with progress_bar() as show:
            run_training(store, training_id, show)
        with store.reading() as session:
            training = session.get(Training, training_id)
        _report(store, training)


@contextmanager
def _training_lock(store: "Store") -> Iterator[None]:
    from annotator.models.training_run import TRAINING_LOCK

    with store.holding(TRAINING_LOCK, wait=False) as is_free:
        if not is_free:
            tell("Waiting for another training to end.")
    with store.holding(TRAINING_LOCK):
        yield


def _start(store: "Store", name: str, request: "TrainingRequest") -> int:
    from annotator.corpus.corpora import require_corpus
    from annotator.training import start_training

    with store.reading() as session:
        corpus = require_corpus(session, name)
    return start_training(store, corpus, request).id


def _resume(store: "Store", name: str) -> int:
    from annotator.corpus.corpora import require_corpus
    from annotator.models import trainings
    from annotator.store.models import TrainingStatus

    with store.writing() as session:
        runs = trainings.trainings_of(session, require_corpus(session, name))
        unfinished = [run for run in runs if run.status != TrainingStatus.DONE]
        if not unfinished:
            raise InputError(f"`{name}` has no unfinished training to resume")
        training = max(unfinished, key=lambda run: run.status == TrainingStatus.ACTIVE)
        trainings.resume(session, training)
        return training.id


def _report(store: "Store", training: "Training | None") -> None:
    from annotator.models.training_run import comparisons_of
    from annotator.store.models import TrainingStatus, model_folder

    if training is None:
        raise InputError("the training was discarded")
    if training.status != TrainingStatus.DONE:
        cause = f"failed: {training.failure}" if training.failure else "was cancelled"
        raise InputError(f"training `{training.name}` {cause}\nGo on with --resume, or start anew.")
    for note in training.notes:
        tell(note)
    for comparison in comparisons_of(training):
        click.echo("\n".join(_table(comparison, training.name)))
    folder = model_folder(store.home, training.name)
    tell(f"The model {training.name} is in {folder}. Choose it on the Models page to use it.")


def _table(comparison: "ScoreComparison", name: str) -> Iterator[str]:
    title, rival = get_layer(comparison.layer).title, comparison.rival or "none"
    heading = f"{title}, {count_of(comparison.sentences, 'held-out sentence')}"
    first = max(len(heading), *(len(metric) + 2 for metric in ["", *comparison.new]))
    width = max(len(name), len(rival), 6) + 2
    yield f"{heading:{first}}{rival:>{width}}{name:>{width}}" if comparison.new else heading
    for metric, *scores in comparison.rows:
        cells = ("-" if score is None else f"{100 * score:.1f}" for score in scores)
        yield f"{'  ' + metric:{first}}" + "".join(f"{cell:>{width}}" for cell in cells)
