"""What is to be learned from a corpus, and how."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib.util import find_spec
from pathlib import Path

from parser_backend.model.languages import (
    ENGLISH,
    MULTILINGUAL,
    MULTILINGUAL_MODEL,
    has_context,
    primary,
)
from parser_backend.model.manifest import BUNDLED_MODEL, PARSER, Manifest
from parser_backend.model.word_list import WordList
from parser_backend.problem import InputError
from parser_backend.training.registry import OWN_HEADS

MULTILINGUAL_ENCODER = "sentence-transformers/paraphrase-multilingual-MiniLM-L12-v2"

_TRAIN_EXTRA = ("torch", "transformers")
_THROUGH_ENGLISH = ("amr", "frames")
_HIGHEST_COST = 20
_MOST_EPOCHS = 1000


def check_installed() -> None:
    if missing := [name for name in _TRAIN_EXTRA if find_spec(name) is None]:
        raise InputError(
            f"training needs {', '.join(missing)}: install Sembank Annotator again with its"
            ' `train` extra, as in `pip install ".[train]"` in a clone, or'
            ' `pip install "sembank-annotator[train] @ git+URL"` without one'
        )


@dataclass(frozen=True)
class Plan:
    """With neither `encoder` nor `tune_encoder`, only heads are trained, but for a new language."""

    layers: tuple[str, ...]
    language: str = "en"
    start: str = ""
    """The folder of the model to start from, if it is not the bundled one."""
    encoder: str = ""
    """A Hugging Face name or a folder, to start from in place of a model."""
    tune_encoder: bool = False
    recall_cost: float = 0.0
    """On span layers, the margin by which a word's right tag must beat `O`."""
    self_train: bool = False
    epochs: int | None = None
    """By default, as many as suit the amount of data."""
    options: Mapping[str, str] = field(default_factory=dict)
    """The layers' own, for the predictions that self-training learns from."""

    @property
    def model(self) -> Path:
        bundled = BUNDLED_MODEL if self.primary_language == ENGLISH else MULTILINGUAL_MODEL
        return Path(self.start) if self.start else bundled

    @property
    def trains_encoder(self) -> bool:
        return bool(self.encoder) or self.tune_encoder or self.teaches_language

    @property
    def teaches_language(self) -> bool:
        """Whether a multilingual model is to learn UD in a language that it was built without."""
        folder = self.model / PARSER
        if self.encoder or "ud" not in self.layers or not has_context(folder):
            return False
        return not WordList.read(folder, self.primary_language).counts.number

    @property
    def pivot_layers(self) -> tuple[str, ...]:
        """Those that a model for another language learns with English heads, through English."""
        is_translated = self.primary_language != ENGLISH and has_context(self.model / PARSER)
        is_possible = is_translated and not self.encoder
        return tuple(layer for layer in self.layers if is_possible and layer in _THROUGH_ENGLISH)

    @property
    def primary_language(self) -> str:
        return primary(self.language)

    @property
    def suits_model(self) -> bool:
        return Manifest.read(self.model / PARSER).language in (self.primary_language, MULTILINGUAL)

    def check(self) -> None:
        if not self.layers:
            raise InputError("choose at least one layer to learn")
        if self.encoder and self.start:
            raise InputError("start either from a model or from an encoder, not from both")
        if self.encoder and set(self.layers) <= set(OWN_HEADS):
            names = " and ".join(f"`{layer}`" for layer in self.layers)
            raise InputError(f"the heads of {names} fit only the bundled encoder: name no other")
        if not self.encoder and not self.suits_model:
            raise InputError(
                f"the model to start from is not for the corpus's language, `{self.language}`:"
                " start from the bundled one"
            )
        if not 0 <= self.recall_cost <= _HIGHEST_COST:
            raise InputError(f"the recall cost must be from 0 to {_HIGHEST_COST}")
        if self.epochs is not None and not 1 <= self.epochs <= _MOST_EPOCHS:
            raise InputError(f"the number of epochs must be from 1 to {_MOST_EPOCHS:,}")
