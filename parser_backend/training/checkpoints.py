"""Saving how far a training has come."""

from collections.abc import Mapping
from pathlib import Path

import torch


def save(state: Mapping[str, object], path: Path) -> None:
    """It is written aside first, so that an interruption never costs the last checkpoint."""
    unfinished = path.with_suffix(".part")
    unfinished.parent.mkdir(parents=True, exist_ok=True)
    torch.save(state, unfinished)
    unfinished.replace(path)
