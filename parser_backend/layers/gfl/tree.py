"""A full FUDG analysis as a plain tree over words, as in Tweebank."""

from typing import Literal, NamedTuple, TypeAlias

Label = Literal["_", "MWE", "CONJ", "COORD"]


class Attachment(NamedTuple):
    """`head` is 0 for the root, a word's number from 1, or None if the word is left out."""

    head: int | None
    label: Label = "_"


Tree: TypeAlias = tuple[Attachment, ...]
