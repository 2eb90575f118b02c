"""From words to the word pieces that the encoder reads. Training and parsing share this."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache
from itertools import repeat
from math import log
from pathlib import Path
from weakref import WeakValueDictionary

import numpy as np
from numpy.typing import NDArray
from tokenizers import Tokenizer

from parser_backend.model.manifest import VOCABULARY_FILE
from parser_backend.problem import InputError
from parser_backend.tokenising.rules import EMAIL, EMOJI, EMOTICON, HASHTAG, MENTION, URL

# What a word looks like, which an uncased encoder cannot see for itself.


class WordShape(IntEnum):
    """A word's shape. The numbers index the network's embeddings, so they must never change."""

    CONTINUATION = 0
    LOWER = 1
    CAPITALISED = 2
    UPPER = 3
    MIXED = 4
    NUMBER = 5
    PUNCTUATION = 6
    SYMBOL = 7
    EMOTICON = 8
    HASHTAG = 9
    MENTION = 10
    URL = 11
    EMAIL = 12


SHAPE_COUNT = 2 * len(WordShape)
"""Each shape has a twin for words that touch the one before."""

_SPECIAL_SHAPES = (
    (EMAIL, WordShape.EMAIL),
    (URL, WordShape.URL),
    (MENTION, WordShape.MENTION),
    (HASHTAG, WordShape.HASHTAG),
    (EMOTICON, WordShape.EMOTICON),
    (EMOJI, WordShape.EMOTICON),
)


def shape_of(form: str) -> WordShape:
    """Classify a word by its looks.

    >>> [shape_of(form).name for form in ["Paris", "iPod", "#win", ":-)", "3.5", "?!"]]
    ['CAPITALISED', 'MIXED', 'HASHTAG', 'EMOTICON', 'NUMBER', 'PUNCTUATION']
    """
    if not form.isalpha():
        for pattern, shape in _SPECIAL_SHAPES:
            if pattern.fullmatch(form):
                return shape
    letters = "".join(filter(str.isalpha, form))
    if letters:
        return _case_of(letters)
    if any(map(str.isdigit, form)):
        return WordShape.NUMBER
    if all(unicodedata.category(character).startswith("P") for character in form):
        return WordShape.PUNCTUATION
    return WordShape.SYMBOL


def _case_of(letters: str) -> WordShape:
    if letters == letters.lower():
        return WordShape.LOWER
    if letters == letters.capitalize():
        return WordShape.CAPITALISED
    return WordShape.UPPER if letters.isupper() else WordShape.MIXED


MOST_PIECES_PER_WORD = 8

_PLACEHOLDERS = {WordShape.URL: "http", WordShape.EMAIL: "email", WordShape.MENTION: "user"}
_WORD_MARKS = ("", "▁", "Ġ")
"""What the first piece of a word starts with: in WordPiece, SentencePiece and byte-level BPE."""
_PLAIN_PUNCTUATION = str.maketrans(
    {"‘": "'", "’": "'", "“": '"', "”": '"', "…": "...", "–": "-", "—": "--"}
)


@dataclass(frozen=True, slots=True)
class Pieces:
    """One input of the encoder. Its word 0 is the opening piece, which stands for the root."""

    ids: list[int]
    shapes: list[int]
    firsts: list[int]
    """Where each word's first piece is."""
    lasts: list[int]


@dataclass(frozen=True, slots=True)
class WordPieces:
    """The pieces of one word, its shape, and the word itself."""

    ids: tuple[int, ...]
    shape: int
    form: str


class PieceVocabulary:
    """Cuts words into pieces. Every word gets at least one piece, however odd it is."""

    def __init__(self, tokenizer: Tokenizer) -> None:
        tokenizer.no_padding()
        tokenizer.no_truncation()
        # A text that holds "[SEP]" means those five characters.
        tokenizer.encode_special_tokens = True
        self.tokenizer = tokenizer
        self._opening, self._closing = tokenizer.encode("").ids
        self.mask = tokenizer.token_to_id("[MASK]") or tokenizer.token_to_id("<mask>") or 0
        self._filler = tuple(tokenizer.encode("_", add_special_tokens=False).ids)
        self._cut_word = lru_cache(maxsize=50_000)(self._cut_unseen_word)
        self.has_word = lru_cache(maxsize=20_000)(self._has_word)

    @staticmethod
    def read(folder: Path) -> "PieceVocabulary":
        """Read the vocabulary of the network in `folder`."""
        path = folder / VOCABULARY_FILE
        try:
            return _vocabulary_in(path.read_text(encoding="utf-8"))
        except Exception as error:  # The tokenizers library raises nothing more specific.
            raise InputError(f"{path} cannot be loaded: {error}") from error

    def cut(self, forms: Sequence[str], glued: Sequence[bool] | None = None) -> list[WordPieces]:
        """Cut each word. `glued` marks those that have no space before them."""
        return list(map(self._cut_word, forms, glued or repeat(False)))

    def join(self, words: Sequence[WordPieces]) -> Pieces:
        """Line words up as one input of the encoder."""
        ids, shapes, firsts, lasts = [self._opening], [0], [0], [0]
        for word in words:
            firsts.append(len(ids))
            ids += word.ids
            lasts.append(len(ids) - 1)
            shapes.append(word.shape)
            shapes += [0] * (len(word.ids) - 1)
        return Pieces([*ids, self._closing], [*shapes, 0], firsts, lasts)

    def rarity(self, word: str) -> float:
        """Roughly minus a word's log probability, if the pieces are numbered commonest first."""
        return sum(log(number + 1) + 2 for number in self._cut_word(word, False).ids)

    def offsets(self, text: str) -> list[tuple[int, int]]:
        """Where the pieces of a whole text start and end."""
        encodable = text.encode(errors="replace").decode()
        return list(self.tokenizer.encode(encodable, add_special_tokens=False).offsets)

    def _has_word(self, word: str) -> bool:
        """Whether it is one piece, as common words are and misspellings are not."""
        word = word.encode(errors="replace").decode()
        return any(self.tokenizer.token_to_id(mark + word) is not None for mark in _WORD_MARKS)

    def _cut_unseen_word(self, form: str, glued: bool) -> WordPieces:
        shape = shape_of(form)
        text = form[1:] if shape is WordShape.HASHTAG else _PLACEHOLDERS.get(shape, form)
        # Lone surrogates are legal in Python's strings but not in the tokenizer's.
        text = text.translate(_PLAIN_PUNCTUATION).encode(errors="replace").decode()
        ids = self.tokenizer.encode(text, add_special_tokens=False).ids
        if len(ids) > MOST_PIECES_PER_WORD:
            ids = [*ids[: MOST_PIECES_PER_WORD - 1], ids[-1]]
        return WordPieces(tuple(ids) or self._filler, shape + glued * len(WordShape), form)


_tables: WeakValueDictionary[Path, NDArray[np.int8]] = WeakValueDictionary()


def read_embeddings(path: Path) -> NDArray[np.int8]:
    """Load a table with a row for each word piece. All who name one file share one copy."""
    path = path.resolve()
    if (table := _tables.get(path)) is None:
        try:
            table = _tables[path] = np.load(path)
        except (OSError, ValueError, EOFError) as error:
            raise InputError(f"{path} cannot be loaded: {error}") from error
    return table


def encoder_inputs(batch: Sequence[Pieces], length: int = 0) -> dict[str, NDArray[np.int64]]:
    """Pad a batch into the arrays that the encoder takes, by their names: to `length`, at least."""
    return {
        "pieces": pad([pieces.ids for pieces in batch], length=length),
        "shapes": pad([pieces.shapes for pieces in batch], length=length),
        "present": pad([[1] * len(pieces.ids) for pieces in batch], length=length),
        "firsts": pad([pieces.firsts for pieces in batch]),
        "lasts": pad([pieces.lasts for pieces in batch]),
    }


def pad(rows: Sequence[Sequence[int]], filler: int = 0, length: int = 0) -> NDArray[np.int64]:
    """Stack rows of different lengths.

    >>> pad([[7], [8, 9]]).tolist()
    [[7, 0], [8, 9]]
    """
    length = max([length, *map(len, rows)])
    fillers, numbers = [filler] * length, list[int]()
    for row in rows:
        numbers += row
        numbers += fillers[len(row) :]
    return np.array(numbers, dtype=np.int64).reshape(len(rows), length)


@lru_cache(maxsize=1)
def _vocabulary_in(definition: str) -> PieceVocabulary:
    """Build a vocabulary. Cached, since a model's segmenter and parser have the same one."""
    return PieceVocabulary(Tokenizer.from_str(definition))
