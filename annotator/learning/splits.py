"""Which sentences a model may be trained on."""

import hashlib
import re
from collections.abc import Sequence
from typing import Literal

from parser_backend.sentence import Sentence

Split = Literal["train", "dev", "test"]

HELD_OUT_SHARE = 0.15

_NAMES: dict[str, Split] = {
    **dict.fromkeys(("test", "testa", "testb", "testing"), "test"),
    **dict.fromkeys(("dev", "devel", "development", "val", "valid", "validation"), "dev"),
    **dict.fromkeys(("train", "training"), "train"),
}


def stated_split(sentence: Sentence, file_name: str) -> Split | None:
    """The one in the sentence's field `split`, or else in the name of its file.

    >>> [stated_split(Sentence("Hi"), name) for name in ("en_ewt-ud-dev.conllu", "contest.txt")]
    ['dev', None]
    """
    fields = (str(field.value) for field in sentence.metadata if field.key.lower() == "split")
    for text in (*fields, re.split(r"[/\\]", file_name)[-1]):
        words = re.findall(r"[^\W\d_]+", text.lower())
        if found := [split for name, split in _NAMES.items() if name in words]:
            return found[0]
    return None


def assign_splits(sentences: Sequence[tuple[str, Split | None]]) -> list[Split]:
    """For texts with their stated splits. A text that is held out anywhere is never trained on.

    Unless a dev split is stated beside the training split, a share is held out by its text alone.
    So a sentence keeps its side as the corpus grows.
    """
    keys = [_key(text) for text, _ in sentences]
    stated = [split for _, split in sentences]
    held = {key for key, split in zip(keys, stated, strict=True) if split in ("dev", "test")}
    tested = {key for key, split in zip(keys, stated, strict=True) if split == "test"}
    has_dev = "dev" in stated
    trained = {key for key, split in zip(keys, stated, strict=True) if has_dev and split == "train"}

    def split_of(key: bytes) -> Split:
        if key in held:
            return "test" if key in tested else "dev"
        is_drawn = int.from_bytes(key[:2]) < HELD_OUT_SHARE * 2**16
        return "dev" if is_drawn and key not in trained else "train"

    return list(map(split_of, keys))


def _key(text: str) -> bytes:
    """The same however a text is cased, spaced or punctuated."""
    letters = "".join(filter(str.isalnum, text.casefold())) or "".join(text.split())
    return hashlib.sha256(letters.encode(errors="replace")).digest()
