"""The generator's training, tuning and test sentences.

Silver news is full of paraphrases, so a sentence that is held out takes its paraphrases with it.
"""

import gzip
import re
from collections.abc import Iterator, Sequence
from hashlib import sha256
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import sparse

from parser_backend.layers.amr import notation
from parser_backend.layers.amr.lexical_cues import FUNCTION_WORDS
from parser_backend.layers.amr.value import Amr
from parser_backend.training.datasets.files import downloaded
from parser_backend.training.datasets.held_out import HeldOut, letters

PRINCE, NEWS = "little-prince", "silver-mrpc"
OTHER_STYLES = ("silver-sts", "bio-train-part", "qald9-train")
"""Headlines, captions, science and queries: they teach words, but not how sentences should read."""

_TEST, _DEV, _FOLD = 500, 300, 350
_SHARED_WORDS = 0.5
"""The cosine of two sentences' sets of content words, from which on they are paraphrases."""
_ENTRY = re.compile(r"^# ::snt (.+)\n(?:#.*\n)*((?:[^#\n].*\n?)+)", re.MULTILINE)


class Entry(NamedTuple):
    """A sentence with its graph, which is left as text because few callers need them all."""

    corpus: str
    text: str
    penman: str

    @property
    def value(self) -> Amr:
        return notation.parse(self.penman).value or Amr()


class Splits(NamedTuple):
    """No table is learned from `fold`, which gives the sparse weights their gradient."""

    train: list[Entry]
    fold: list[Entry]
    dev: list[Entry]
    test: list[Entry]


def read_splits(data: Path) -> Splits:
    held_out = HeldOut.of(data)
    names = (NEWS, f"{PRINCE}-train", *OTHER_STYLES)
    entries = (entry for name in names for entry in _read(data, name) if entry.text not in held_out)
    distinct: dict[str, Entry] = {}
    for entry in entries:
        distinct.setdefault(letters(entry.text), entry)
    rest = [distinct[key] for key in sorted(distinct, key=lambda k: sha256(k.encode()).digest())]
    test, _, rest = _hold_out(rest, _TEST)
    dev, _, rest = _hold_out(rest, _DEV)
    fold, paraphrases, rest = _hold_out(rest, _FOLD)
    return Splits(
        rest,
        [*fold, *(entry for entry in paraphrases if entry.corpus == NEWS)][: 2 * _FOLD],
        [*_read(data, f"{PRINCE}-dev"), *dev],
        [*_read(data, f"{PRINCE}-test"), *test],
    )


def _read(data: Path, name: str) -> Iterator[Entry]:
    is_packed = name.startswith("silver")
    content = downloaded(data / "amr" / f"{name}.txt{'.gz' * is_packed}").read_bytes()
    text = (gzip.decompress(content) if is_packed else content).decode().replace("\r\n", "\n")
    corpus = PRINCE if name.startswith(PRINCE) else name
    return (Entry(corpus, *found) for found in _ENTRY.findall(text))


def _hold_out(entries: Sequence[Entry], count: int) -> tuple[list[Entry], list[Entry], list[Entry]]:
    """Divide entries into the first so many of news, their paraphrases, and the rest."""
    chosen = [n for n, entry in enumerate(entries) if entry.corpus == NEWS][:count]
    columns: dict[str, int] = {}
    bags = [set(re.findall(r"\w+", entry.text.lower())) - FUNCTION_WORDS for entry in entries]
    indices = [columns.setdefault(word, len(columns)) for bag in bags for word in bag]
    sizes = np.array([len(bag) for bag in bags])
    values = np.repeat(1 / np.sqrt(sizes.clip(1)), sizes)
    vectors = sparse.csr_array((values, indices, np.append(0, sizes.cumsum())))
    is_near = (vectors @ vectors[chosen].T).max(axis=1).toarray().ravel() >= _SHARED_WORDS
    taken = set(chosen)
    others = [(entry, is_near[n]) for n, entry in enumerate(entries) if n not in taken]
    return (
        [entries[n] for n in chosen],
        [entry for entry, near in others if near],
        [entry for entry, near in others if not near],
    )
