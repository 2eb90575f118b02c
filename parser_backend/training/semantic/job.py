"""What a layer's trainer is given."""

from dataclasses import dataclass
from pathlib import Path

from parser_backend.training.data.corpora import Corpora
from parser_backend.training.recipe import HeadSettings
from parser_backend.training.semantic.encoding import FrozenEncoder


@dataclass(frozen=True)
class Job:
    data: Path
    """The folder of all corpora."""
    corpora: Corpora
    """Those that the encoder was trained and measured on."""
    encoder: FrozenEncoder
    settings: HeadSettings
    seed: int
    folder: Path
    """Where the layer's files go. It exists."""
