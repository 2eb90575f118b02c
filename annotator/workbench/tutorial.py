"""The GFL tutorial. An answer is judged by its meaning, not its spelling."""

import tomllib
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from annotator.drawing.renderer import Renderer
from annotator.workbench.differences import Comparison, compare
from annotator.workbench.view import Viewer
from parser_backend.layers import get_layer
from parser_backend.layers.base import Conventions
from parser_backend.sentence import Sentence


@dataclass(frozen=True)
class Step:
    layer: str
    title: str
    lesson: str
    task: str
    tokens: str
    answer: str

    def viewer(self, renderer: Renderer) -> Viewer:
        sentence = Sentence.from_forms(self.tokens.split())
        return Viewer(renderer, get_layer(self.layer), sentence, Conventions())


@dataclass(frozen=True)
class Verdict:
    """`comparison` sets the attempt beside the reference answer."""

    correct: bool
    comparison: Comparison


@cache
def steps() -> list[Step]:
    course = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
    return [Step(course["layer"], **step) for step in course["step"]]


def judge(renderer: Renderer, step: Step, attempt: str) -> Verdict:
    viewer = step.viewer(renderer)
    wanted, given = (viewer.layer.read(t, viewer.sentence).value for t in (step.answer, attempt))
    return Verdict(given == wanted, compare(viewer, attempt, step.answer))
