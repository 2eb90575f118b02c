"""Teachers give the parser more to learn. The recipe chooses among those in `registry.TEACHERS`."""

from collections.abc import Iterable
from pathlib import Path
from pkgutil import resolve_name
from random import Random
from typing import Protocol

from parser_backend.item import Item
from parser_backend.training.data.corpora import Corpora
from parser_backend.training.data.example import Example, Target
from parser_backend.training.registry import TEACHERS


class Teacher(Protocol):
    """Made as `Teacher(data, corpora)`, from the folder of corpora and those already read."""

    def targets(self, item: Item) -> dict[str, Target]:
        """Further targets for a training or dev sentence of the treebank, on its own words."""

    def examples(self, random: Random) -> list[Example]:
        """One epoch's further sentences, of which none is a dev or test sentence of any corpus."""

    def dev(self) -> list[Example]:
        """Further sentences to measure on."""


def hire(names: Iterable[str], data: Path, corpora: Corpora) -> list[Teacher]:
    return [resolve_name(TEACHERS[name])(data, corpora) for name in dict.fromkeys(names)]
