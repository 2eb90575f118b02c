"""The settings of a training run, read from a TOML file."""

import tomllib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from parser_backend.problem import InputError, unknown_name
from parser_backend.training.registry import LAYER_TRAINERS, TEACHERS

BUNDLED_RECIPE = Path(__file__).with_name("recipe.toml")

_POSITIVE = {"layers", "window", "epochs", "minutes", "batch_pieces", "warm_up"}
_POSITIVE |= {"width", "vector_width", "batch_words"}


@dataclass(frozen=True)
class Schedule:
    """How one network is trained. `recipe.toml` explains each setting."""

    layers: int
    window: int
    epochs: float
    minutes: float
    batch_pieces: int
    encoder_rate: float
    head_rate: float
    warm_up: float
    masking: float


@dataclass(frozen=True)
class Mixture:
    """What an epoch of the parser is made of. `recipe.toml` explains each setting."""

    posts: float
    tweet_tokens: float
    converted_weight: float
    tweet_repeats: int
    held_out_tweets: int
    teachers: Sequence[str]


@dataclass(frozen=True)
class HeadSettings:
    """The size and the training of a layer's own heads. `recipe.toml` explains each setting."""

    width: int
    vector_width: int
    dropout: float
    epochs: float
    minutes: float
    batch_words: int
    rate: float
    warm_up: float


@dataclass(frozen=True)
class Recipe:
    """Everything that decides a model, apart from the corpora."""

    name: str
    version: str
    language: str
    encoder: str
    seed: int
    mixture: Mixture
    parser: Schedule
    segmenter: Schedule
    heads: Mapping[str, HeadSettings]
    """By layer."""

    @classmethod
    def read(cls, path: Path = BUNDLED_RECIPE) -> Self:
        """Read a recipe. What it leaves unsaid is as in the bundled one.

        >>> Recipe.read().encoder
        'intfloat/e5-small-v2'
        """
        settings = _read_toml(BUNDLED_RECIPE)
        _override(settings, _read_toml(path), f"{path}: ")
        for name in map(str, settings["mixture"]["teachers"]):
            if name not in TEACHERS:
                raise InputError(f"{path}: {unknown_name('teacher', name, TEACHERS)}")
        return cls(
            mixture=Mixture(**settings.pop("mixture")),
            parser=Schedule(**settings.pop("parser")),
            segmenter=Schedule(**settings.pop("segmenter")),
            heads={layer: HeadSettings(**settings.pop(layer)) for layer in LAYER_TRAINERS},
            **settings,
        )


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
