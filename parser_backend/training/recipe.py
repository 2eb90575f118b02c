"""The settings of a training, read from a TOML file. `recipe.toml` explains each of them."""

import math
import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, Self, TypeVar

import msgspec

from parser_backend.problem import InputError, unknown_name
from parser_backend.training.registry import DATASETS

BUNDLED_RECIPE = Path(__file__).with_name("recipe.toml")
RECIPES = Path(__file__).with_name("recipes")

_POSITIVE = {"layers", "window", "steps", "batch_size", "warm_up", "width", "clip"}

T = TypeVar("T")


@dataclass(frozen=True)
class Schedule:
    """How long and how fast some weights are trained."""

    steps: int
    batch_size: int
    rate: float
    warm_up: float = 0.05
    weight_decay: float = 0.0
    clip: float = 1.0
    epochs: float = 0
    least_steps: int = 1

    def total_steps(self, steps_per_epoch: int) -> int:
        """Count the steps. With `epochs`, there are that many, from `least_steps` to `steps`.

        >>> schedule = Schedule(4000, 256, 1e-3, epochs=10, least_steps=200)
        >>> [schedule.total_steps(per_epoch) for per_epoch in (1, 50, 1000)]
        [200, 500, 4000]
        """
        if not self.epochs:
            return self.steps
        return min(self.steps, max(self.least_steps, math.ceil(self.epochs * steps_per_epoch)))


_SCHEDULE_DEFAULTS = {
    each.name: each.type(each.default)  # type: ignore[operator]
    for each in fields(Schedule)
    if isinstance(each.default, int | float)
}


@dataclass(frozen=True)
class Recipe:
    """Everything that decides a model, apart from the corpora and the starting weights."""

    name: str
    version: str
    language: str
    encoder: str
    tune_encoder: bool
    seed: int
    recall_cost: float
    datasets: Sequence[str]
    encoder_layers: Sequence[str]
    head_layers: Sequence[str]
    sections: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)

    @classmethod
    def read(cls, path: Path = BUNDLED_RECIPE) -> Self:
        """Read a recipe. What it leaves unsaid is as in the bundled one.

        >>> Recipe.read().encoder
        'intfloat/e5-small-v2'
        """
        settings = _read_toml(BUNDLED_RECIPE)
        sections = [name for name, value in settings.items() if isinstance(value, dict)]
        for name in sections:
            settings[name] = _SCHEDULE_DEFAULTS | settings[name]
        _override(settings, _read_toml(path), f"{path}: ")
        for name in map(str, settings["datasets"]):
            if name not in DATASETS:
                raise InputError(f"{path}: {unknown_name('dataset', name, DATASETS)}")
        return cls(sections={name: settings.pop(name) for name in sections}, **settings)

    @classmethod
    def named(cls, name: str) -> Self:
        """Read one of the recipes that come with the package, or else the file of this name."""
        bundled = RECIPES / f"{name}.toml"
        return cls.read(
            bundled if name.replace("-", "").isalnum() and bundled.exists() else Path(name)
        )

    def settings(self, section: str, kind: type[T]) -> T:
        """Read from a section the settings that a dataclass has fields for."""
        return msgspec.convert(self.sections[section], kind)

    def schedule(self, section: str) -> Schedule:
        return self.settings(section, Schedule)


def _read_toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: {error}") from error


def _override(settings: dict[str, Any], changes: dict[str, Any], place: str) -> None:
    for key, value in changes.items():
        if key not in settings:
            raise InputError(f"{place}{key} is no setting. There are: {', '.join(settings)}")
        expected = type(settings[key])
        if type(value) is not expected and (expected, type(value)) != (float, int):
            raise InputError(f"{place}{key} must be of type {expected.__name__}, not {value!r}")
        if isinstance(value, dict):
            _override(settings[key], value, f"{place}{key}.")
        elif key in _POSITIVE and value <= 0:
            raise InputError(f"{place}{key} must be above 0, not {value!r}")
        else:
            settings[key] = value
