"""The GFL tutorial's steps."""

import tomllib
from functools import cache
from pathlib import Path

from annotator.workbench.exercises import Step
from parser_backend.sentence import Sentence

LAYER = "gfl"
TITLE = "GFL tutorial"


@cache
def steps() -> list[Step]:
    course = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
    return [
        Step(layer=LAYER, sentence=Sentence.from_forms(step.pop("tokens").split()), **step)
        for step in course["step"]
    ]
