"""A whole adaptation: from annotated sentences to the folder of a new model."""

from collections.abc import Sequence
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import torch

from parser_backend.item import Item
from parser_backend.layers import get_layer
from parser_backend.model.manifest import PARSER, Manifest, graph_path, has_own_heads
from parser_backend.problem import InputError
from parser_backend.training.adapting.heads import train_heads
from parser_backend.training.adapting.inheriting import inherit
from parser_backend.training.adapting.plan import Plan
from parser_backend.training.adapting.progress import Progress, Watcher
from parser_backend.training.adapting.self_training import model_labelled
from parser_backend.training.adapting.study import Study, annotated
from parser_backend.training.adapting.syllabus import Syllabus
from parser_backend.training.registry import LAYER_ADAPTERS
from parser_backend.training.threads import use_threads

LONGEST_SENTENCE = 200
"""In words. Arcs and spans need memory by the square of the length."""

_NOTHING_TO_LEARN = "no annotation among the training sentences says anything to learn from"


def adapt(
    plan: Plan,
    train: Sequence[Item],
    dev: Sequence[Item],
    workshop: Path,
    name: str = "adapted-1",
    progress: Progress | None = None,
) -> tuple[Path, list[str]]:
    """The new model's folder, which is inside `workshop`, and the layers that it has learned.

    `name` ends with a hyphen and the version.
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
    progress.tell("Preparing")
    wanted = study.plan.layers
    plan = replace(study.plan, layers=tuple(x for x in wanted if annotated(study.train, x)))
    study = replace(study, plan=plan)
    known = {} if plan.encoder else Manifest.read(plan.model / PARSER).heads
    in_parser = (Syllabus.of(x, study, known) for x in plan.layers if x not in LAYER_ADAPTERS)
    syllabuses = list(filter(None, in_parser))
    inherit(plan, syllabuses, study.model)
    apart = [layer for layer in plan.layers if has_own_heads(study.model, layer)]
    if not syllabuses and (plan.encoder or not apart):
        raise InputError(_NOTHING_TO_LEARN)
    weight = len(syllabuses) * (4 if plan.trains_encoder else 1)
    parser, *parts = progress.split(weight, *[2] * len(apart))
    if syllabuses:
        _train_parser(study, syllabuses, parser)
    learned = {each.tutor.layer for each in syllabuses}
    for layer, part in zip(apart, parts, strict=True):
        torch.manual_seed(0)
        if import_module(LAYER_ADAPTERS[layer]).adapt(study, part):
            learned.add(layer)
    if not learned:
        raise InputError(_NOTHING_TO_LEARN)
    for layer in (layer for layer in wanted if layer not in learned):
        unfit = layer in LAYER_ADAPTERS and layer in plan.layers and layer not in apart
        cause = "it needs the bundled English heads" if unfit else "its annotations say nothing"
        progress.watcher.note(f"{get_layer(layer).title} was not learned: {cause}.")
    return [layer for layer in wanted if layer in learned]


def _train_parser(study: Study, syllabuses: Sequence[Syllabus], progress: Progress) -> None:
    folder = study.model / PARSER
    heads = {} if study.plan.encoder else dict(Manifest.read(folder).heads)
    if study.plan.trains_encoder:
        # Imported late, since transformers takes longer to load than heads take to train.
        from parser_backend.training.adapting.encoder import train_encoder

        train_encoder(study, syllabuses, progress)
    else:
        train_heads(study, syllabuses, progress)
    for syllabus in syllabuses:
        heads |= syllabus.heads
        syllabus.tutor.write_tables(folder)
        for name in heads.keys() & syllabus.tutor.supersedes:
            del heads[name]
            graph_path(folder, name).unlink()
    replace(Manifest.read(folder), heads=heads).write(folder)
