"""A whole training: keep what can be kept of the starting model, and train the other parts."""

import shutil
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from pkgutil import resolve_name

import torch

from parser_backend.model.languages import MULTILINGUAL
from parser_backend.model.manifest import (
    EMBEDDINGS,
    FOUNDATION,
    NETWORKS,
    PARSER,
    SEGMENTER,
    Manifest,
    has_own_heads,
)
from parser_backend.problem import InputError
from parser_backend.training.calibration import calibrate
from parser_backend.training.datasets.held_out import HeldOut
from parser_backend.training.devices import use_threads
from parser_backend.training.export import share_embeddings
from parser_backend.training.job import Dataset, Job
from parser_backend.training.progress import Progress, Watcher
from parser_backend.training.recipe import Recipe
from parser_backend.training.registry import DATASETS, MULTILINGUAL_BUILD, OWN_HEADS, PARTS
from parser_backend.training.tasks.base import Task
from parser_backend.training.tasks.batches import Examples
from parser_backend.training.tasks.completion import train_completion
from parser_backend.training.tasks.parser import tasks_of, train_parser

NOTHING_TO_LEARN = "no annotation among the training sentences says anything to learn from"


def build(
    recipe: Recipe,
    data: Path,
    output: Path,
    *,
    parts: Collection[str] = PARTS,
    start: Path | None = None,
    resume: bool = False,
    threads: int | None = None,
    watcher: Watcher | None = None,
) -> None:
    """Build a model in `output` from the public corpora in the folder `data`."""
    use_threads(threads)
    checkpoints, progress = output / "checkpoints", Progress(watcher or Watcher())
    if not resume and checkpoints.exists():
        raise InputError(f"{output} holds an earlier run: go on with --resume, or write elsewhere")
    if start and start.resolve() == output.resolve():
        raise InputError(f"{output} is the model to start from: write elsewhere")
    own = [layer for layer in OWN_HEADS if layer in parts]
    if own and not (start or PARSER in parts or (output / PARSER).is_dir()):
        raise InputError(f"the {own[0]} heads need a parser: name a model with --start")
    is_frozen = start and not recipe.tune_encoder
    layers = [x for x in recipe.encoder_layers if not is_frozen or x in recipe.head_layers]
    layers = layers if PARSER in parts else []
    progress.tell("Reading the corpora")
    wanted = {*layers, *own, *(["ud"] if SEGMENTER in parts else [])}
    job = Job(recipe, list(read_datasets(recipe, data, wanted)), start, output, checkpoints, data)
    if recipe.language == MULTILINGUAL:
        resolve_name(MULTILINGUAL_BUILD)(job, progress)
        return
    tasks = [task for task in tasks_of(job, layers) if task.heads]
    if start:
        # Heads of a layer's own would not fit a parser that has changed.
        kept = [name for name in (FOUNDATION, *OWN_HEADS) if not tasks and name not in own]
        copy_parts(start, output, {name: name for name in (*NETWORKS, *kept)})
        for name in OWN_HEADS.keys() - {*kept, *own}:
            if has_own_heads(start, name):
                progress.watcher.note(f"The {name} heads fit the old parser: train them again.")
        if not any((output / name).is_dir() for name in kept):
            share_embeddings(output / PARSER)
    train(job, tasks, [name for name in (SEGMENTER, *own) if name in parts], progress)


def read_datasets(recipe: Recipe, data: Path, layers: Collection[str]) -> Iterator[Dataset]:
    """Read the recipe's datasets for these layers, without any held-out sentence."""
    held_out = HeldOut.of(data)
    for name in dict.fromkeys(recipe.datasets):
        read, layer = DATASETS[name]
        for dataset in resolve_name(read)(data, layers) if layer in (None, *layers) else ():
            yield replace(dataset, train=held_out.without(dataset.train))


def train(job: Job, tasks: Sequence[Task], parts: Sequence[str], progress: Progress) -> list[str]:
    """Train the parser on `tasks`, and then the model's other `parts`. List what was learned."""
    trains_encoder = job.recipe.tune_encoder or not job.start
    first, *rest = progress.split(len(tasks) * (4 if trains_encoder else 1), *[2] * len(parts))
    learned = [task.layer for task in tasks]
    if tasks:
        learning, finishing = first.split(2, 1 if job.data else 0)
        train_parser(job, tasks, learning)
        if job.data:
            others = {*job.recipe.encoder_layers} - {*learned, *OWN_HEADS}
            calibrate(job.model / PARSER, Examples.of(job, [*tasks, *tasks_of(job, others)]).dev)
            train_completion(job, tasks, finishing)
    for name, part in zip(parts, rest, strict=True):
        torch.manual_seed(job.recipe.seed)
        path = OWN_HEADS.get(name, "parser_backend.training.tasks.segmenter:train")
        if resolve_name(path)(job, part):
            learned.append(name)
    if not learned:
        raise InputError(NOTHING_TO_LEARN)
    for name in NETWORKS if job.data else [PARSER]:
        if (folder := job.model / name).is_dir():
            name_model(folder, job.recipe)
    _drop_unused_embeddings(job.model)
    return learned


def name_model(network: Path, recipe: Recipe) -> None:
    old = Manifest.read(network)
    replace(old, name=recipe.name, version=recipe.version, language=recipe.language).write(network)


def copy_parts(start: Path, model: Path, parts: dict[str, str]) -> None:
    """Copy folders of a model, given by their new names, and the embedding tables."""
    for name, old in {**parts, EMBEDDINGS: EMBEDDINGS}.items():
        if (start / old).is_dir():
            # File by file, since an installed package's modes may forbid writing.
            (model / name).mkdir(parents=True, exist_ok=True)
            for file in (start / old).iterdir():
                shutil.copyfile(file, model / name / file.name)


def _drop_unused_embeddings(model: Path) -> None:
    networks = (model / name for name in (*NETWORKS, FOUNDATION) if (model / name).is_dir())
    used = {Path(Manifest.read(folder).embeddings).name for folder in networks}
    for table in (model / EMBEDDINGS).glob("*"):
        if table.name not in used:
            table.unlink()
