"""Language codes, and the tables that a multilingual network has for each of its languages."""

import lzma
import re
from collections.abc import Sequence
from pathlib import Path
from typing import TypeVar

import msgspec

from parser_backend.problem import InputError

MULTILINGUAL_MODEL = Path(__file__).with_name("multilingual")
ENGLISH, MULTILINGUAL, UNDETERMINED = "en", "mul", "und"

CONTEXT = "context"
"""The part of a network that adds the language and its word list to the encoder's states."""
WORDS, TOKENS = "words", "tokens"
"""The kinds of table."""

_USUAL_CODES = {"nb": "no", "cmn": "zh", "arb": "ar", "iw": "he"}

T = TypeVar("T")


def primary(language: str) -> str:
    """Reduce a BCP 47 code to the language that models go by.

    >>> primary("en_GB"), primary("zh-Hant"), primary("NB")
    ('en', 'zh', 'no')
    """
    code = re.split("[-_]", language.lower())[0]
    return _USUAL_CODES.get(code, code)


def has_context(network: Path) -> bool:
    return (network / f"{CONTEXT}.onnx").is_file()


def read_language_table(network: Path, language: str, name: str, kind: type[T]) -> T | None:
    """Read one of a language's tables, if the network has it."""
    path = network / f"{language}.{name}.xz"
    if not re.fullmatch("[a-z]{2,8}", language) or not path.is_file():
        return None
    try:
        return msgspec.json.decode(lzma.decompress(path.read_bytes()), type=kind)
    except (OSError, lzma.LZMAError, msgspec.DecodeError) as error:
        raise InputError(f"{path} cannot be loaded: {error}") from error


def write_language_table(network: Path, language: str, name: str, table: object) -> None:
    # Reading needs as much memory as the dictionary has, and the tables are smaller than this one.
    filters = [{"id": lzma.FILTER_LZMA2, "preset": 6, "dict_size": 1 << 21}]
    packed = lzma.compress(msgspec.json.encode(table), filters=filters)
    (network / f"{language}.{name}.xz").write_bytes(packed)


COMMON_WORDS = "common_words"


class CommonWords(msgspec.Struct, frozen=True):
    """A language's commonest words, and the `share` of its treebanks' words that they make up."""

    words: frozenset[str]
    share: float

    def fit(self, words: Sequence[str]) -> float:
        """How common they are among `words`, where 1 is as common as in the treebanks."""
        return sum(word in self.words for word in words) / len(words) / self.share

    def is_in_script(self, words: Sequence[str]) -> bool:
        letters = set("".join(self.words))
        return 2 * sum(word[0] in letters for word in words) > len(words)
