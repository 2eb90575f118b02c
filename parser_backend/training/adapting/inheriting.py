"""What a new model takes over from the one that it starts from."""

import shutil
from collections.abc import Sequence
from pathlib import Path

from parser_backend.model.manifest import FOUNDATION, PARSER, SEGMENTER, has_own_heads
from parser_backend.training.adapting.plan import Plan
from parser_backend.training.adapting.syllabus import Syllabus
from parser_backend.training.registry import LAYER_ADAPTERS


def inherit(plan: Plan, syllabuses: Sequence[Syllabus], model: Path) -> None:
    """Make `model` a copy of all that it can keep. Training then overwrites what it changes."""
    shutil.rmtree(model, ignore_errors=True)
    for name, source in _sources(plan, syllabuses).items():
        if source.is_dir():
            # File by file, since an installed package's modes may forbid writing.
            (model / name).mkdir(parents=True)
            for file in source.iterdir():
                shutil.copyfile(file, model / name / file.name)


def _sources(plan: Plan, syllabuses: Sequence[Syllabus]) -> dict[str, Path]:
    if not plan.suits_model:
        return {}
    start = plan.model
    wanted = plan.layers if plan.encoder else LAYER_ADAPTERS
    own = [layer for layer in wanted if has_own_heads(start, layer)]
    names = [SEGMENTER, *own] if plan.encoder else [SEGMENTER, PARSER, *own]
    sources = {name: start / name for name in names}
    if own and (start / FOUNDATION).is_dir():
        sources[FOUNDATION] = start / FOUNDATION
    elif own and any(_changes_syntax(plan, syllabus) for syllabus in syllabuses):
        sources[FOUNDATION] = start / PARSER
    return sources


def _changes_syntax(plan: Plan, syllabus: Syllabus) -> bool:
    return plan.trains_encoder or any(head.startswith("ud.") for head in syllabus.heads)
