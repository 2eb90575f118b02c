"""Training the parser's heads for some layers: on the frozen encoder, or together with it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from pkgutil import resolve_name
from random import Random
from typing import TYPE_CHECKING

import torch
from torch import nn

from parser_backend.item import Item
from parser_backend.layers import get_layer
from parser_backend.model.languages import has_context
from parser_backend.model.manifest import PARSER, Manifest, graph_path
from parser_backend.model.network import Network
from parser_backend.pipeline.parser import Parser
from parser_backend.sentence import Sentence
from parser_backend.training.examples import Example
from parser_backend.training.export import export, export_heads
from parser_backend.training.heads import Heads
from parser_backend.training.job import Job
from parser_backend.training.loop import FOR_PARSER_HEADS, Loss, Rate, Run
from parser_backend.training.objective import Objective
from parser_backend.training.progress import Progress
from parser_backend.training.registry import LANGUAGE_UD_TASK, SPAN_TASK, TASKS
from parser_backend.training.restoring import restore
from parser_backend.training.tasks.base import Task
from parser_backend.training.tasks.batches import Examples, add_states, layer_losses, states_of

if TYPE_CHECKING:
    from parser_backend.training.network import TrainableNetwork


def tasks_of(job: Job, layers: Iterable[str]) -> list[Task]:
    known = Manifest.read(job.start / PARSER).heads if job.start else {}
    paths = TASKS | (
        {"ud": LANGUAGE_UD_TASK} if job.start and has_context(job.start / PARSER) else {}
    )
    return [resolve_name(paths.get(name, SPAN_TASK))(name, job, known) for name in layers]


def train_parser(job: Job, tasks: Sequence[Task], progress: Progress) -> None:
    """Train the tasks' heads, and write them into the model's parser with their tables."""
    folder = job.model / PARSER
    heads = dict(Manifest.read(folder).heads) if job.start else {}
    if job.start and not job.recipe.tune_encoder:
        _train_heads(job, tasks, progress)
    else:
        export(_train_encoder(job, tasks, progress), folder)
    for task in tasks:
        heads |= task.heads
        task.write_tables(folder)
        for name in (heads.keys() & task.supersedes) - task.heads.keys():
            del heads[name]
            graph_path(folder, name).unlink()
    replace(Manifest.read(folder), heads=heads).write(folder)


def _train_heads(job: Job, tasks: Sequence[Task], progress: Progress) -> None:
    """Layers share no head, so each has a run of its own, as long as its data call for."""
    assert job.start
    start, schedule = job.start / PARSER, job.recipe.schedule("heads")
    reading, *parts = progress.split(1, *[1] * len(tasks))
    by_task = [Examples.of(job, [task]) for task in tasks]
    network = Network(start).in_language(job.recipe.language)
    add_states([each for examples in by_task for each in examples.all()], network, reading)
    for task, examples, part in zip(tasks, by_task, parts, strict=True):
        torch.manual_seed(job.recipe.seed)
        heads = Heads(task.heads, states_of(examples.all()[:1]).shape[-1])
        _restore_heads(heads, task, start)
        losses = partial(_head_losses, Objective(heads), {task.layer: list(task.heads)})
        rates, title = _head_rates(heads, task, schedule.rate), get_layer(task.layer).title
        job.fit(task.layer, Run(title, rates, schedule, examples.draw, examples.dev, losses), part)
        export_heads(heads, job.model / PARSER)


def _head_losses(
    objective: Objective, heads: Mapping[str, Sequence[str]], batch: Sequence[Example]
) -> Iterator[Loss]:
    return layer_losses(objective, heads, states_of(batch), batch)


def _restore_heads(heads: Heads, task: Task, start: Path) -> None:
    for name in task.heads.keys() & task.origins.keys():
        restore(heads.by_name[name], graph_path(start, task.origins[name]))


def _head_rates(heads: Heads, task: Task, rate: float) -> dict[nn.Module, Rate]:
    """Give new heads `rate`, and keep the known ones close to their weights."""

    def rate_of(head: str) -> Rate:
        if head not in task.known:
            return Rate(rate)
        known = {None, *task.labels_of(head)}
        targets = (each[head] for dataset in task.train for each in dataset if head in each)
        return FOR_PARSER_HEADS.suiting(
            x for t in targets for x in t.labels or () if x not in known
        )

    return {heads.by_name[name]: rate_of(name) for name in task.heads}


def _train_encoder(job: Job, tasks: Sequence[Task], progress: Progress) -> "TrainableNetwork":
    # Imported late, since transformers takes longer to load than heads take to train.
    from parser_backend.training import network as networks
    from parser_backend.training.distillation import distil
    from parser_backend.training.tasks.encoder import EncoderSettings, fit_encoder

    reading, learning = progress.split(1, 19)
    reading.tell("Loading the encoder")
    settings = job.recipe.settings("parser", EncoderSettings)
    heads = {name: head for task in tasks for name, head in task.heads.items()}
    torch.manual_seed(job.recipe.seed)
    if job.start:
        network = networks.from_model(job.start / PARSER, heads)
        for task in tasks:
            _restore_heads(network.head_modules, task, job.start / PARSER)
    else:
        network = networks.from_encoder(job.recipe.encoder, heads, settings.layers, settings.window)
    examples = Examples.of(job, tasks)
    layers = {task.layer: list(task.heads) for task in tasks}
    if job.recipe.sections["teacher"]["encoder"]:
        distil(job, network, examples, layers, learning)
        return network
    rates = None
    if job.start and settings.anchor:
        examples = _with_unlabelled(job, examples)
        train = [each for dataset in examples.train for each in dataset]
        start = Network(job.start / PARSER).in_language(job.recipe.language)
        add_states([*train, *(examples.dev if network.context else ())], start, reading)
        rate, modules = job.recipe.schedule("parser").rate, network.head_modules
        rates = {k: v for task in tasks for k, v in _head_rates(modules, task, rate).items()}
    fit_encoder(job, "parser", network, examples, layers, learning, rates)
    return network


def _with_unlabelled(job: Job, examples: Examples) -> Examples:
    """Add sentences on which the states are only held in place, for English also everyday ones."""
    from parser_backend.training.datasets.amr.sembanks import read_everyday

    taught = {each.forms for dataset in examples.train for each in dataset}
    others = [x for each in job.datasets for x in each.train if x.sentence.words not in taught]
    chosen = Random(0).sample(others, min(len(taught), len(others)))
    if job.recipe.language == "en":
        texts = (Item(Sentence(item.sentence.text)) for item in read_everyday())
        chosen += Parser(threads=1).segment(texts)
    unlabelled = [Example(item.sentence.words, {}) for item in chosen]
    return Examples([*examples.train, unlabelled], [*examples.shares, 1.0], examples.dev)
