"""A whole adaptation: from annotated sentences to the folder of a new model."""

import shutil
from collections.abc import Sequence
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import torch

from parser_backend.item import Item
from parser_backend.layers import get_layer
from parser_backend.model.manifest import FOUNDATION, PARSER, SEGMENTER, Manifest, has_own_heads
from parser_backend.problem import InputError
from parser_backend.training.adapting.heads import train_heads
from parser_backend.training.adapting.plan import Plan
from parser_backend.training.adapting.progress import Progress, Watcher
from parser_backend.training.adapting.self_training import model_labelled
from parser_backend.training.adapting.study import Study, annotated
from parser_backend.training.adapting.syllabus import Syllabus
from parser_backend.training.registry import LAYER_ADAPTERS
from parser_backend.training.threads import use_threads

LONGEST_SENTENCE = 200
"""In words. Arcs and spans need memory by the square of the length."""


def adapt(
    plan: Plan,
    train: Sequence[Item],
    dev: Sequence[Item],
    workshop: Path,
    name: str = "adapted-1",
    progress: Progress | None = None,
) -> tuple[Path, list[str]]:
    """The new model's folder, which is inside `workshop`, and the layers that it has learned.

    Called again with the same arguments, it goes on from the checkpoints there.
    """
    plan.check()
    use_threads(None)
    progress = progress or Progress(Watcher())
    study = Study(
        plan, _of_usable_length(train, progress), _of_usable_length(dev, progress), workshop
    )
    if plan.self_train:
        first, labelling, progress = progress.split(3, 1, 6)
        teacher = replace(study, workshop=workshop / "teacher")
        layers = _build(teacher, first)
        study = replace(study, train=model_labelled(teacher, layers, labelling))
    layers = _build(study, progress)
    stem, _, version = name.rpartition("-")
    manifest = Manifest.read(study.model / PARSER)
    named = replace(manifest, name=stem, version=version, language=plan.primary_language)
    named.write(study.model / PARSER)
    return study.model, layers


def _of_usable_length(items: Sequence[Item], progress: Progress) -> list[Item]:
    if any(len(item.sentence.words) > LONGEST_SENTENCE and item.annotations for item in items):
        progress.watcher.note(f"Sentences of more than {LONGEST_SENTENCE} words were left out.")
    return [item for item in items if 0 < len(item.sentence.words) <= LONGEST_SENTENCE]


def _build(study: Study, progress: Progress) -> list[str]:
    plan = study.plan
    progress.tell("Preparing")
    present = tuple(layer for layer in plan.layers if annotated(study.train, layer))
    study = replace(study, plan=replace(plan, layers=present))
    known = {} if plan.encoder else Manifest.read(plan.model / PARSER).heads
    in_parser = (layer for layer in present if layer not in LAYER_ADAPTERS)
    syllabuses = list(filter(None, (Syllabus.of(layer, study, known) for layer in in_parser)))
    apart = [layer for layer in present if plan.suits_model and has_own_heads(plan.model, layer)]
    if not syllabuses and (plan.encoder or not apart):
        raise InputError("no annotation among the training sentences says anything to learn from")
    _copy_parts(study, syllabuses, apart)
    tunes = bool(syllabuses) and (bool(plan.encoder) or plan.tune_encoder)
    parser, *parts = progress.split(len(syllabuses) * (4 if tunes else 1), *[2] * len(apart))
    if syllabuses:
        _train_parser(study, syllabuses, tunes, parser)
    learned = {each.tutor.layer for each in syllabuses}
    for layer, part in zip(apart, parts, strict=True):
        torch.manual_seed(0)
        if import_module(LAYER_ADAPTERS[layer]).adapt(study, part):
            learned.add(layer)
    if not learned:
        raise InputError("no annotation among the training sentences says anything to learn from")
    for layer in (layer for layer in plan.layers if layer not in learned):
        unfit = layer in present and layer in LAYER_ADAPTERS and layer not in apart
        cause = "it needs the bundled English heads" if unfit else "its annotations say nothing"
        progress.watcher.note(f"{get_layer(layer).title} was not learned: {cause}.")
    return [layer for layer in plan.layers if layer in learned]


def _copy_parts(study: Study, syllabuses: Sequence[Syllabus], apart: Sequence[str]) -> None:
    """All that the new model inherits. Training then overwrites what it changes."""
    plan, start = study.plan, study.plan.model
    shutil.rmtree(study.model, ignore_errors=True)
    own = apart if plan.encoder else [x for x in LAYER_ADAPTERS if has_own_heads(start, x)]
    sources = {name: start / name for name in own}
    if plan.suits_model:
        sources[SEGMENTER] = start / SEGMENTER
    if not plan.encoder:
        sources[PARSER] = start / PARSER
    disturbs = plan.encoder or (plan.tune_encoder and syllabuses)
    disturbs = disturbs or any(head.startswith("ud.") for each in syllabuses for head in each.heads)
    if own and (disturbs or (start / FOUNDATION).is_dir()):
        sources[FOUNDATION] = start / (FOUNDATION if (start / FOUNDATION).is_dir() else PARSER)
    for name, source in sources.items():
        if source.is_dir():
            # File by file, since an installed package's modes may forbid writing.
            (study.model / name).mkdir(parents=True)
            for file in source.iterdir():
                shutil.copyfile(file, study.model / name / file.name)


def _train_parser(
    study: Study, syllabuses: Sequence[Syllabus], tunes: bool, progress: Progress
) -> None:
    folder = study.model / PARSER
    heads = {} if study.plan.encoder else dict(Manifest.read(folder).heads)
    if tunes:
        # Imported late, since transformers takes longer to load than heads take to train.
        from parser_backend.training.adapting.encoder import train_encoder

        train_encoder(study, syllabuses, progress)
    else:
        train_heads(study, syllabuses, progress)
    for syllabus in syllabuses:
        heads |= syllabus.heads
        syllabus.tutor.write_tables(folder)
    replace(Manifest.read(folder), heads=heads).write(folder)
