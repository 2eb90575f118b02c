"""Fine-tuning: the usual training, with a project's annotated sentences as its one dataset."""

import shutil
import sys
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from random import Random

from parser_backend.item import Item
from parser_backend.layers import get_layer
from parser_backend.model.manifest import (
    FOUNDATION,
    PARSER,
    PIVOT,
    SEGMENTER,
    has_own_heads,
    write_table,
)
from parser_backend.pipeline.parser import Parser
from parser_backend.pivot.translator import PIVOT_TABLES
from parser_backend.problem import InputError
from parser_backend.training.devices import use_threads
from parser_backend.training.job import Dataset, Job, annotated
from parser_backend.training.pivot import Sources, translate_corpus
from parser_backend.training.plan import Plan
from parser_backend.training.progress import Progress, Watcher
from parser_backend.training.recipe import Recipe
from parser_backend.training.registry import OWN_HEADS
from parser_backend.training.run import NOTHING_TO_LEARN, copy_parts, name_model, train
from parser_backend.training.tasks.base import Task
from parser_backend.training.tasks.parser import tasks_of

LONGEST_SENTENCE = 200
"""In words. Arcs and spans need memory by the square of the length."""

_MOST_PER_ANNOTATED = 2
"""In self-training, so that the model's own opinions do not drown what people have said."""
_EPOCHS_IN_ENGLISH = 4
"""The English heads have learned from far more, and cleaner, sentences."""
_FOR_A_NEW_LANGUAGE = {"frozen_layers": 6, "encoder_rate": 3e-4, "anchor": 0.3}
"""The upper half of the encoder has much to learn, and little to forget."""


def fine_tune(
    plan: Plan,
    train: Sequence[Item],
    dev: Sequence[Item],
    folder: Path,
    name: str = "adapted-1",
    progress: Progress | None = None,
    sources: Sources | None = None,
) -> tuple[Path, list[str]]:
    """Train a model inside `folder`, and return its path and the layers that it has learned.

    `name` ends with a hyphen and the version.
    Called again with the same arguments, it goes on from the checkpoints in `folder`.
    """
    plan.check()
    use_threads(None)
    progress = progress or Progress(Watcher())
    corpus = Dataset("corpus", _of_usable_length(train, progress), _of_usable_length(dev, progress))
    train_once = partial(_train_with_pivot, plan, sources or {})
    if plan.self_train:
        first, labelling, progress = progress.split(3, 1, 6)
        model, layers = train_once(corpus, folder / "teacher", name, first)
        corpus = replace(
            corpus, train=_model_labelled(plan, corpus.train, model, layers, labelling)
        )
    return train_once(corpus, folder, name, progress)


def recipe_for(plan: Plan, name: str) -> Recipe:
    recipe = Recipe.named("fine-tuning")
    exact = {"epochs": plan.epochs, "least_steps": 1, "steps": sys.maxsize} if plan.epochs else {}
    sections = {section: {**each, **exact} for section, each in recipe.sections.items()}
    if plan.teaches_language:
        sections["parser"] |= _FOR_A_NEW_LANGUAGE
    stem, _, version = name.rpartition("-")
    return replace(
        recipe,
        name=stem,
        version=version,
        language=plan.primary_language,
        encoder=plan.encoder,
        tune_encoder=plan.tune_encoder or plan.teaches_language,
        recall_cost=plan.recall_cost,
        encoder_layers=plan.layers,
        head_layers=plan.layers,
        sections=sections,
    )


def _of_usable_length(items: Sequence[Item], progress: Progress) -> list[Item]:
    if any(len(item.sentence.words) > LONGEST_SENTENCE and item.annotations for item in items):
        progress.watcher.note(f"Sentences of more than {LONGEST_SENTENCE} words were left out.")
    return [item for item in items if 0 < len(item.sentence.words) <= LONGEST_SENTENCE]


def _train_with_pivot(
    plan: Plan, sources: Sources, corpus: Dataset, folder: Path, name: str, progress: Progress
) -> tuple[Path, list[str]]:
    """Train the model's own layers, and then the English model in it on the translated corpus."""
    if not any(annotated(corpus.train, layer) for layer in plan.pivot_layers):
        return _train(plan, corpus, folder, name, progress)
    own = tuple(layer for layer in plan.layers if layer not in plan.pivot_layers)
    first, translating, second = progress.split(3 * len(own), 1, 3)
    model, learned = folder / "model", list[str]()
    if any(annotated(corpus.train, layer) for layer in own):
        _, learned = _train(replace(plan, layers=own), corpus, folder, name, first)
    else:
        _copy_start(plan, model, {PARSER: PARSER})
        name_model(model / PARSER, recipe_for(plan, name))
    tables, translated = translate_corpus(plan, model, corpus, sources, translating)
    old = plan.model / PIVOT
    start = str(old) if old.is_dir() else ""
    english = Plan(plan.pivot_layers, start=start, epochs=plan.epochs or _EPOCHS_IN_ENGLISH)
    inner, more = _train(english, translated, folder / PIVOT, name, second)
    for unused in (model / PIVOT, inner / SEGMENTER, inner / "coref"):
        shutil.rmtree(unused, ignore_errors=True)
    write_table(inner, PIVOT_TABLES, tables)
    inner.rename(model / PIVOT)
    return model, [layer for layer in plan.layers if layer in (*learned, *more)]


def _copy_start(plan: Plan, model: Path, parts: dict[str, str]) -> None:
    shutil.rmtree(model, ignore_errors=True)
    if plan.suits_model:
        copy_parts(plan.model, model, parts)
        if not plan.encoder and (plan.model / PIVOT).is_dir():
            shutil.copytree(plan.model / PIVOT, model / PIVOT)


def _train(
    plan: Plan, corpus: Dataset, folder: Path, name: str, progress: Progress
) -> tuple[Path, list[str]]:
    progress.tell("Preparing")
    wanted = plan.layers
    plan = replace(plan, layers=tuple(layer for layer in wanted if annotated(corpus.train, layer)))
    start = None if plan.encoder else plan.model
    job = Job(recipe_for(plan, name), [corpus], start, folder / "model", folder)
    apart = [x for x in plan.layers if x in OWN_HEADS or get_layer(x).document()]
    tasks = tasks_of(job, [layer for layer in plan.layers if layer not in apart])
    tasks = [task for task in tasks if task.heads]
    _copy_start(plan, job.model, _kept_parts(plan, tasks))
    own = [layer for layer in plan.layers if has_own_heads(job.model, layer)]
    unfit = [layer for layer in apart if layer not in own]
    if not tasks and (plan.encoder or not own):
        raise InputError("; ".join(_not_learned(x, unfit) for x in unfit) or NOTHING_TO_LEARN)
    learned = train(job, tasks, own, progress)
    for layer in (layer for layer in wanted if layer not in learned):
        progress.watcher.note(f"{_not_learned(layer, unfit)}.")
    return job.model, [layer for layer in wanted if layer in learned]


def _not_learned(layer: str, unfit: Sequence[str]) -> str:
    cause = "its annotations say nothing"
    if layer in unfit:
        cause = "it needs the bundled English heads" if layer in OWN_HEADS else "it has no heads"
    return f"{get_layer(layer).title} was not learned: {cause}"


def _kept_parts(plan: Plan, tasks: Sequence[Task]) -> dict[str, str]:
    """Name the starting model's folders that the new one gets. Training then overwrites some files.

    The layers' own heads read the parser's states, syntax and entities. If those change, the old
    parser is kept for them as the foundation.
    """
    own = [x for x in (plan.layers if plan.encoder else OWN_HEADS) if has_own_heads(plan.model, x)]
    parts = {name: name for name in [SEGMENTER, *own, *([] if plan.encoder else [PARSER])]}
    changes = plan.trains_encoder or any(task.layer in ("ud", "entities") for task in tasks)
    if own and (plan.model / FOUNDATION).is_dir():
        parts[FOUNDATION] = FOUNDATION
    elif own and changes:
        parts[FOUNDATION] = PARSER
    return parts


def _model_labelled(
    plan: Plan, train: Sequence[Item], model: Path, layers: Sequence[str], progress: Progress
) -> list[Item]:
    """Add a model's predictions where annotations lack, for self-training (Mohit et al. 2012).

    A prediction that finds nothing is not used, since it would only teach the model to miss more.
    """
    parser, items = Parser(model), list(train)
    for layer, part in zip(layers, progress.split(*[1] * len(layers)), strict=True):
        bare = [number for number, item in enumerate(items) if not annotated([item], layer)]
        most = _MOST_PER_ANNOTATED * (len(items) - len(bare))
        chosen, used = Random(0).sample(bare, min(most, len(bare))), 0
        for some in part.chunks("Labelling the other sentences", chosen):
            texts = [Item(items[number].sentence) for number in some]
            parsed = parser.annotate(texts, [layer], options=plan.options)
            for number, item in zip(some, parsed, strict=True):
                found = item.annotation(layer)
                if found and found.value != get_layer(layer).empty(item.sentence):
                    items[number], used = items[number].with_annotation(found), used + 1
        title = get_layer(layer).title
        progress.watcher.note(f"{title} also learned from model-labelled sentences: {used:,}.")
    return items
