"""Calibration: a head's scores are divided by a temperature, so that its odds hold on new text."""

from collections.abc import Mapping
from pathlib import Path

from parser_backend.decoding.arrays import Floats, log_softmax
from parser_backend.model.manifest import table_path
from parser_backend.model.semantic.tables import read_table

TEMPERATURES = "temperatures"


def read_temperatures(folder: Path) -> Mapping[str, float]:
    """By head. A network that was never calibrated has none."""
    is_calibrated = table_path(folder, TEMPERATURES).is_file()
    return read_table(folder, TEMPERATURES, dict[str, float]) if is_calibrated else {}


def tempered(scores: Floats, temperature: float) -> Floats:
    """Log probabilities that are less sure at a temperature above 1.

    >>> import numpy as np
    >>> np.exp(tempered(np.log([[0.9, 0.1]]), 2)).round(2).tolist()
    [[0.75, 0.25]]
    """
    return scores if temperature == 1 else log_softmax(scores / temperature)
