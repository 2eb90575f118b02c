"""The multiword expressions and supersenses that STREUSLE adds to the treebank's reviews."""

import re
from collections.abc import Iterator
from pathlib import Path
from random import Random

from parser_backend.item import Item
from parser_backend.layers.mwe.notation import Inline
from parser_backend.layers.mwe.value import from_links, to_tags
from parser_backend.layers.spans.value import OUTSIDE
from parser_backend.training.data.corpora import Corpora, corpus_source
from parser_backend.training.data.example import Example, Target

_WEIGHT = 1.5
"""Reviews are a fifth of the treebank."""

_SUPERSENSE = re.compile(r"(?<=-)[nvp]\..+")


class StreusleTeacher:
    def __init__(self, data: Path, corpora: Corpora) -> None:
        paths = (data / "streusle" / f"streusle.ud_{split}.vis" for split in ("train", "dev"))
        self._lines = {name: line for path in paths for name, line in _read(path)}

    def targets(self, item: Item) -> dict[str, Target]:
        line, length = self._lines.get(item.sentence.id or ""), len(item.sentence.words)
        if line is None or line.problems or len(line.words) != length:
            return {}
        senses: list[str | None] = [OUTSIDE] * length
        for words, label in line.labelled:
            sense = _SUPERSENSE.search(label)
            for word in words:
                senses[word] = sense[0] if sense else None if "??" in label else OUTSIDE
        return {
            "mwe": Target(to_tags(from_links(line.links), length), weight=_WEIGHT),
            "supersenses": Target(senses, weight=_WEIGHT),
        }

    def examples(self, random: Random) -> list[Example]:
        return []

    def dev(self) -> list[Example]:
        return []


def _read(path: Path) -> Iterator[tuple[str, Inline]]:
    for _, line in corpus_source(path).lines():
        name, _, text = line.partition("\t")
        yield name, Inline(text)
